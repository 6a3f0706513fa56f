package reconcile

import (
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// Some services refuse to revoke a group's last role. Where a plan replaces all
// of a group's roles, the revocation that is planned last therefore waits for one
// of the grants. The others need not wait, in any order: until that grant is
// made, the last one's role is still there.
//
// A role on an object that is to be deleted is not counted on, since it may go
// at any time.

const lastRole rule = "the rule that a group keeps a role"

// A roleSwap is the replacement of all of one group's roles.
type roleSwap struct {
	revocations int // yet to be planned
	grants      []*task
	// grantedBy is the first step that gives the group a new role, or zero.
	grantedBy int
}

// mustKeepARole is false in an offline plan, which does not know all of anyone's roles.
func (p *planner) mustKeepARole(principal schema.Principal) bool {
	return p.rules.GroupsKeepARole && !p.plan.Offline && (p.plan.Accounts[principal].Group || access.ClassOf(principal) == access.Group)
}

// checkLastRoles reports each group that the end state leaves without a role,
// whether the last one is revoked or goes with its object.
func (p *planner) checkLastRoles() (blocks []schema.Finding) {
	if !p.rules.GroupsKeepARole {
		return nil
	}
	settled := map[schema.Principal]bool{}
	for _, n := range p.nodes {
		for _, r := range n.goal.rights {
			settled[r.Principal] = true
		}
	}
	for _, n := range p.nodes {
		for _, r := range n.start.rights {
			if settled[r.Principal] || !p.mustKeepARole(r.Principal) {
				continue
			}
			settled[r.Principal] = true
			block := schema.CodeIllegalEndState.Block(p.plan.Position(n.Object),
				"%s would lose its last role, %s on %s, and the service does not let a group have none; grant it another, such as a role on an empty folder, or first remove the group in your identity provider",
				r.Principal, r.Role, n.describe())
			blocks = append(blocks, block.About(n.ref()).Of(diff.Right{Principal: r.Principal, Role: r.Role}))
		}
	}
	return blocks
}

// findRoleSwaps returns a roleSwap for each group that keeps none of the roles that it
// has now.
func (p *planner) findRoleSwaps() map[schema.Principal]*roleSwap {
	roleSwaps := map[schema.Principal]*roleSwap{}
	for _, t := range p.tasks {
		if t.right == nil || !p.mustKeepARole(t.Principal) {
			continue
		}
		if roleSwaps[t.Principal] == nil {
			roleSwaps[t.Principal] = &roleSwap{}
		}
		if swap := roleSwaps[t.Principal]; t.Action == schema.ActionGrant {
			swap.grants = append(swap.grants, t)
		} else {
			swap.revocations++
		}
	}
	for _, n := range p.nodes {
		for _, r := range n.start.rights {
			if roleSwaps[r.Principal] != nil && n.goal.rights.has(r) {
				delete(roleSwaps, r.Principal)
			}
		}
	}
	return roleSwaps
}

// obstacleOfLastRole holds back a revocation that could be of a group's last role.
func (p *planner) obstacleOfLastRole(t *task) *obstacle {
	swap := p.roleSwaps[t.Principal]
	// Without a grant the plan is blocked already.
	if swap == nil || swap.revocations > 1 || swap.grantedBy > 0 || len(swap.grants) == 0 {
		return nil
	}
	// Waiting for a grant that can be made now spares a cycle of waits.
	free := slices.IndexFunc(swap.grants, func(grant *task) bool { return p.obstacleTo(grant) == nil })
	return &obstacle{rule: lastRole, after: swap.grants[max(free, 0)]}
}

func (swap *roleSwap) recordGrant(s *Step) {
	if swap != nil && swap.grantedBy == 0 {
		swap.grantedBy = s.Number
	}
}

func (swap *roleSwap) recordRevocation(s *Step) {
	if swap == nil {
		return
	}
	if swap.revocations--; swap.revocations == 0 {
		s.dependOn(swap.grantedBy)
	}
}
