package reconcile

import "slices"

// A detour is a parking outside the object's ancestors. It is needed only when
// max_children leaves no room in any of them, the root included.
type detour struct{ object, spot *node }

func (p *planner) parkElsewhere(w wait) bool {
	n := w.culprit()
	return n != nil && p.takeDetour(n, w.from, w.reason())
}

// takeDetour parks n in any folder outside avoid that it can legally enter.
func (p *planner) takeDetour(n, avoid *node, reason string) bool {
	for _, spot := range p.nodes {
		if spot.exists && !now.within(spot, avoid) && p.tryDetour(n, spot, reason) {
			return true
		}
	}
	// If it is room in avoid that is wanted, a folder inside it will do.
	for spot := range avoid.subtree() {
		if n.now.parent == avoid && p.tryDetour(n, spot, reason) {
			return true
		}
	}
	return false
}

func (p *planner) tryDetour(n, spot *node, reason string) bool {
	if spot == n.now.parent || !spot.canHold(n) || p.detours[detour{n, spot}] {
		return false
	}
	name := p.parkedName(n, spot)
	if p.obstacleToPutting(n, spot, name) != nil {
		return false
	}
	p.detours[detour{n, spot}] = true
	p.park(n, spot, name, reason)
	return true
}

// parkAfterEvicting makes room in a full ancestor by sending one of its other
// children on a detour, even one that was finished.
func (p *planner) parkAfterEvicting(w wait) bool {
	n := w.culprit()
	if n == nil {
		return false
	}
	for spot := range now.chain(w.from.now.parent) {
		if len(spot.children) != p.limits.Children || p.detours[detour{n, spot}] {
			continue
		}
		for _, other := range slices.Clone(spot.children) {
			if other.isParkable() && !now.within(n, other) && p.takeDetour(other, spot, w.reason()) {
				p.tryDetour(n, spot, w.reason())
				return true
			}
		}
	}
	return false
}
