package reconcile

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// A plan often hands a role over: from a person to a group that they are in, or
// from one group to another. The review then says that those people lose
// nothing, so the grant should come before the revocation.

// peopleIn indexes the members of groups. It returns nil if none are known.
func peopleIn(accounts map[schema.Principal]schema.Account) *access.People {
	for _, account := range accounts {
		if len(account.Groups) > 0 {
			return access.NewPeople(accounts)
		}
	}
	return nil
}

// grantSuccessors makes the grants that take over from a revocation, as far as
// they can be made now, and returns those that have been made. They give the
// same role to some of the same people, on the same object or above or below it.
func (p *planner) grantSuccessors(revocation *task) (successors []*task) {
	if p.people == nil {
		return nil
	}
	related := slices.Collect(now.chain(revocation.node.now.parent))
	for _, n := range slices.AppendSeq(related, revocation.node.subtree()) {
		for _, t := range n.grantTasks {
			if t.Action == schema.ActionGrant && t.Role == revocation.Role && p.sharePeople(revocation.Principal, t.Principal) {
				successors = append(successors, t)
			}
		}
	}
	slices.SortFunc(successors, func(a, b *task) int { return cmp.Compare(a.rank, b.rank) })
	for _, t := range successors {
		if !t.done && p.obstacleTo(t) == nil {
			p.do(t)
		}
	}
	return slices.DeleteFunc(successors, func(t *task) bool { return !t.done })
}

// sharePeople reports whether someone is, or is in, both of two different principals.
func (p *planner) sharePeople(a, b schema.Principal) bool {
	return a != b && slices.ContainsFunc(p.people.Members(a), func(person schema.Principal) bool {
		return slices.Contains(p.people.Identities(person), b)
	})
}
