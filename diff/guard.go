package diff

import (
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// guard blocks changes that are legal but too dangerous to make unasked.
func (c *comparison) guard() {
	c.guardRemovals()
	c.guardEssentialRoles()
	if c.Actor == "" && len(c.Changes) > 0 {
		c.guardUnknownActor()
	}
}

func (c *comparison) guardRemovals() {
	removals := 0
	for _, change := range c.Changes {
		if change.Action == schema.ActionDelete || change.Action == schema.ActionRevoke && !change.IsExpiry() {
			removals++
		}
	}
	if limit := c.Desired.Limits.Removals; removals > limit {
		c.Report(schema.CodeTooManyRemovals.Block(schema.Position{}, "%d deletions and revocations are more than max_removals (%d); if they are meant, raise limits.max_removals or pass --allow-removals %d",
			removals, limit, removals))
	}
}

func (c *comparison) guardEssentialRoles() {
	root := c.Objects[0]
	for _, role := range c.rules.Roles {
		isRole := func(right Right) bool { return right.Role == role.Name }
		if role.Essential && slices.ContainsFunc(root.Before.Rights, isRole) && !slices.ContainsFunc(root.After.Rights, isRole) {
			c.Report(schema.CodeLastAdmin.Block(schema.Position{}, "the plan removes the last %s; keep at least one under the top-level grants", role.Name))
		}
	}
}

// guardUnknownActor assumes the worst: any service account that loses a role at
// the root may be the one that applies.
func (c *comparison) guardUnknownActor() {
	c.Report(schema.CodeNoActor.Warning(schema.Position{}, "the tree names no actor, so the roles of whoever applies it are neither checked nor protected; add actor: serviceAccount:NAME"))
	root := c.Objects[0]
	for _, right := range before.grantedOnly(root, after) {
		if strings.HasPrefix(string(right.Principal), "serviceAccount:") {
			c.Report(schema.CodeLockout.Block(schema.Position{}, "revoking %s from %s may lock orgtree out; name the actor in the tree", right.Role, right.Principal))
		}
	}
}
