package diff

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// guard blocks, or warns of, changes that are legal but too dangerous to make unasked.
func (c *comparison) guard() {
	c.warnOfNearMisses()
	c.guardRemovals()
	c.guardEssentialRoles()
	if c.Actor == "" && len(c.Changes) > 0 {
		c.guardUnknownActor()
	}
}

func (c *comparison) guardRemovals() {
	removals, losers := 0, map[Ref]bool{}
	for _, change := range c.Changes {
		if change.IsRemoval() {
			removals++
			losers[change.Ref] = true
		}
	}
	limit := c.Desired.Limits.Removals
	if removals <= limit {
		return
	}
	// What is removed has no line. The limit may have one, or else the first entry that loses something.
	first := slices.IndexFunc(c.Objects, func(o *Object) bool { return losers[o.Ref()] })
	pos := cmp.Or(c.Desired.KeyPositions["limits"], c.Position(c.Objects[first]))
	c.Report(schema.CodeTooManyRemovals.Block(pos, "%d deletions and revocations are more than max_removals (%d); if they are meant, raise limits.max_removals or pass --allow-removals %d",
		removals, limit, removals))
}

// guardEssentialRoles keeps each such role in the hands of a person. Should the
// actor's key be lost, only a person can sign in to the console and make another.
func (c *comparison) guardEssentialRoles() {
	root := c.Objects[0]
	for _, role := range c.rules.Roles {
		isRole := func(right Right) bool { return right.Role == role.Name }
		if !role.Essential || !slices.ContainsFunc(before.grantedOnly(root, after), isRole) {
			continue
		}
		people := access.NewPeople(c.Accounts)
		reachesAPerson := func(right Right) bool {
			return isRole(right) && slices.ContainsFunc(people.Members(right.Principal), c.canSignIn)
		}
		switch {
		case slices.ContainsFunc(root.Before.Rights, reachesAPerson) && !slices.ContainsFunc(root.After.Rights, reachesAPerson):
			c.Report(schema.CodeLastAdmin.Block(c.Position(root), "the plan revokes the last %s that a person holds; keep one under the top-level grants, other than the actor: a service account cannot sign in to the console", role.Name).Of(Right{Role: role.Name}))
		case !slices.ContainsFunc(root.After.Rights, isRole):
			c.Report(schema.CodeLastAdmin.Block(c.Position(root), "the plan removes the last %s; keep at least one under the top-level grants", role.Name).Of(Right{Role: role.Name}))
		}
	}
}

// canSignIn reports whether member is, as far as can be told, a person other than
// the actor. A group without known members counts only offline, where none are known.
func (c *comparison) canSignIn(member schema.Principal) bool {
	class := access.ClassOf(cmp.Or(c.Accounts[member].Name, member))
	return member != c.Actor && (class == access.Person || class == access.Group && c.Offline)
}

// guardUnknownActor assumes the worst: any service account that loses a role at
// the root may be the one that applies.
func (c *comparison) guardUnknownActor() {
	c.Report(schema.CodeNoActor.Warning(schema.Position{}, "the tree names no actor, so the roles of whoever applies it are neither checked nor protected; add actor: serviceAccount:NAME"))
	root := c.Objects[0]
	for _, right := range before.grantedOnly(root, after) {
		if access.ClassOf(cmp.Or(c.Accounts[right.Principal].Name, right.Principal)) == access.ServiceAccount {
			c.Report(schema.CodeLockout.Block(c.Position(root), "revoking %s from %s may lock orgtree out; name the actor in the tree", right.Role, right.Principal).Of(right))
		}
	}
}
