package access

import (
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// People knows who is in which group, as far as the service tells. A "person"
// here is whatever is left once groups are expanded: a human, a service account,
// or a group or domain whose members are not known.
type People struct {
	members, identities map[schema.Principal][]schema.Principal
}

// NewPeople indexes accounts, which are keyed by the names that grants use.
func NewPeople(accounts map[schema.Principal]schema.Account) *People {
	p := &People{map[schema.Principal][]schema.Principal{}, map[schema.Principal][]schema.Principal{}}
	names, isGroup := map[string]schema.Principal{}, map[string]bool{}
	for name, account := range accounts {
		names[account.ID] = name
		for _, id := range account.Groups {
			isGroup[id] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(accounts)) {
		account := accounts[name]
		p.identities[name] = []schema.Principal{name}
		for _, id := range account.Groups {
			group, known := names[id]
			if !known {
				continue
			}
			p.identities[name] = append(p.identities[name], group)
			if !isGroup[account.ID] && ClassOf(account.Name) != Group {
				p.members[group] = append(p.members[group], name)
			}
		}
	}
	for group, known := range p.members {
		if size := accounts[group].Members; size == 0 || size > len(known) {
			p.members[group] = append(known, group) // it also stands for the members whom nobody told of
		}
	}
	return p
}

// Members returns the people whom a grant to principal reaches: the members of a
// group, those of nested groups included, and otherwise principal alone.
func (p *People) Members(principal schema.Principal) []schema.Principal {
	if members := p.members[principal]; members != nil {
		return members
	}
	return []schema.Principal{principal}
}

// Identities returns person, and then each group that they are in, directly or not.
func (p *People) Identities(person schema.Principal) []schema.Principal {
	if identities := p.identities[person]; identities != nil {
		return identities
	}
	return []schema.Principal{person}
}

// A Class is a sort of principal. The wider ones are greater.
type Class int

// The classes.
const (
	Person Class = iota // or an account that is known only by its id
	ServiceAccount
	Group
	Domain
	Public
)

// ClassOf tells the sort of a principal from its spelling.
func ClassOf(principal schema.Principal) Class {
	switch prefix, _, _ := strings.Cut(string(principal), ":"); prefix {
	case "allUsers", "allAuthenticatedUsers":
		return Public
	case "domain":
		return Domain
	case "group", "principalSet":
		return Group
	case "serviceAccount":
		return ServiceAccount
	}
	return Person
}

// Covers reports whether wide is a domain or the public, and takes in other.
func Covers(wide, other schema.Principal) bool {
	if domain, ok := strings.CutPrefix(string(wide), "domain:"); ok {
		return ClassOf(other) == Person && strings.HasSuffix(string(other), "@"+strings.ToLower(domain))
	}
	return ClassOf(wide) == Public && other != "allUsers"
}

// Name gives each account one name: its own, or "id:ID" if it has none or shares
// it with another. It also returns, for each way to spell a principal, the names
// of the accounts that it may mean.
func Name(accounts []schema.Account) (byName map[schema.Principal]schema.Account, bySpelling map[schema.Principal][]schema.Principal) {
	owners := map[schema.Principal]int{}
	for _, account := range accounts {
		owners[account.Name]++
	}
	byName, bySpelling = map[schema.Principal]schema.Account{}, map[schema.Principal][]schema.Principal{}
	for _, account := range accounts {
		byID := schema.ByID(account.ID)
		name := account.Name
		if name == "" || owners[name] > 1 {
			name = byID
		}
		byName[name], bySpelling[byID] = account, []schema.Principal{name}
		if account.Name != "" && account.Name != byID {
			bySpelling[account.Name] = append(bySpelling[account.Name], name)
		}
	}
	return byName, bySpelling
}
