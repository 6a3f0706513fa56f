package diff

import (
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// reportUnlistedGrants reports the grants on an object that stays although the
// tree lacks it. No apply revokes them, and the tree's reader cannot see them.
//
// People share their own assets all the time, so there only a public grant counts.
func (c *comparison) reportUnlistedGrants(l *liveNode) {
	policy := c.rules.Kinds[l.Kind].Unlisted
	onlyPublic := policy == schema.Keep && l.Kind.IsLeaf()
	if len(l.Grants) == 0 || l.Foreign || c.isForeign(l) || !onlyPublic && policy != schema.DeleteOnceEmpty && policy != schema.FlagUntilDestroyed {
		return
	}
	rights := c.liveRights(l, func(grant schema.Grant, right Right) bool {
		return !grant.Automatic && !c.isExempt(right)
	})
	if onlyPublic {
		rights = slices.DeleteFunc(rights, func(right Right) bool { return access.ClassOf(right.Principal) != access.Public })
	}
	ref := l.ref()
	for _, right := range rights {
		advice := "to revoke it, list the " + l.Kind.Noun() + " without that grant"
		if right.Condition != "" || c.isUnwritable(l.Kind, right) {
			advice = "no tree can manage that grant, so revoke it by hand"
		}
		c.Report(schema.CodeUnlistedGrant.Drift(schema.Position{}, "%s holds %s on %s, which is not in the tree and stays; %s",
			right.Principal, right.Role, ref.Describe(), advice).About(ref).Of(right))
	}
}
