package schema

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

const unmanaged = "unmanaged"

// isUnmanaged reports whether a grants field has that word in place of roles.
func isUnmanaged(grants field) bool {
	return strings.EqualFold(yamlfile.Trim(grants.text()), unmanaged)
}

func (l *loader) readGrants(section field, scope Kind) []Grant {
	var grants []Grant
	for _, f := range section.entries() {
		role := l.readRole(f, scope)
		if !l.fits(f) {
			continue
		}
		for _, item := range yamlfile.Items(f.Value) {
			for _, grant := range l.readGrantee(f, item) {
				grant.Role = role
				grants = append(grants, grant)
			}
		}
	}
	grants = longestOfEach(grants)
	l.checkGrantLimits(section.pos(), grants)
	return grants
}

func (l *loader) checkGrantLimits(pos Position, grants []Grant) {
	for _, limit := range l.rules.GrantLimits {
		count := 0
		for _, grant := range grants {
			if limit.Counts(grant.Principal) {
				count++
			}
		}
		if count > limit.Max {
			l.errorf(pos, "these grants name %d %s, counting each once for every role, and the limit on one object is %d; gather some of them in a group",
				count, limit.Noun, limit.Max)
		}
	}
}

func compareGrants(a, b Grant) int {
	return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Principal, b.Principal))
}

func indexRoles(roles []Role) map[string]string {
	index := map[string]string{}
	for _, role := range roles {
		for _, name := range append([]string{role.Name}, role.Aliases...) {
			index[spelling.Role(name)] = role.Name
		}
	}
	return index
}

// readRole returns the canonical name of the role that is f's key.
func (l *loader) readRole(f field, scope Kind) string {
	typed := yamlfile.Trim(f.Name())
	name, known := l.roles[spelling.Role(typed)]
	role := l.rules.Role(cmp.Or(name, typed))
	switch {
	case l.stopped:
	case slices.Contains(role.Scopes, scope):
		if meant := l.rules.likelyMeant(role); meant != "" {
			l.tree.Warnings.Addf(f.pos(), "%q is not a role that orgtree knows; did you mean %q?", typed, meant)
		}
	case !known && len(role.Scopes) == 0:
		l.errorf(f.pos(), "unknown role %q; %s", typed, l.roleHint(typed, scope))
	case len(role.Scopes) == 0:
		l.errorf(f.pos(), "%s cannot be granted in a tree file; remove it", role.Name)
	default:
		var scopes []string
		for _, kind := range role.Scopes {
			scopes = append(scopes, kind.withArticle())
		}
		l.errorf(f.pos(), "%s cannot be granted on %s; grant it on %s", role.Name, scope.withArticle(), phrase.List(scopes, "or"))
	}
	return role.Name
}

// likelyMeant returns the role of which an unknown one looks like a typo, if
// any. Services add roles all the time, so only a near miss counts.
func (r *Rules) likelyMeant(role Role) string {
	if !role.Unknown || slices.Contains(r.OtherRoles, role.Name) {
		return ""
	}
	names := slices.Clone(r.OtherRoles)
	for _, known := range r.Roles {
		names = append(names, known.Name)
	}
	meant, _ := suggest.Within(2, role.Name, slices.Values(names))
	return meant
}

func (l *loader) roleHint(typed string, scope Kind) string {
	if key, ok := suggest.Closest(spelling.Role(typed), maps.Keys(l.roles)); ok {
		return `did you mean "` + l.roles[key] + `"?`
	}
	var grantable []string
	for _, role := range l.rules.Roles {
		if slices.Contains(role.Scopes, scope) && !role.Implicit {
			grantable = append(grantable, role.Name)
		}
	}
	return "the roles on " + scope.withArticle() + " are " + phrase.List(sortedSet(grantable), "and")
}

func (l *loader) readMembers(team field) (members []Principal) {
	for _, item := range yamlfile.Items(team.Value) {
		members = append(members, l.expand(team.file, item)...)
	}
	return sortedSet(members)
}

// expand returns the principal that item names, or the members of its team.
func (l *loader) expand(file *source, item *yaml.Node) []Principal {
	typed, pos := yamlfile.Trim(yamlfile.Text(item)), file.at(item)
	if name, ok := spelling.Team(typed); ok {
		return l.teams.use(l, name, pos)
	}
	principal, err := l.rules.ParsePrincipal(typed)
	if err != nil {
		if l.teams.has(typed) {
			l.errorf(pos, `%q is a team; write "team:%[1]s"`, typed)
		} else {
			l.errorf(pos, "%v", err)
		}
		return nil
	}
	return []Principal{principal}
}

func (l *loader) readActor(f field) Principal {
	if _, ok := spelling.Team(f.text()); ok {
		l.errorf(f.valuePos(), "the actor cannot be a team; name the one account that applies the tree")
	} else if principals := l.expand(f.file, f.Value); principals != nil {
		return principals[0]
	}
	return ""
}
