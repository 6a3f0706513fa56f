package reconcile

import (
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// A moved_from is a path, so it stops leading to its object once a folder on
// that path is renamed or moved. If an apply stopped just then, the next run
// would have to guess. It might create an empty folder and leave the real one
// behind, or, after two folders have swapped names, take the wrong one.
//
// So an object with a moved_from leaves before its path changes. Where it
// cannot, it gets its temporary name, which a later run finds without a path.
//
// A moved_from also counts only while nothing lives at the entry's own path. So
// if the object's new parent holds a namesake, that one leaves, or gets its
// temporary name, before the parent arrives at its own path.

// noteTrails tells each folder which moved_from paths lead through it.
func (m *model) noteTrails() {
	var reused map[schema.Path]bool
	for _, n := range m.nodes[1:] {
		if n.Desired == nil || n.Desired.MovedFrom == "" || !n.exists || n.isPinned() {
			continue
		}
		if reused == nil {
			reused = m.finalPaths()
		}
		for above := range start.chain(n.start.parent) {
			// A later run can follow the folder's own moved_from, unless another has taken that path.
			if was := above.Before.Path; above.Desired != nil && (above.Desired.MovedFrom != was || reused[was]) {
				above.trails = append(above.trails, n)
			}
		}
		if namesake := m.namesake(n, n.goal.parent, n.After.Name); namesake != nil && namesake.isParkable() && !namesake.isPinned() {
			for above := range start.chain(n.goal.parent) {
				above.trails = append(above.trails, namesake)
			}
		}
	}
}

func (m *model) finalPaths() map[schema.Path]bool {
	paths := make(map[schema.Path]bool, len(m.nodes))
	for _, n := range m.nodes {
		if n.After != nil {
			paths[n.After.Path] = true
		}
	}
	return paths
}

// needsTrail reports whether a later run could still lose or mistake n.
func (n *node) needsTrail() bool { return n.exists && !n.isFinished() && !reserved.Is(n.name) }

// obstacleOfTrails holds n back while a moved_from that is still needed leads through it.
func obstacleOfTrails(n *node) *obstacle {
	for _, traced := range n.trails {
		if traced.needsTrail() {
			return &obstacle{rule: losesTrail, strays: []*node{traced}}
		}
	}
	return nil
}

// markTrail is the remedy for a cycle in which a folder waits for a moved_from.
func (p *planner) markTrail(w wait) bool {
	if w.rule == losesTrail {
		p.markTrailsThrough(w.task.node)
	}
	return w.rule == losesTrail
}

// markTrailsThrough gives a temporary name to each object whose moved_from is
// about to be cut off by a change to n.
func (p *planner) markTrailsThrough(n *node) {
	for _, traced := range n.trails {
		if traced.needsTrail() {
			p.park(traced, traced.now.parent, traced.temporaryName(), "lets a re-run find it once the path of "+n.describe()+" has changed")
		}
	}
}

// awaitTrails makes s, which changes the path of n, wait until no moved_from needs that path.
func (n *node) awaitTrails(s *Step) {
	for _, traced := range n.trails {
		s.dependOn(traced.calls.writer)
	}
}
