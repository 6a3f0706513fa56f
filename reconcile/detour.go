package reconcile

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// Under max_children every ancestor may be full, the root included, so that
// there is nowhere to park. Ordering is then a sliding puzzle. The search below
// looks for a few detours, through any folders where nothing leaks, that let one
// of the waiting tasks be done.
//
// Its methods take a function called rest, which stands for the rest of the
// search. A method tries each way to do its own part, calls rest while the model
// is in that state, and returns true as soon as rest does.
const (
	maxDetours   = 6       // for one task
	searchBudget = 400_000 // positions looked at for one cycle
)

// A detour parks an object in a spot that need not be its ancestor.
type detour struct{ object, spot *node }

// isOpen reports whether the spot can take the object at all. A detour never
// enters an unlisted folder that stays, or a user folder, since those belong to
// someone else. An object that is inside one already may move around in it.
func (d detour) isOpen() bool {
	for a := range now.chain(d.spot) {
		foreign := a.Desired == nil && a.After != nil || a.Kind == schema.UserFolder
		if foreign && !now.within(d.object, a) {
			return false
		}
	}
	return d.spot.exists && d.spot != d.object.now.parent && d.spot.canHold(d.object)
}

// A search tries detours on the model, and undoes each one afterwards.
type search struct {
	*planner
	// displacesPlaced lets the search move objects that are already in their
	// final parent. That undoes finished work, so it is tried last.
	displacesPlaced bool
	// limit is the most detours that this round of the search may use. begun
	// counts those in use: taken already, or waiting for their way to be cleared.
	limit, begun int
	// budget is how many more positions the search may look at.
	budget int
	// taken are the detours now in the model, and found those that worked.
	taken, found []detour
}

// takeDetours breaks the cycle with as few detours as it can find, and reports
// whether it did.
func (p *planner) takeDetours(cycle []wait) bool {
	for _, displacesPlaced := range []bool{false, true} {
		s := search{planner: p, displacesPlaced: displacesPlaced, budget: searchBudget}
		for s.limit = 1; s.limit <= maxDetours; s.limit++ {
			i := slices.IndexFunc(cycle, func(w wait) bool { return s.enables(w.task) })
			if i < 0 {
				continue
			}
			for _, d := range s.found {
				// Never the same detour twice, so that planning ends.
				p.detours[d] = true
				p.park(d.object, d.spot, d.object.temporaryName(), cycle[i].reason())
			}
			p.do(cycle[i].task)
			return true
		}
	}
	return false
}

// enables reports whether some detours make t possible, and leaves them in s.found.
func (s *search) enables(t *task) bool {
	succeed := func() bool {
		s.found = slices.Clone(s.taken)
		return true
	}
	switch n := t.node; t.Action {
	case schema.ActionGrant, schema.ActionRevoke:
		return false
	case schema.ActionDelete:
		return s.empty(n, succeed)
	default:
		return n.goal.parent.exists && s.clearWay(n, n.goal.parent, n.After.Name, succeed)
	}
}

// empty looks for detours that take every child out of n.
func (s *search) empty(n *node, rest func() bool) bool {
	if len(n.children) == 0 {
		return rest()
	}
	return s.displace(slices.Clone(n.children), nil, func() bool { return s.empty(n, rest) })
}

// clearWay looks for detours that remove every obstacle to putting n in dest.
func (s *search) clearWay(n, dest *node, name string, rest func() bool) bool {
	if s.budget--; s.budget < 0 {
		return false
	}
	o := s.obstacleToPutting(n, dest, name)
	switch {
	case o == nil:
		return rest()
	case s.begun == s.limit:
		return false
	case o.rule == parentFull:
		o.strays = slices.Clone(dest.children)
	case o.rule == tooDeep && s.displacesPlaced:
		o.strays = slices.Collect(beyond(s.tooDeepIn(n, dest), n))
	}
	return s.displace(o.strays, n, func() bool { return s.clearWay(n, dest, name, rest) })
}

// displace tries a detour for each of the candidates in turn. It leaves out
// mover, which is the object that the search is making room for.
func (s *search) displace(candidates []*node, mover *node, rest func() bool) bool {
	if s.begun == s.limit {
		return false
	}
	s.begun++
	defer func() { s.begun-- }()
	for _, n := range candidates {
		if s.budget < 0 || n == mover || !n.isParkable() || n.isPlaced() && !s.displacesPlaced {
			continue
		}
		for _, spot := range s.nodes {
			d := detour{n, spot}
			if !d.isOpen() || s.detours[d] {
				continue
			}
			if s.clearWay(n, spot, n.temporaryName(), func() bool { return s.suppose(d, rest) }) {
				return true
			}
		}
	}
	return false
}

// suppose takes the detour in the model, runs the rest of the search, and undoes it.
func (s *search) suppose(d detour, rest func() bool) bool {
	n := d.object
	parent, name := n.now.parent, n.name
	s.reattach(n, d.spot, n.temporaryName())
	s.taken = append(s.taken, d)
	defer func() {
		s.taken = s.taken[:len(s.taken)-1]
		s.reattach(n, parent, name)
	}()
	return rest()
}
