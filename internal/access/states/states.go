// Package states shows the objects of a diff as trees that package access can
// be asked about. It stands apart from access because diff imports that.
package states

import (
	"cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
)

// Before has the objects as they are live, and After as the changes leave them.
// An object that does not exist at the time has no parent and no grants there.
var (
	Before = treeOf(func(o *diff.Object) *diff.State { return o.Before })
	After  = treeOf(func(o *diff.Object) *diff.State { return o.After })
)

// A Tree is the objects of a diff at one time.
type Tree = access.Tree[*diff.Object, diff.Right]

func treeOf(state func(*diff.Object) *diff.State) Tree {
	absent := &diff.State{}
	return Tree{
		Parent:  func(o *diff.Object) *diff.Object { return cmp.Or(state(o), absent).Parent },
		Granted: func(o *diff.Object) []diff.Right { return cmp.Or(state(o), absent).Rights },
	}
}
