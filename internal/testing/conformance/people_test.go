package conformance

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// A pair's people and groups are in the teams of its live tree, where a sandbox
// looks for them: "everyone" has them all, and a team with a group's name has
// that group's members. A group without a team does not tell its members.

const (
	everyone = "everyone"
	// founder is an admin throughout, so that no pair removes the last one.
	founder schema.Principal = "founder@example.com"
)

// drawPrincipals returns the teams for a live tree.
func (g *generator) drawPrincipals() map[string][]schema.Principal {
	all := []schema.Principal{"group:team@example.com"}
	for i := 1; i < g.people; i++ {
		all = append(all, schema.Principal(fmt.Sprintf("p%d@example.com", i)))
	}
	teams := map[string][]schema.Principal{}
	for i := range g.groups {
		// One person for certain, and any of the others and of the earlier groups.
		members := []schema.Principal{all[1+g.IntN(g.people-1)]}
		for _, member := range all[1:] {
			if member != members[0] && g.IntN(3) == 0 {
				members = append(members, member)
			}
		}
		name := fmt.Sprintf("g%d@example.com", i)
		teams[name], all = members, append(all, schema.Principal("group:"+name))
	}
	teams[everyone] = all
	return teams
}

// membersOf returns the direct members of a group, as far as the service tells.
func (p pair) membersOf(group schema.Principal) []schema.Principal {
	name, isGroup := strings.CutPrefix(string(group), "group:")
	if !isGroup || p.bigQuery {
		return nil
	}
	return p.live.Teams[name]
}

// peopleIn returns those whom a grant to principal reaches.
func (p pair) peopleIn(principal schema.Principal) []schema.Principal {
	var people []schema.Principal
	for _, member := range p.membersOf(principal) {
		people = append(people, p.peopleIn(member)...)
	}
	if people == nil {
		return []schema.Principal{principal}
	}
	slices.Sort(people)
	return slices.Compact(people)
}

func (p pair) isIn(member, group schema.Principal) bool {
	return slices.ContainsFunc(p.membersOf(group), func(m schema.Principal) bool { return m == member || p.isIn(member, m) })
}

// accounts is the directory that the model serves.
func (p pair) accounts() []schema.Account {
	id := func(name schema.Principal) string { return "account-" + string(name) }
	groups := slices.DeleteFunc(slices.Clone(p.live.Teams[everyone]), func(name schema.Principal) bool { return p.membersOf(name) == nil })
	var accounts []schema.Account
	for _, name := range slices.Concat(p.live.Teams[everyone], []schema.Principal{p.live.Actor, founder}) {
		account := schema.Account{ID: id(name), Name: name}
		if slices.Contains(groups, name) {
			account.Members = len(p.peopleIn(name))
		}
		for _, group := range groups {
			if p.isIn(name, group) {
				account.Groups = append(account.Groups, id(group))
			}
		}
		accounts = append(accounts, account)
	}
	return accounts
}
