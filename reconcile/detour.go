package reconcile

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// When max_children leaves no room in any ancestor, the root included, ordering
// becomes a sliding puzzle. What follows searches for a few detours, through any
// folders that leak nothing, after which one of the waiting tasks can be done.
const (
	maxDetours   = 6       // for one task
	searchBudget = 400_000 // positions looked at for one cycle
)

// A detour parks an object in a spot that need not be its ancestor.
type detour struct{ object, spot *node }

// isOpen keeps detours out of folders that are not the tree's to use.
func (d detour) isOpen() bool {
	for a := range now.chain(d.spot) {
		foreign := a.Desired == nil && a.After != nil || a.Kind == schema.UserFolder
		if foreign && !now.within(d.object, a) {
			return false
		}
	}
	return d.spot.exists && d.spot != d.object.now.parent && d.spot.canHold(d.object)
}

// A search tries detours on the model, and takes each back.
type search struct {
	*planner
	// displacesPlaced allows undoing finished work, the last resort.
	displacesPlaced bool
	limit, budget   int
	begun           int // detours taken, or being cleared for
	taken, found    []detour
}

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

// empty finds detours that leave n without children, and after which then holds.
func (s *search) empty(n *node, then func() bool) bool {
	if len(n.children) == 0 {
		return then()
	}
	return s.displace(slices.Clone(n.children), nil, func() bool { return s.empty(n, then) })
}

// clearWay finds detours after which n can be put in dest, and then holds.
func (s *search) clearWay(n, dest *node, name string, then func() bool) bool {
	if s.budget--; s.budget < 0 {
		return false
	}
	o := s.obstacleToPutting(n, dest, name)
	switch {
	case o == nil:
		return then()
	case s.begun == s.limit:
		return false
	case o.rule == parentFull:
		o.strays = slices.Clone(dest.children)
	case o.rule == tooDeep && s.displacesPlaced:
		o.strays = slices.Collect(beyond(s.tooDeepIn(n, dest), n))
	}
	return s.displace(o.strays, n, func() bool { return s.clearWay(n, dest, name, then) })
}

// displace finds a detour for one of candidates, but for mover, after which then holds.
func (s *search) displace(candidates []*node, mover *node, then func() bool) bool {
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
			if s.clearWay(n, spot, n.temporaryName(), func() bool { return s.suppose(d, then) }) {
				return true
			}
		}
	}
	return false
}

// suppose reports whether then holds with d taken.
func (s *search) suppose(d detour, then func() bool) bool {
	n := d.object
	parent, name := n.now.parent, n.name
	s.reattach(n, d.spot, n.temporaryName())
	s.taken = append(s.taken, d)
	defer func() {
		s.taken = s.taken[:len(s.taken)-1]
		s.reattach(n, parent, name)
	}()
	return then()
}
