package diff

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/access/breach"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/schema"
)

// A name in the tree may fit no account, or several. That blocks the plan, but
// drift must still see every other difference. So the comparison goes on with
// the account that is presumably meant, if there is one.

// doubt returns the finding for a name that does not fit exactly one account.
func (c *comparison) doubt(spelling schema.Principal) schema.Finding {
	f := schema.Finding{Code: schema.CodeUnknownPrincipal, Severity: schema.SeverityBlocked, Principal: spelling}
	if namesakes := c.directory.spellings[spelling]; len(namesakes) > 1 {
		var ids []string
		for _, id := range slices.Sorted(slices.Values(namesakes)) {
			ids = append(ids, string(id))
		}
		f.Code, f.Presumed = schema.CodeAmbiguous, c.likeliestNamesake(spelling, namesakes)
		f.Message = fmt.Sprintf("%d accounts are called %s; write %s", len(ids), spelling, strings.Join(ids, " or "))
		return f
	}
	if retyped := schema.Principal(strings.Join(strings.Fields(string(spelling)), " ")); len(c.directory.spellings[retyped]) == 1 {
		f.Presumed = c.directory.nameOf(retyped)
		f.Message = fmt.Sprintf("%+q is not in the organization, as it has a no-break or doubled space; retype it as %s", spelling, retyped)
		return f
	}
	if f.Presumed = c.renamedTo(spelling); f.Presumed != "" {
		f.Message = fmt.Sprintf("%s is not in the organization, and %s holds all of its grants; if it was renamed, write the new name", spelling, f.Presumed)
		return f
	}
	f.Message = fmt.Sprintf("%s is not in the organization; %s", spelling,
		c.directory.suggest(spelling, "remove them if they have left, or add them to the organization first"))
	return f
}

// suggest offers the account that spelling may be a slip for, or else fallback.
func (dir directory) suggest(spelling schema.Principal, fallback string) string {
	var known []string
	for name := range dir.spellings {
		known = append(known, string(name))
	}
	return suggest.Or(string(spelling), slices.Values(known), fallback)
}

// likeliestNamesake picks the account that holds most of what the tree grants
// to their common name, or else most in all.
func (c *comparison) likeliestNamesake(spelling schema.Principal, namesakes []schema.Principal) schema.Principal {
	written, held := c.grantSites()
	return slices.MinFunc(namesakes, func(a, b schema.Principal) int {
		return cmp.Or(
			cmp.Compare(held[b].countOf(written[spelling]), held[a].countOf(written[spelling])),
			cmp.Compare(len(held[b]), len(held[a])),
			cmp.Compare(a, b))
	})
}

// renamedTo returns the one group or service account that the tree does not
// mention, and that holds all that the tree grants to spelling. People are left
// out: someone who holds a leaver's roles is another person.
func (c *comparison) renamedTo(spelling schema.Principal) (renamed schema.Principal) {
	class := access.ClassOf(spelling)
	if class == access.Person {
		return ""
	}
	written, held := c.grantSites()
	current := sitesIn(c.Desired.Root, func(grant schema.Grant) schema.Principal {
		if grant.Until.IsPast(c.Time) {
			return "" // it may have been revoked, so nobody need hold it
		}
		return grant.Principal
	})[spelling]
	for _, name := range slices.Sorted(maps.Keys(held)) {
		mentioned := written[name] != nil || written[schema.ByID(c.directory.accounts[name].ID)] != nil || c.exempt[name]
		if mentioned || access.ClassOf(name) != class || held[name].countOf(written[spelling]) == 0 || held[name].countOf(current) < len(current) {
			continue
		}
		if renamed != "" {
			return ""
		}
		renamed = name
	}
	return renamed
}

// isAllowedByOldName reports whether v breaks "only" just because the tree still
// has the former name of a renamed account.
func (c *comparison) isAllowedByOldName(v verdict) bool {
	if v.Clause != breach.Only {
		return false
	}
	for spelling, doubt := range c.directory.doubts {
		if doubt.Presumed == v.Right.Principal && slices.Contains(v.Rule.Only, schema.Pattern(spelling)) {
			return true
		}
	}
	return false
}

// reportOverdueOfRenamed is for the expired grants to a name that fits no account.
// Such a name blocks nothing, but the grant may live on under a new one.
func (c *comparison) reportOverdueOfRenamed() {
	newNames := map[schema.Principal]schema.Principal{}
	for _, o := range c.Objects {
		if o.Before == nil || o.Desired == nil {
			continue
		}
		for _, grant := range o.Desired.Grants {
			if !grant.Until.IsPast(c.Time) || c.directory.spellings[grant.Principal] != nil {
				continue
			}
			if _, known := newNames[grant.Principal]; !known {
				newNames[grant.Principal] = c.renamedTo(grant.Principal)
			}
			renamed := newNames[grant.Principal]
			if !before.Grants(o, Right{Principal: renamed, Role: grant.Role}) {
				continue
			}
			f := schema.CodeAmbiguous.Warning(grant.Pos, "%s of %s on %s has expired; that name is not in the organization, and %s holds such a grant; if it was renamed, write the new name",
				grant.Role, grant.Principal, o.Ref().Describe(), renamed).About(o.Ref()).Of(Right{Principal: grant.Principal, Role: grant.Role})
			if f.Presumed = renamed; c.OnlyExpired {
				f.Severity = schema.SeverityDrift // any other apply revokes it, whoever holds it
			}
			c.Report(f)
		}
	}
}

// A site is a role on an object of some name. It needs no matching of objects,
// which comes later, and is exact enough to tell accounts apart.
type site struct {
	role   string
	object key
}

type sites map[site]bool

func (s sites) countOf(wanted sites) (n int) {
	for site := range wanted {
		if s[site] {
			n++
		}
	}
	return n
}

// grantSites returns where the tree grants to each spelling, and where each
// live account holds a grant.
func (c *comparison) grantSites() (written, held map[schema.Principal]sites) {
	return sitesIn(c.Desired.Root, func(grant schema.Grant) schema.Principal { return grant.Principal }),
		sitesIn(c.Live.Root, func(grant schema.Grant) schema.Principal { return c.directory.nameOf(grant.Principal) })
}

func sitesIn(root *schema.Node, holderOf func(schema.Grant) schema.Principal) map[schema.Principal]sites {
	index := map[schema.Principal]sites{}
	for path, n := range root.All() {
		_, objectName := path.Split()
		for _, grant := range n.Grants {
			holder := holderOf(grant)
			if index[holder] == nil {
				index[holder] = sites{}
			}
			index[holder][site{grant.Role, key{n.Kind, objectName}}] = true
		}
	}
	return index
}
