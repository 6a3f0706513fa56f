package diff

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// People delete their assets all the time, and orgtree cannot make one. So an
// entry that pins a deleted asset is drift, and holds nothing else up. An entry
// without an id that matches nothing is an error, as its name may be a typo.

// pinsDeleted reports whether d pins an object that is gone and cannot be created.
func (c *comparison) pinsDeleted(d *desiredNode) bool {
	return d.ID != "" && !c.Offline && d.Kind.IsLeaf() && !c.rules.Kinds[d.Kind].Creatable && c.live.byID[key{d.Kind, d.ID}] == nil
}

// dropDeleted reports the entries that pin a deleted object, and takes those
// that have matched nothing else out of the comparison.
func (c *comparison) dropDeleted() {
	isDropped := func(d *desiredNode) bool { return d.match == nil && c.pinsDeleted(d) }
	for _, d := range c.desired.all {
		d.children = slices.DeleteFunc(d.children, isDropped)
		if !c.pinsDeleted(d) {
			continue
		}
		outcome := "the plan goes on without it; remove the entry"
		if d.match != nil {
			outcome = "the one at " + string(d.match.path) + " is taken for it; change the id to " + d.match.ID
		}
		c.Report(schema.CodeStaleID.Drift(d.Pos, "%s %s (id %s) has been deleted, and %s, or run import --update",
			d.Kind.Noun(), d.path, d.ID, outcome).About(Ref{Kind: d.Kind, ID: d.ID, Path: d.path}))
	}
	c.desired.all = slices.DeleteFunc(c.desired.all, isDropped)
}
