package reconcile

import (
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// Every write needs a permission at the moment it is made. Where the service
// does not say who is in a group, any group's admin role may be the one that the
// actor is working with: its way in. So such a role is revoked last, and only
// once the object has all the admins that it ends with. An actor that is an
// admin before and after the plan then is one throughout, whatever its groups.
//
// The leak rule can make that impossible. If two team folders both change owners
// and trade subfolders, neither can be given its new owner while it holds the
// folder that is leaving, and neither can take in the other's while it has its
// old one. The actor, which is exempt from that rule, then stands in: it grants
// itself an owner's role, and gives that up at the end.

// An ownership is the part of the ledger that is about one node's admins.
type ownership struct {
	// adminGrants are the tasks that grant a role which may manage the node, and
	// adminSteps the steps that have done so.
	adminGrants []*task
	adminSteps  []int
	// uses are the steps so far that work on the node or inside it. They are
	// kept only if losesWayIn is true.
	losesWayIn bool
	uses       []int
	hasStandIn bool
}

func (r *right) mayManage() bool { return r.role.Admin || r.role.Unknown }

func (p *planner) isOwner(r *right) bool {
	return r.Condition == "" && slices.Contains(p.rules.OwnerRoles, r.Role)
}

// mayBeActor reports whether a principal may be, or include, whoever applies the plan.
func (p *planner) mayBeActor(principal schema.Principal) bool {
	return p.actor.name == "" || principal == p.actor.name || p.rules.HidesMembers(principal)
}

// mayBeWayIn reports whether the plan may be applied by virtue of r on n.
func (p *planner) mayBeWayIn(n *node, r *right) bool {
	switch {
	case p.rules.HidesMembers == nil || !r.mayManage():
		return false
	case n.Live != nil && r.Principal == n.Live.Creator:
		// Someone other than the actor may be finishing the apply that created n.
		return true
	}
	return p.mayBeActor(r.Principal) && (!p.actorOwns(start, n) || !p.actorOwns(goal, n))
}

// actorOwns reports whether the actor owns n in its own name, not through a group.
func (p *planner) actorOwns(at moment, n *node) bool {
	isActors := func(r *right) bool { return r.Principal == p.actor.name && p.isOwner(r) }
	for a := range at.chain(n) {
		if at == now && a.hasStandIn || slices.ContainsFunc(at.of(a).rights, isActors) {
			return true
		}
	}
	return false
}

// noteOwnership records what a new grant or revocation means for its node's admins.
func (p *planner) noteOwnership(t *task) {
	switch n := t.node; {
	case p.rules.HidesMembers == nil:
	case t.Action == schema.ActionGrant && t.right.mayManage():
		n.adminGrants = append(n.adminGrants, t)
	case t.Action == schema.ActionRevoke && p.mayBeWayIn(n, t.right):
		t.closesWayIn, n.losesWayIn = true, true
	}
}

// obstacleToDisowning holds back a revocation that could lock the actor out, or
// leave an object without an owner or a group without a role.
func (p *planner) obstacleToDisowning(t *task) *obstacle {
	n := t.node
	if t.closesWayIn && !t.risksLockout {
		if unplaced := n.firstUnplaced(); unplaced != nil && !n.hasStandIn {
			return &obstacle{rule: locksOut, after: unplaced.task}
		}
		if grant := p.pendingWayIn(n, t.right); grant != nil && !p.actorOwns(now, n) {
			return &obstacle{rule: locksOut, after: grant}
		}
	}
	if grant := p.firstNewOwner(t); grant != nil {
		return &obstacle{rule: ownerless, after: grant}
	}
	return p.obstacleOfLastRole(t)
}

// pendingWayIn returns a grant on n or above it, yet to be made, that may take
// the place of the revoked right as the actor's way in.
func (p *planner) pendingWayIn(n *node, revoked *right) *task {
	for a := range goal.chain(n) {
		for _, grant := range a.adminGrants {
			if !grant.done && (p.mayBeActor(grant.Principal) || grant.Principal == revoked.Principal) {
				return grant
			}
		}
	}
	return nil
}

// firstNewOwner returns the grant that a revocation must wait for because no
// owner who stays is in place yet. It returns nil if there will be none.
func (p *planner) firstNewOwner(t *task) *task {
	n := t.node
	stays := func(r *right) bool { return p.isOwner(r) && n.goal.rights.has(r) }
	if !n.rules.NeedsOwner || !p.isOwner(t.right) || n.hasStandIn || slices.ContainsFunc(n.now.rights, stays) {
		return nil
	}
	for _, grant := range n.adminGrants {
		if p.isOwner(grant.right) {
			return grant
		}
	}
	return nil
}

// recordUse notes that s needs a permission on each of the scopes. In another
// order a scope may already be where it ends, so its final ancestors count too.
func recordUse(s *Step, scopes []*node) {
	for _, scope := range scopes {
		for _, at := range []moment{now, goal} {
			for a := range at.chain(scope) {
				if a.losesWayIn {
					a.uses = append(a.uses, s.Number)
				}
			}
		}
	}
}

// recordDisowning makes a revocation wait for the admins that it leaves in place.
func (p *planner) recordDisowning(s *Step, t *task) {
	if t.closesWayIn {
		t.node.awaitHandover(s)
	} else if t.node.rules.NeedsOwner && p.isOwner(t.right) {
		s.dependOn(t.node.adminSteps...)
	}
}

// awaitHandover makes s wait until n has its new admins. It also waits for the
// earlier work on n and inside it, which an actor that is handing n over to
// others could not do afterwards.
func (n *node) awaitHandover(s *Step) {
	for a := range now.chain(n) {
		s.dependOn(a.place.writer)
		s.dependOn(a.adminSteps...)
	}
	s.dependOn(n.uses...)
	n.uses = []int{s.Number}
}

// grantAdminsBeforeMoving is for a move that takes n away from what may be the
// actor's way in. The actor may only be allowed to add to the destination, and
// could then not give n its own admins there.
func (p *planner) grantAdminsBeforeMoving(n, dest *node) {
	if len(n.adminGrants) == 0 || !p.leavesWayIn(n, dest) {
		return
	}
	for _, grant := range n.adminGrants {
		if !grant.done && p.mayBeActor(grant.Principal) && p.obstacleTo(grant) == nil {
			p.do(grant)
		}
	}
}

func (p *planner) leavesWayIn(n, dest *node) bool {
	for left := range beyond(n.now.parent, dest) {
		if slices.ContainsFunc(left.now.rights, func(r *right) bool { return r.mayManage() && p.mayBeActor(r.Principal) }) {
			return true
		}
	}
	return false
}

// standIn has the actor own an object while its new admins cannot be granted.
func (p *planner) standIn(w wait) bool {
	if w.rule != locksOut && w.rule != ownerless || p.actor.name == "" {
		return false
	}
	n := w.task.node
	if w.after.Action == schema.ActionGrant {
		n = w.after.node
	}
	r := p.standInRight()
	// A role that the actor keeps must not be revoked at the end.
	if n.hasStandIn || n.goal.rights.has(r) || p.obstacleOfGrantLimits(n, r) != nil {
		return false
	}
	n.hasStandIn, n.losesWayIn = true, true
	p.standIns = append(p.standIns, n)
	s := p.beginStandInStep(n, schema.ActionGrant, "the actor stands in until the new owners can be granted without a leak")
	p.takeGrantSlots(s, n, r)
	n.adminSteps = append(n.adminSteps, s.Number)
	return true
}

// endStandIns comes after every task, when all the new admins are in place.
func (p *planner) endStandIns() {
	for _, n := range p.standIns {
		n.awaitHandover(p.beginStandInStep(n, schema.ActionRevoke, "the new owners are in place"))
	}
}

func (p *planner) standInRight() *right {
	return p.rights.get(diff.Right{Principal: p.actor.name, Role: p.rules.OwnerRoles[0]})
}

func (p *planner) beginStandInStep(n *node, action schema.Action, reason string) *Step {
	r := p.standInRight()
	s := p.begin(n, diff.Change{Action: action, Reason: reason, Role: r.Role, Principal: r.Principal, PrincipalID: p.plan.Accounts[r.Principal].ID})
	s.Temporary = true
	p.authorize(s, n)
	return s
}

// riskLockout is the last resort where no actor can stand in. The object still
// keeps an owner, and whoever has a role above it is not affected.
func (p *planner) riskLockout(w wait) bool {
	if w.rule != locksOut {
		return false
	}
	t := w.task
	t.risksLockout = true
	p.plan.Report(schema.CodeLockout.Warning(p.plan.Position(t.node.Object),
		"%s must lose %s on %s before the new admins are in place, which locks out whoever applies the plan by that role alone; name an actor in the tree, so that it can stand in",
		t.Principal, t.Role, t.node.describe()).About(t.Ref))
	return true
}

// warnOfOwnerless reports the objects that a plan takes the last owner from.
func (p *planner) warnOfOwnerless() {
	for _, n := range p.nodes {
		if n.rules.NeedsOwner && n.After != nil && slices.ContainsFunc(n.start.rights, p.isOwner) && !slices.ContainsFunc(n.goal.rights, p.isOwner) {
			p.plan.Report(schema.CodeLockout.Warning(n.Desired.Pos,
				"%s loses its last owner, after which only a role granted above it can manage it; grant %s to someone if that is not meant",
				n.ref().Describe(), p.rules.OwnerRoles[0]).About(n.ref()))
		}
	}
}
