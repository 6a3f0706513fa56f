package diff

import (
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// foreseeCreatorsGrants notes on each creation the role that the service will
// give to whoever makes it, and adds what the actor gains by that to Access.
// No step makes such a grant, so it stays out of the objects' states.
func (c *comparison) foreseeCreatorsGrants() {
	granting := map[Ref]bool{}
	for _, o := range c.Objects {
		if o.CreatorRole = c.creatorRole(o); o.CreatorRole != "" {
			granting[o.Ref()] = true
		}
	}
	if len(granting) == 0 {
		return
	}
	for i, change := range c.Changes {
		if change.Action == schema.ActionCreate && granting[change.Ref] {
			c.Changes[i].Notes = append(slices.Clip(change.Notes), c.rules.CreatorNote)
		}
	}
	if c.Actor != "" {
		// Gains come before losses.
		losses := slices.IndexFunc(c.Access, func(row AccessChange) bool { return row.Change == Lose })
		if losses < 0 {
			losses = len(c.Access)
		}
		c.Access = slices.Insert(c.Access, losses, c.creatorsGains()...)
	}
}

func (c *comparison) creatorRole(o *Object) string {
	// Offline, an entry with an id is taken to exist already.
	if c.rules.CreatorNote == "" || o.Live != nil || o.After == nil || c.Offline && o.Desired.ID != "" {
		return ""
	}
	for ancestor := range after.Lineage(o.After.Parent) {
		if c.rules.Kinds[ancestor.Kind].VoidsCreatorRole {
			return ""
		}
	}
	return c.rules.Kinds[o.Kind].CreatorRole
}

func (c *comparison) creatorsGains() (rows []AccessChange) {
	for _, o := range c.Objects {
		for carrier := range after.Lineage(o) {
			if carrier.CreatorRole == "" {
				continue
			}
			right := Right{Principal: c.Actor, Role: carrier.CreatorRole}
			if !before.Holds(o, right) && !after.Holds(o, right) && access.ModeOf(c.rules.Role(right.Role), o.Kind) == access.Direct {
				rows = append(rows, AccessChange{
					Change: Gain, Right: right, PrincipalID: c.Accounts[c.Actor].ID, Ref: o.Ref(), Through: carrier.After.Path,
					Routine: true, Automatic: true,
				})
			}
			break
		}
	}
	return rows
}
