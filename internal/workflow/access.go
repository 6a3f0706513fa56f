package workflow

import (
	"context"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// LiveAccess reads everything, listed or not. All whom the tree names are looked
// up, and so are those asked about, so that they show by name.
func LiveAccess(ctx context.Context, reader reconcile.Reader, tree *schema.Tree, asked []schema.Principal) (*access.View, error) {
	everything := *tree
	everything.Root = nil
	live, err := Read(ctx, reader, &everything, capability.ReadOptions{LookUp: append(Principals(tree), asked...)})
	if err != nil {
		return nil, err
	}
	// A tree that does not fit the live state is no obstacle to saying what is live.
	if d, _ := diff.CompareWith(tree, live, diff.Options{BestEffort: true}); d != nil {
		copyEnds(d)
	}
	return access.OfLive(tree.Rules, live), nil
}

// copyEnds gives each live grant the end that the tree has for it, since the
// services know of none. Of several ends for one grant, the latest counts.
func copyEnds(d *diff.Diff) {
	_, names := access.Name(d.Live.Accounts)
	for _, o := range d.Objects {
		if o.Live == nil || o.Desired == nil {
			continue
		}
		for i, live := range o.Live.Grants {
			var ends []schema.Until
			for _, written := range o.Desired.Grants {
				if written.Role == live.Role && live.Condition == "" && slices.Equal(names[written.Principal], names[live.Principal]) {
					ends = append(ends, written.Until)
				}
			}
			if ends != nil {
				o.Live.Grants[i].Until = slices.MaxFunc(ends, schema.Until.Compare)
			}
		}
	}
}
