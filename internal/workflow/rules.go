package workflow

import (
	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// CheckRules returns the breaches that the files alone show, as [schema.Diagnostics].
// It asks what a plan would find that made the whole tree from nothing.
func CheckRules(tree *schema.Tree) error {
	if len(tree.Root.AllTreeRules()) == 0 {
		return nil
	}
	d, err := diff.CompareWith(tree, imagineLive(emptyTree(tree), tree), diff.Options{Offline: true, BestEffort: true})
	if d == nil {
		return err
	}
	var breaches schema.Diagnostics
	for _, f := range d.FindingsOf(schema.SeverityBlocked) {
		if f.Code == schema.CodeRuleBroken {
			breaches.Addf(f.Pos, "%s", f.Message)
		}
	}
	return breaches.Err()
}
