package diff

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/access"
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
	var known []string
	for name := range c.directory.spellings {
		known = append(known, string(name))
	}
	f.Message = fmt.Sprintf("%s is not in the organization; %s", spelling,
		suggest.Or(string(spelling), slices.Values(known), "remove them if they have left, or add them to the organization first"))
	return f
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
	wanted := written[spelling]
	for _, name := range slices.Sorted(maps.Keys(held)) {
		mentioned := written[name] != nil || written[schema.ByID(c.directory.accounts[name].ID)] != nil || c.exempt[name]
		if mentioned || access.ClassOf(name) != class || len(wanted) == 0 || held[name].countOf(wanted) < len(wanted) {
			continue
		}
		if renamed != "" {
			return ""
		}
		renamed = name
	}
	return renamed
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
	index := func(root *schema.Node, nameOf func(schema.Principal) schema.Principal) map[schema.Principal]sites {
		index := map[schema.Principal]sites{}
		for path, n := range root.All() {
			_, objectName := path.Split()
			for _, grant := range n.Grants {
				name := nameOf(grant.Principal)
				if index[name] == nil {
					index[name] = sites{}
				}
				index[name][site{grant.Role, key{n.Kind, objectName}}] = true
			}
		}
		return index
	}
	asSpelt := func(spelling schema.Principal) schema.Principal { return spelling }
	return index(c.Desired.Root, asSpelt), index(c.Live.Root, c.directory.nameOf)
}
