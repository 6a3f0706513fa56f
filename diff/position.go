package diff

import (
	"cmp"

	"github.com/orgtree/orgtree/schema"
)

// Position returns the line of the tree that has most to do with o: its entry,
// its destroy line, or the entry of its nearest listed ancestor. For the root,
// that is the top-level grants key, or else the start of the file.
func (d *Diff) Position(o *Object) schema.Position {
	// An object that is in neither state is a temporary one of the planner's.
	for ; o.Desired == nil; o = o.Before.Parent {
		if o.Live == nil {
			return d.Desired.Root.Pos
		}
		for _, line := range d.Desired.Destroy {
			if line.ID == o.Live.ID {
				return line.Pos
			}
		}
	}
	if o.Kind == schema.Organization {
		return cmp.Or(d.Desired.KeyPositions["grants"], o.Desired.Pos)
	}
	return o.Desired.Pos
}
