package reconcile

import (
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/reserved"
)

// To park an object is to give it a temporary place or name, so that another
// change can go first. A later step takes it to where it belongs.

// breakCycle makes one of the waiting tasks possible, and reports whether it
// could. The remedies are tried from the mildest to the most costly.
func (p *planner) breakCycle(cycle []wait) bool {
	for _, remedy := range []func(wait) bool{
		p.markTrail,
		p.freeName,
		p.parkHarmlessly,
		p.standIn,
		p.acceptInterruption,
		p.parkInAncestor,
		p.splitMove,
		p.riskLockout,
	} {
		if slices.ContainsFunc(cycle, remedy) {
			return true
		}
	}
	return p.takeDetours(cycle)
}

// culprit returns the object whose parking would remove the obstacle, or nil.
func (w wait) culprit() *node {
	if w.from == nil || len(w.strays) == 0 || w.rule == nameTaken || w.rule == tooBig {
		return nil
	}
	if stray := w.strays[0]; stray.isParkable() {
		return stray
	}
	return nil
}

// isParkable is false for an unlisted object that stays. If the apply stopped
// while it was parked, the tree could not tell a later run where it belongs.
func (n *node) isParkable() bool {
	return n.rules.Movable && (n.Desired != nil || n.After == nil)
}

func (w wait) reason() string {
	what := w.task.node.describe()
	if w.task.right != nil {
		what = "a grant on " + what
	}
	return "makes way for " + what + ", held up by " + string(w.rule)
}

// freeName gives a temporary name to the object that has the name that w needs.
func (p *planner) freeName(w wait) bool {
	if w.rule != nameTaken {
		return false
	}
	namesake := w.strays[0]
	name := namesake.temporaryName()
	if name == namesake.name || p.namesake(namesake, namesake.now.parent, name) != nil {
		return false
	}
	p.park(namesake, namesake.now.parent, name, "frees its name for "+w.task.node.describe())
	return true
}

func (p *planner) acceptInterruption(w wait) bool {
	if w.rule == interrupts {
		p.do(w.task)
	}
	return w.rule == interrupts
}

// parkHarmlessly parks the culprit, but only if that interrupts nobody's access.
func (p *planner) parkHarmlessly(w wait) bool {
	n := w.culprit()
	if n == nil {
		return false
	}
	spot, o := p.settledSpot(n, w.from)
	if spot == nil || o != nil {
		return false
	}
	if _, lapses := firstLapse(exposedByLeaving(n, spot, currentRights)); lapses {
		return false
	}
	p.park(n, spot, p.parkedName(n, spot), w.reason())
	return true
}

// parkInAncestor parks the culprit even if that interrupts someone's access, or
// the culprit has to be split first.
func (p *planner) parkInAncestor(w wait) bool {
	n := w.culprit()
	if n == nil {
		return false
	}
	spot, o := p.settledSpot(n, w.from)
	if spot == nil || o != nil && !p.shrink(n, spot) {
		return false
	}
	p.park(n, spot, p.parkedName(n, spot), w.reason())
	return true
}

// settledSpot returns where to park n so that it is out of the folder from: the
// nearest ancestor of from that can take n and will never move again. There n
// inherits nothing new, lies no deeper, and is in the way of no later move. If n
// is too big to move, settledSpot returns that obstacle beside the spot.
func (p *planner) settledSpot(n, from *node) (*node, *obstacle) {
	for spot := range now.chain(from.now.parent) {
		if !spot.canHold(n) || !spot.isStill() {
			continue
		}
		if o := p.obstacleToPutting(n, spot, p.parkedName(n, spot)); o == nil || o.rule == tooBig {
			return spot, o
		}
	}
	return nil, nil
}

func (n *node) canHold(child *node) bool {
	return !n.isForeign() && slices.Contains(child.rules.Parents, n.Kind)
}

func (n *node) isForeign() bool { return n.Live != nil && n.Live.Foreign }

func (p *planner) park(n, spot *node, name, reason string) {
	p.relocate(n, spot, name, reason)
	if n.isFinished() {
		p.finish(n.task)
	} else {
		p.ensureTask(n)
	}
}

// parkedName is the name that n has while parked in spot. That is usually its
// temporary name, by which a later run recognises it. An object with an id in the
// tree needs no such help, and keeps its own name if a rename would cost a call.
func (p *planner) parkedName(n, spot *node) string {
	if n.isPinned() && !p.rules.RenamesWhileMoving && p.namesake(n, spot, n.name) == nil {
		return n.name
	}
	return n.temporaryName()
}

// isPinned reports whether the tree gives the id of n, so that a later run
// would recognise it under any name and in any place.
func (n *node) isPinned() bool {
	return n.Desired != nil && n.Live != nil && n.Desired.ID != "" && n.Desired.ID == n.Live.ID
}

// temporaryName returns a name from which a later run can tell which object n is.
func (n *node) temporaryName() string {
	switch {
	case n.rules.NameIsIdentity || n.Temporary || n.After == nil && reserved.Is(n.name):
		return n.name
	case n.After == nil:
		return reserved.Retired(string(n.Before.Path))
	}
	return reserved.Parked(string(n.Kind), string(n.After.Path))
}
