package drift

import (
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
)

// The objects of a diff, as they are live and as the tree has them.
var (
	asLive   = treeOf(func(o *diff.Object) *diff.State { return o.Before })
	asListed = treeOf(func(o *diff.Object) *diff.State { return o.After })
)

func treeOf(state func(*diff.Object) *diff.State) access.Tree[*diff.Object, diff.Right] {
	return access.Tree[*diff.Object, diff.Right]{
		Parent:  func(o *diff.Object) *diff.Object { return state(o).Parent },
		Granted: func(o *diff.Object) []diff.Right { return state(o).Rights },
	}
}

// inheritedOnly returns the rights that o has here and not there because its
// ancestors differ. A grant that differs on a common ancestor is drift of its own.
func inheritedOnly(o *diff.Object, here, there access.Tree[*diff.Object, diff.Right]) (rights []diff.Right) {
	common := slices.Collect(there.Lineage(o))
	for ancestor := range here.Lineage(o) {
		if slices.Contains(common, ancestor) {
			continue
		}
		for _, right := range here.Granted(ancestor) {
			if there.Carrier(o, right) == nil {
				rights = append(rights, right)
			}
		}
	}
	return access.Sort(rights)
}
