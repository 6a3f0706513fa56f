// Package spelling knows the ways to type a role, team, network or path in a tree file,
// for those who read one and those who edit one.
package spelling

import (
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// Role is the same for "Cluster Admin", "cluster-admin" and "CLUSTER_ADMIN".
func Role(typed string) string {
	words := strings.FieldsFunc(typed, func(r rune) bool { return r == '_' || r == '-' || yamlfile.IsSpace(r) })
	return strings.ToUpper(strings.Join(words, "_"))
}

// Team returns the NAME in "team:NAME".
func Team(typed string) (name string, ok bool) { return named("team", typed) }

// Network returns the NAME in "network:NAME".
func Network(typed string) (name string, ok bool) { return named("network", typed) }

func named(sort, typed string) (name string, ok bool) {
	prefix, name, ok := strings.Cut(typed, ":")
	return yamlfile.Trim(name), ok && strings.EqualFold(yamlfile.Trim(prefix), sort)
}
