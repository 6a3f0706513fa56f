package main

import (
	"maps"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// The judges read the sandbox's true state and share no code with the planner,
// so that both tools are held to the same standard.

// reached reports whether state has the desired objects and grants and no
// others. An object that had an id must have kept it.
func reached(state, desired *schema.Node) bool {
	live := maps.Collect(state.All())
	count := 0
	for path, want := range desired.All() {
		count++
		got := live[path]
		if got == nil || got.Kind != want.Kind || want.ID != "" && got.ID != want.ID || !maps.Equal(grantsOn(got), grantsOn(want)) {
			return false
		}
	}
	return count == len(live)
}

func grantsOn(node *schema.Node) map[schema.Grant]bool {
	grants := map[schema.Grant]bool{}
	for _, g := range node.Grants {
		if g.Role != "ORG_MEMBER" {
			grants[schema.Grant{Role: g.Role, Principal: g.Principal}] = true
		}
	}
	return grants
}

// leakCheck returns a test of whether a state gives someone a role on one of
// the first objects that they hold on it neither before nor after.
func (s scenario) leakCheck() func(state *schema.Node) bool {
	rules := s.before.Rules
	before, after := access(rules, s.before.Root), access(rules, s.after.Root)
	return func(state *schema.Node) bool {
		now := access(rules, state)
		for id := range before {
			for g := range now[id] {
				if !before[id][g] && !after[id][g] {
					return true
				}
			}
		}
		return false
	}
}

// access gives, by id, the direct and inherited grants that bear on each
// object below root.
func access(rules *schema.Rules, root *schema.Node) map[string]map[schema.Grant]bool {
	byID := map[string]map[schema.Grant]bool{}
	var visit func(parent *schema.Node, inherited map[schema.Grant]bool)
	visit = func(parent *schema.Node, inherited map[schema.Grant]bool) {
		for _, node := range parent.Children {
			held := grantsOn(node)
			maps.Copy(held, inherited)
			visit(node, held)
			maps.DeleteFunc(held, func(g schema.Grant, _ bool) bool {
				return !slices.Contains(rules.Role(g.Role).Governs, node.Kind)
			})
			byID[node.ID] = held
		}
	}
	visit(root, grantsOn(root))
	return byID
}
