package schema

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
)

// Ignore names what a tree leaves to others.
type Ignore struct {
	// Paths are glob patterns. Each covers the whole subtree of what it matches.
	Paths []string
	// Principals and Patterns are the entries of ignore.principals: the plain
	// ones, and those with a "*".
	Principals []Principal
	Patterns   []Pattern
	// Roles are canonical if the rules know them, and otherwise as typed.
	Roles []string
	// Positions gives the line of each of Paths, Principals and Patterns, by its text.
	Positions map[string]Position
}

// AllPrincipals returns every entry of ignore.principals, sorted.
func (ig Ignore) AllPrincipals() []Pattern {
	all := slices.Clone(ig.Patterns)
	for _, principal := range ig.Principals {
		all = append(all, Pattern(principal))
	}
	return sortedSet(all)
}

// HasRole reports whether ignore.roles names a role, in any case.
func (ig Ignore) HasRole(role string) bool {
	return slices.ContainsFunc(ig.Roles, func(ignored string) bool { return spelling.Role(ignored) == spelling.Role(role) })
}

// readIgnoredRole accepts a role that the rules lack, since silencing those is
// what the list is for. One that just misses a known role gets a warning.
func (l *loader) readIgnoredRole(typed string, pos Position) {
	name, known := l.roles[spelling.Role(typed)]
	if typed == "" {
		l.errorf(pos, "a role to ignore is empty; write its name, or remove it")
	} else if key, near := suggest.Closest(spelling.Role(typed), maps.Keys(l.roles)); near && !known {
		l.tree.Warnings.Addf(pos, "the ignored role %q is not one that orgtree knows; did you mean %q?", typed, l.roles[key])
	}
	l.tree.Ignore.Roles = sortedSet(append(l.tree.Ignore.Roles, cmp.Or(name, typed)))
}

// A slash inside a name must not read as a separator, so both sides of a match
// carry a private-use rune in its place.
var (
	globPattern = strings.NewReplacer(`\\`, `\\`, `\/`, "\uE000")
	globSubject = strings.NewReplacer(`\\`, `\`, `\/`, "\uE000")
)

// Matches reports whether a pattern matches path itself. "A/**" matches A as
// well as its contents, unless the tree lists A: then A is managed and only
// its contents are ignored.
func (ig Ignore) Matches(path Path, listed bool) bool {
	for _, pattern := range ig.Paths {
		pattern = globPattern.Replace(pattern)
		if listed && strings.HasSuffix(pattern, "/**") {
			pattern += "/*"
		}
		if doublestar.MatchUnvalidated(pattern, globSubject.Replace(string(path))) {
			return true
		}
	}
	return false
}
