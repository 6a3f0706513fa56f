package schema

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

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
		l.errorf(f.pos(), "%s cannot be granted on %s; grant it on %s", role.Name, scope.withArticle(), joinWords(scopes, "or"))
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
	return "the roles on " + scope.withArticle() + " are " + joinWords(sortedSet(grantable), "and")
}

// A team is a named list, which is expanded when it is first needed.
type team struct {
	field
	members             []Principal
	expanding, expanded bool
}

func (l *loader) readTeams(section field) {
	fields := section.entries()
	for _, f := range fields {
		name := yamlfile.Trim(f.Name())
		if first, ok := l.teams[name]; ok {
			l.errorf(f.pos(), "team %q is already on line %d; join the two, or rename one", name, first.Key.Line)
		}
		l.teams[name] = &team{field: f, expanded: !l.fits(f)}
	}
	if len(fields) > 0 {
		l.tree.Teams = map[string][]Principal{}
	}
	for _, f := range fields {
		name := yamlfile.Trim(f.Name())
		l.tree.Teams[name] = l.members(name, f.pos())
	}
}

func (l *loader) members(name string, use Position) []Principal {
	t, ok := l.teams[name]
	switch {
	case l.stopped:
		return nil
	case !ok:
		l.errorf(use, "unknown team %q; %s", name, suggest.Or(name, maps.Keys(l.teams), `define it under the top-level "teams"`))
		return nil
	case t.expanding:
		l.errorf(use, "this makes team %q a member of itself; remove it", name)
		return nil
	case l.listDepth > yamlfile.MaxNesting:
		l.stopf(use, "teams are nested more than %d deep; list the members directly", yamlfile.MaxNesting)
	case !t.expanded:
		t.expanding = true
		l.listDepth++
		for _, item := range yamlfile.Items(t.Value) {
			t.members = append(t.members, l.expand(t.file, item)...)
		}
		l.listDepth--
		t.members, t.expanding, t.expanded = sortedSet(t.members), false, true
	}
	return t.members
}

// expand returns the principal that item names, or the members of its team.
func (l *loader) expand(file *source, item *yaml.Node) []Principal {
	typed, pos := yamlfile.Trim(yamlfile.Text(item)), file.at(item)
	if name, ok := spelling.Team(typed); ok {
		members := l.members(name, pos)
		if !l.spend(pos, len(members)) {
			return nil
		}
		return members
	}
	principal, err := l.rules.ParsePrincipal(typed)
	if err != nil {
		if _, isTeam := l.teams[typed]; isTeam {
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
