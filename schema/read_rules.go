package schema

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// readTreeRules adds to the rules of n. A folder may have them both beside its
// include and in the included file, and then all apply, even two of one name.
func (l *loader) readTreeRules(section field, n *Node) {
	for _, f := range section.entries() {
		if l.fits(f) {
			n.TreeRules = append(n.TreeRules, l.readTreeRule(f, n.Kind))
		}
	}
	slices.SortStableFunc(n.TreeRules, func(a, b TreeRule) int { return cmp.Compare(a.Name, b.Name) })
}

func (l *loader) readTreeRule(body field, scope Kind) TreeRule {
	rule := TreeRule{Name: body.Name(), Pos: body.pos()}
	mistakes := len(l.mistakes)
	written := map[string]bool{}
	for _, f := range l.knownFields(body, scope) {
		written[f.Name()] = true
		switch f.Name() {
		case "why":
			rule.Why = yamlfile.Trim(f.text())
		case "roles":
			rule.Roles = l.readRuleRoles(f, scope)
		case "only":
			if rule.Only = l.readPrincipalPatterns(f); slices.Contains(rule.Only, "*") {
				l.errorf(f.pos(), `"only" with "*" allows everyone, so it can never apply; narrow the pattern, or remove it`)
			}
		case "never":
			rule.Never = l.readPrincipalPatterns(f)
		case "max_days":
			rule.MaxDays = f.number()
		case "require":
			rule.Require = l.readRequirements(f)
		}
	}
	switch {
	case written["only"] || written["never"] || written["max_days"]:
	case len(l.mistakes) > mistakes: // that may well be the missing key, misspelt
	case !written["require"]:
		l.errorf(rule.Pos, `rule %q can never apply; give it "only", "never", "max_days" or "require"`, rule.Name)
	case written["roles"]:
		l.errorf(rule.Pos, `"roles" has no bearing on "require" in rule %q; add "only", "never" or "max_days", or remove it`, rule.Name)
	}
	return rule
}

// readPrincipalPatterns never returns nil, which for "only" would mean anybody.
func (l *loader) readPrincipalPatterns(f field) []Pattern {
	patterns := []Pattern{}
	for _, item := range yamlfile.Items(f.Value) {
		patterns = append(patterns, l.expandPatterns(f.file, item)...)
	}
	slices.Sort(patterns)
	return slices.Compact(patterns)
}

func (l *loader) readRuleRoles(f field, scope Kind) []string {
	isBelowRoot := func(kind Kind) bool { return kind != Organization }
	var names []string
	for _, item := range yamlfile.Items(f.Value) {
		typed, pos := yamlfile.Trim(yamlfile.Text(item)), f.file.at(item)
		name, known := l.roles[spelling.Role(typed)]
		switch role := l.rules.Role(cmp.Or(name, typed)); {
		case !known && len(role.Scopes) == 0:
			l.errorf(pos, "unknown role %q; %s", typed, l.roleHint(typed, Folder))
		case l.rules.likelyMeant(role) != "":
			l.errorf(pos, "unknown role %q; did you mean %q?", typed, l.rules.likelyMeant(role))
		case role.Implicit || len(role.Scopes) == 0:
			l.errorf(pos, "%s is never granted in a tree, so no rule can apply to it; remove it", role.Name)
		case scope != Organization && !slices.ContainsFunc(slices.Concat(role.Governs, role.Controls), isBelowRoot):
			l.errorf(pos, "%s gives nothing inside %s, so the rule can never apply to it; move the rule to the top level", role.Name, scope.withArticle())
		default:
			names = append(names, role.Name)
		}
	}
	return sortedSet(names)
}
