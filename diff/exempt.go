package diff

import (
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// resolveExempt finds the accounts whose grants are never revoked and never
// drift: the actor, and those that ignore.principals covers. An entry there need
// not exist, and may stand for several accounts.
func (c *comparison) resolveExempt() {
	c.exempt = map[schema.Principal]bool{}
	for _, spelling := range c.Desired.Ignore.Principals {
		for _, name := range c.directory.spellings[spelling] {
			c.exempt[name] = true
		}
		if c.Offline {
			c.exempt[spelling] = true
		}
	}
	for name := range c.directory.accounts {
		c.exemptByPattern(name)
	}
	if c.Desired.Actor != "" {
		c.Actor = c.resolveWritten(c.Desired.Actor, c.Desired.KeyPositions["actor"])
		c.exempt[c.Actor] = true
	}
}

// isExempt reports whether the tree leaves a right to others, by its holder or by its role.
func (c *comparison) isExempt(right Right) bool {
	return c.exempt[right.Principal] || c.Desired.Ignore.HasRole(right.Role)
}

func (c *comparison) exemptByPattern(name schema.Principal) {
	if slices.ContainsFunc(c.Desired.Ignore.Patterns, func(p schema.Pattern) bool { return p.MatchesAccount(c.directory.accounts[name]) }) {
		c.exempt[name] = true
	}
}

// undecidedPattern returns a pattern of ignore.principals that may or may not
// cover an account, because the service does not tell the account's name. Its
// grants are then left alone: a pattern must never spare less than it seems to.
func (c *comparison) undecidedPattern(name schema.Principal) (schema.Pattern, bool) {
	if c.Offline || c.directory.accounts[name].Name != "" || c.exempt[name] {
		return "", false
	}
	for _, pattern := range c.Desired.Ignore.Patterns {
		// Groups and service accounts are listed all together or not at all.
		class := access.ClassOf(schema.Principal(pattern))
		if !strings.HasPrefix(string(pattern), "id:") && (class == access.Person || !c.directory.named[class]) {
			return pattern, true
		}
	}
	return "", false
}

// spareUndecided returns those live rights on o that the tree would revoke, were
// it not for an undecided pattern. It reports each of them.
func (c *comparison) spareUndecided(o *Object, desired []Right) (spared []Right) {
	if len(c.Desired.Ignore.Patterns) == 0 {
		return nil
	}
	for _, right := range o.Before.Rights {
		pattern, undecided := c.undecidedPattern(right.Principal)
		if !undecided || slices.Contains(desired, right) {
			continue
		}
		spared = append(spared, right)
		c.Report(schema.CodeUnnamedAccount.Drift(c.Desired.Ignore.Positions[string(pattern)],
			"%s holds %s on %s, which the tree does not grant; it is left alone, as the service does not tell the account's name and %q may cover it; "+
				"add the account to the grants or to ignore.principals, or revoke the role by hand",
			right.Principal, right.Role, o.Ref().Describe(), pattern).About(o.Ref()).Of(right))
	}
	return spared
}
