package reconcile

import (
	"iter"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// A right is a diff.Right that can be compared by identity.
type right struct {
	diff.Right
	id   int
	role schema.Role
}

type rightTable struct {
	rules *schema.Rules
	all   map[diff.Right]*right
}

func (t rightTable) get(r diff.Right) *right {
	if t.all[r] == nil {
		t.all[r] = &right{r, len(t.all), t.rules.Role(r.Role)}
	}
	return t.all[r]
}

func (t rightTable) set(rights []diff.Right) rightSet {
	var set rightSet
	for _, r := range rights {
		set = set.with(t.get(r))
	}
	return set
}

// A rightSet is sorted by id.
type rightSet []*right

func (s rightSet) search(r *right) (int, bool) {
	return slices.BinarySearchFunc(s, r.id, func(r *right, id int) int { return r.id - id })
}

func (s rightSet) has(r *right) bool {
	_, found := s.search(r)
	return found
}

func (s rightSet) with(r *right) rightSet {
	i, _ := s.search(r)
	return slices.Insert(s, i, r)
}

func (s rightSet) without(r *right) rightSet {
	i, _ := s.search(r)
	return slices.Delete(s, i, i+1)
}

// carrier returns the nearest of n and its ancestors on which r is granted.
func (at moment) carrier(n *node, r *right) *node {
	for n != nil && !at.of(n).rights.has(r) {
		n = at.of(n).parent
	}
	return n
}

// reaches reports whether holding r on n is access to n, directly or not.
func (r *right) reaches(n *node) bool { return access.ModeOf(r.role, n.Kind).Reaches() }

// leaksTo reports whether r must never reach n: it is held neither before nor
// after. On a leaf any role over folders counts, to be on the safe side: some
// of them let their holder take what a folder holds.
func (r *right) leaksTo(n *node) bool {
	matters := r.reaches(n) || n.Kind.IsLeaf() && slices.Contains(r.role.Governs, schema.Folder)
	return matters && !n.Temporary && goal.carrier(n, r) == nil && start.carrier(n, r) == nil
}

// lastsOn reports whether r should reach n throughout: it is held both before and after.
func (r *right) lastsOn(n *node) bool {
	return r.reaches(n) && goal.carrier(n, r) != nil && start.carrier(n, r) != nil
}

// A held is a right that is held on an object, with the node that carries its grant.
type held struct {
	right           *right
	object, carrier *node
}

// leakOfEntering returns a right that would leak if n went into dest.
func leakOfEntering(n, dest *node) (held, bool) {
	for carrier := range beyond(dest, n.now.parent) {
		for object := range n.subtree() {
			for _, r := range carrier.now.rights {
				if r.leaksTo(object) {
					return held{r, object, carrier}, true
				}
			}
		}
	}
	return held{}, false
}

// leakOfGranting returns an object that r would leak to if granted on n.
func leakOfGranting(n *node, r *right) *node {
	for object := range n.subtree() {
		if r.leaksTo(object) {
			return object
		}
	}
	return nil
}

// exposedByLeaving yields the lasting access that moving n to dest puts at risk,
// because it comes from a folder that n would leave. The carrier of each is the
// node that would supply it after the move, or nil if it would lapse. The
// function carried gives the rights to consider on each folder that is left.
func exposedByLeaving(n, dest *node, carried func(*node) rightSet) iter.Seq[held] {
	return func(yield func(held) bool) {
		for left := range beyond(n.now.parent, dest) {
			for _, r := range carried(left) {
				for object := range n.subtree() {
					if !r.lastsOn(object) {
						continue
					}
					carrier := now.carrier(object, r)
					if !now.within(carrier, n) {
						carrier = now.carrier(dest, r)
					}
					if !yield(held{r, object, carrier}) {
						return
					}
				}
			}
		}
	}
}

// exposedByRevoking is like exposedByLeaving, for revoking r on n.
func exposedByRevoking(n *node, r *right) iter.Seq[held] {
	return func(yield func(held) bool) {
		for object := range n.subtree() {
			if !r.lastsOn(object) {
				continue
			}
			carrier := now.carrier(object, r)
			if carrier == n {
				carrier = now.carrier(n.now.parent, r)
			}
			if !yield(held{r, object, carrier}) {
				return
			}
		}
	}
}

func currentRights(n *node) rightSet { return n.now.rights }

func firstLapse(exposed iter.Seq[held]) (held, bool) {
	for e := range exposed {
		if e.carrier == nil {
			return e, true
		}
	}
	return held{}, false
}
