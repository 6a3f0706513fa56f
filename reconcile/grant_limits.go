package reconcile

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// countGrants returns how many of the grants on n count toward a limit. The one
// that the service makes to the creator of a new object is among them.
func (at moment) countGrants(n *node, limit schema.GrantLimit) int {
	count := 0
	if limit.Prefix == "" && (n.CreatorRole != "" || at == now && n.hasStandIn) {
		count++
	}
	for _, r := range at.of(n).rights {
		if limit.Counts(r.Principal) {
			count++
		}
	}
	return count
}

// checkGrantLimits returns the limits that n would end up over. The tree's own
// grants have been counted by validation, but those that it may not revoke have not.
func (m *model) checkGrantLimits(n *node) (blocks []schema.Finding) {
	if len(n.grantTasks) == 0 {
		return nil
	}
	for _, limit := range m.rules.GrantLimits {
		if count := goal.countGrants(n, limit); count > limit.Max {
			blocks = append(blocks, schema.CodeIllegalEndState.Block(n.Desired.Pos,
				"%s would have grants to %d %s, counting those that the tree does not manage, and the limit is %d; gather some of them in a group",
				n.ref().Describe(), count, limit.Noun, limit.Max).About(n.ref()))
		}
	}
	return blocks
}

// obstacleOfGrantLimits makes a grant of r on n wait for a revocation if n has no room for it.
func (p *planner) obstacleOfGrantLimits(n *node, r *right) *obstacle {
	for _, limit := range p.rules.GrantLimits {
		if !limit.Counts(r.Principal) || now.countGrants(n, limit) < limit.Max {
			continue
		}
		var revocations []*task
		for _, t := range n.grantTasks {
			if t.Action == schema.ActionRevoke && !t.done && limit.Counts(t.Principal) {
				revocations = append(revocations, t)
			}
		}
		o := &obstacle{rule: policyFull}
		if len(revocations) > 0 {
			o.after = slices.MinFunc(revocations, func(a, b *task) int { return cmp.Compare(a.rank, b.rank) })
		}
		return o
	}
	return nil
}

func (p *planner) takeGrantSlots(s *Step, n *node, r *right) {
	for _, room := range p.grantSlotsFor(n, r) {
		room.take(s)
	}
}

func (p *planner) releaseGrantSlots(s *Step, n *node, r *right) {
	for _, room := range p.grantSlotsFor(n, r) {
		room.release(s)
	}
}

// grantSlotsFor returns the room on n under each limit that r counts toward.
func (p *planner) grantSlotsFor(n *node, r *right) (rooms []*slots) {
	for i, limit := range p.rules.GrantLimits {
		if len(n.grantSlots) == i {
			n.grantSlots = append(n.grantSlots, &slots{spare: limit.Max - start.countGrants(n, limit)})
		}
		if limit.Counts(r.Principal) {
			rooms = append(rooms, n.grantSlots[i])
		}
	}
	return rooms
}
