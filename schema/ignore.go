package schema

import (
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// Ignore names what a tree leaves to others.
type Ignore struct {
	// Paths are glob patterns. Each covers the whole subtree of what it matches.
	Paths []string
	// Principals and Patterns are the entries of ignore.principals: the plain
	// ones, and those with a "*".
	Principals []Principal
	Patterns   []Pattern
	// Positions locates each entry by its text.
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
