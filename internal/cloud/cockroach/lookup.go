package cockroach

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud/parallel"
	"github.com/orgtree/orgtree/schema"
)

const (
	// defaultPageSize is where a server that ignores our page size would stop.
	defaultPageSize   = 100
	concurrentLookups = 10
)

// mentions are the principals that a tree names, each with its first position.
type mentions map[schema.Principal]schema.Position

func mentionsOf(tree *schema.Tree, others []schema.Principal) mentions {
	named := mentions{}
	add := func(principal schema.Principal, pos schema.Position) {
		if _, seen := named[principal]; !seen && principal != "" {
			named[principal] = pos
		}
	}
	add(tree.Actor, tree.KeyPositions["actor"])
	if tree.Root != nil {
		for _, n := range tree.Root.All() {
			for _, grant := range n.Grants {
				add(grant.Principal, grant.Pos)
			}
			// A rule can only recognise a live grant to someone who has been looked up.
			for _, rule := range n.TreeRules {
				for _, pattern := range slices.Concat(rule.Only, rule.Never) {
					if pattern.IsPlain() {
						add(schema.Principal(pattern), rule.Pos)
					}
				}
			}
		}
	}
	// An ignored principal that went unrecognised would lose its grants.
	for _, principal := range tree.Ignore.Principals {
		add(principal, tree.KeyPositions["ignore"])
	}
	for _, principal := range others {
		add(principal, schema.Position{})
	}
	return named
}

// readDirectory fills the gaps in the lists with calls about single principals.
func (b *Backend) readDirectory(ctx context.Context, l *lists, named mentions, people ...schema.Principal) (*directory, error) {
	dir, err := newDirectory(l)
	if err != nil {
		return nil, err
	}
	if err := named.checkListed(l); err != nil {
		return nil, err
	}
	cut := mayHaveSkipped(l.roles)
	if cut && !dir.isComplete(l) {
		dir.warnings = append(dir.warnings, "the read of grants may be incomplete: the service's role list can skip principals once it runs to several pages, "+
			"and without SCIM lists of everyone only those that the tree names can be checked; set up SCIM, and give the key ORG_ADMIN")
	}
	if err := b.lookUpEmails(ctx, dir, named); err != nil {
		return nil, err
	}
	if err := b.namePeople(ctx, dir, people, cut); err != nil {
		return nil, err
	}
	if err := b.lookUpRoles(ctx, dir, dir.doubtful(named, cut), l.groups.available); err != nil {
		return nil, err
	}
	dir.inferGroups()
	return dir, nil
}

// checkListed finds names that only an unavailable list could resolve.
func (named mentions) checkListed(l *lists) error {
	var mistakes schema.Diagnostics
	for principal, pos := range named {
		if strings.HasPrefix(string(principal), serviceAccountPrefix) && !l.serviceAccounts.available {
			mistakes.Addf(pos, "cannot look up %s, because the key may not list service accounts; give it ORG_ADMIN or CLUSTER_ADMIN on the organization, or write id:UUID", principal)
		}
		if strings.HasPrefix(string(principal), groupPrefix) && !l.groups.available {
			mistakes.Addf(pos, "cannot look up %s, because listing groups takes SCIM and a key with ORG_ADMIN; provide both, or write id:UUID", principal)
		}
	}
	return mistakes.Err()
}

// mayHaveSkipped is true of a role list with several pages, between which the
// service is known to lose principals, or with one that is exactly full.
func mayHaveSkipped(pages []rolePage) bool {
	rows := len(pages[0].Direct)
	return len(pages) > 1 || rows == pageSize || rows == defaultPageSize
}

// isComplete reports whether the other lists appear to hold every principal.
func (dir *directory) isComplete(l *lists) bool {
	return l.serviceAccounts.available && l.people.available && l.groups.available &&
		!slices.ContainsFunc(dir.sorted(), func(m *member) bool { return !m.listed })
}

func (b *Backend) lookUpEmails(ctx context.Context, dir *directory, named mentions) error {
	emails := slices.DeleteFunc(slices.Sorted(maps.Keys(named)), func(p schema.Principal) bool {
		return strings.Contains(string(p), ":") || len(dir.named[p]) > 0
	})
	if len(emails) > 5*serviceRate {
		b.progress(fmt.Sprintf("looking up %d people one by one, because SCIM does not list them", len(emails)))
	}
	ids, err := lookUp(ctx, emails, func(ctx context.Context, email schema.Principal) (string, error) {
		return b.api.personID(ctx, string(email))
	})
	if err != nil {
		return err
	}
	var mistakes schema.Diagnostics
	for i, email := range emails {
		if ids[i] == "" {
			continue
		}
		other := dir.member(ids[i]).name
		if _, both := named[other]; both {
			mistakes.Addf(named[email], "%s and %s are the same person; use one address throughout", email, other)
		}
		dir.enrol(ids[i], "", string(email))
	}
	return mistakes.Err()
}

// doubtful lists the ids whose absence from the role list proves nothing.
func (dir *directory) doubtful(named mentions, cut bool) []string {
	// No source says that groups have rows in the role list, but one row shows it.
	groupsHaveRows := slices.ContainsFunc(dir.sorted(), func(m *member) bool { return m.is(groupPrefix) && m.rolesKnown })
	ids := map[string]bool{}
	doubt := func(members ...*member) {
		for _, m := range members {
			if !m.rolesKnown {
				ids[m.id] = true
			}
		}
	}
	for _, m := range dir.members {
		if cut {
			doubt(m)
		}
		for group := range m.inherited {
			doubt(dir.named[schema.Principal(groupPrefix+group)]...)
		}
	}
	for principal := range named {
		found := dir.find(principal)
		if id, byID := strings.CutPrefix(string(principal), idPrefix); byID && len(found) == 0 {
			ids[id] = true
		}
		if len(found) > 0 && found[0].is(groupPrefix) && !groupsHaveRows {
			doubt(found...)
		}
	}
	return slices.Sorted(maps.Keys(ids))
}

func (b *Backend) lookUpRoles(ctx context.Context, dir *directory, ids []string, groupsListed bool) error {
	found, err := lookUp(ctx, ids, func(ctx context.Context, id string) (holdings, error) {
		held, err := b.api.rolesOf(ctx, id)
		if hasStatus(err, http.StatusNotFound) {
			return holdings{}, nil
		}
		return held, err
	})
	if err != nil {
		return err
	}
	for i, held := range found {
		// A deleted service account is answered with no roles, and so is a group that has none.
		if len(held.Roles) > 0 || held.Roles != nil && !groupsListed {
			dir.member(ids[i]).hold(held)
		}
	}
	return nil
}

// lookUp asks about each key, several at a time.
func lookUp[Key, Value any](ctx context.Context, keys []Key, ask func(context.Context, Key) (Value, error)) ([]Value, error) {
	values := make([]Value, len(keys))
	return values, parallel.Each(ctx, len(keys), concurrentLookups, func(ctx context.Context, i int) (err error) {
		values[i], err = ask(ctx, keys[i])
		return err
	})
}
