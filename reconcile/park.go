package reconcile

import (
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/reserved"
)

// breakCycle makes one of the waiting tasks possible, by the mildest means
// that works, and reports whether any did.
func (p *planner) breakCycle(cycle []wait) bool {
	for _, remedy := range []func(wait) bool{
		p.freeName,
		p.parkHarmlessly,
		p.acceptInterruption,
		p.parkInAncestor,
		p.splitMove,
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

// isParkable leaves out unlisted objects that stay: under a temporary name or
// in another folder, nothing would tell a later run where they belong.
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

func (p *planner) freeName(w wait) bool {
	if w.rule != nameTaken {
		return false
	}
	holder := w.strays[0]
	name := holder.temporaryName()
	if name == holder.name || p.holder(holder, holder.now.parent, name) != nil {
		return false
	}
	p.park(holder, holder.now.parent, name, "frees its name for "+w.task.node.describe())
	return true
}

func (p *planner) acceptInterruption(w wait) bool {
	if w.rule == interrupts {
		p.do(w.task)
	}
	return w.rule == interrupts
}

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

// settledSpot returns the nearest ancestor of from that can take n and will
// never move again. There n inherits nothing new, lies no deeper, and is in
// the way of no later move. The obstacle, if any, is that n is too big to move.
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

func (n *node) canHold(child *node) bool { return slices.Contains(child.rules.Parents, n.Kind) }

func (p *planner) park(n, spot *node, name, reason string) {
	p.relocate(n, spot, name, reason)
	if n.isFinished() {
		p.finish(n.task)
	} else {
		p.ensureTask(n)
	}
}

// parkedName is the name that n has while parked in spot. It keeps its own
// where a later run can recognise it anyway, and a new one would cost a call.
func (p *planner) parkedName(n, spot *node) string {
	if n.isPinned() && !p.rules.RenamesWhileMoving && p.holder(n, spot, n.name) == nil {
		return n.name
	}
	return n.temporaryName()
}

// isPinned reports whether a later run would match n wherever it is.
func (n *node) isPinned() bool {
	return n.Desired != nil && n.Live != nil && n.Desired.ID != "" && n.Desired.ID == n.Live.ID
}

// temporaryName tells a later run which object n is.
func (n *node) temporaryName() string {
	switch {
	case n.rules.NameIsIdentity || n.Temporary || n.After == nil && reserved.Is(n.name):
		return n.name
	case n.After == nil:
		return reserved.Retired(string(n.Before.Path))
	}
	return reserved.Parked(string(n.Kind), string(n.After.Path))
}
