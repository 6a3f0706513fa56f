// Package access is the one definition of effective access: which grants reach
// which objects (tree.go), what a role means there (mode.go), and which people a
// grant stands for (people.go). The review of a plan, the access command, drift
// and a tree's rules all ask it.
//
// The planner keeps a faster model of its own, which is tested against this one.
package access

import (
	"cmp"
	"iter"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// A Tree is objects and their grants at one time. Its functions let callers
// keep their own types, such as an object that has a state before and after.
type Tree[Object comparable, Right ~schema.Right] struct {
	// Parent returns the zero Object for the root, and for an object that does
	// not exist at this time.
	Parent func(Object) Object
	// Granted returns the rights granted on the object itself, in the order of [Sort].
	Granted func(Object) []Right
}

// Lineage yields o and then its ancestors: all whose grants o inherits.
func (t Tree[Object, Right]) Lineage(o Object) iter.Seq[Object] {
	return func(yield func(Object) bool) {
		var none Object
		for at := o; at != none && yield(at); {
			at = t.Parent(at)
		}
	}
}

// Contains reports whether o is ancestor or inside it.
func (t Tree[Object, Right]) Contains(ancestor, o Object) bool {
	for at := range t.Lineage(o) {
		if at == ancestor {
			return true
		}
	}
	return false
}

// Grants reports whether right is granted on o itself.
func (t Tree[Object, Right]) Grants(o Object, right Right) bool {
	// Few objects have more than a few grants, and strings are quicker to tell
	// apart than to order.
	const few = 16
	granted := t.Granted(o)
	if len(granted) <= few {
		return slices.Contains(granted, right)
	}
	_, found := slices.BinarySearchFunc(granted, right, Compare)
	return found
}

// Carrier returns the nearest of o and its ancestors on which right is granted.
// If there is none, nobody holds that right on o, and the result is the zero Object.
func (t Tree[Object, Right]) Carrier(o Object, right Right) (carrier Object) {
	for at := range t.Lineage(o) {
		if t.Grants(at, right) {
			return at
		}
	}
	return carrier
}

// Holds reports whether right is granted on o or above it.
func (t Tree[Object, Right]) Holds(o Object, right Right) bool {
	var none Object
	return t.Carrier(o, right) != none
}

// Without filters some, which are people, down to those who do not hold the role of
// right on o, either themselves or through any of their groups. The principal of right
// plays no part.
func (t Tree[Object, Right]) Without(some []schema.Principal, people *People, o Object, right schema.Right) []schema.Principal {
	if len(some) == 1 { // the usual case, and not worth a list of all holders
		for _, right.Principal = range people.Identities(some[0]) {
			if t.Holds(o, right) {
				return nil
			}
		}
		return some
	}
	holders := map[schema.Principal]bool{}
	for at := range t.Lineage(o) {
		for _, granted := range t.Granted(at) {
			if granted := schema.Right(granted); granted.Role == right.Role && granted.Condition == right.Condition {
				holders[granted.Principal] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(some), func(person schema.Principal) bool {
		return slices.ContainsFunc(people.Identities(person), func(identity schema.Principal) bool { return holders[identity] })
	})
}

// Sort orders rights by principal, role and condition, and drops repeats.
func Sort[Right ~schema.Right](rights []Right) []Right {
	slices.SortFunc(rights, Compare)
	return slices.Compact(rights)
}

// Compare is the order of [Sort].
func Compare[Right ~schema.Right](x, y Right) int {
	a, b := schema.Right(x), schema.Right(y)
	if a.Principal != b.Principal {
		return cmp.Compare(a.Principal, b.Principal)
	}
	return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Condition, b.Condition))
}
