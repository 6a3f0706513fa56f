package access

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// A View is a tree file or a live state, ready for questions about access. Its
// grants name their principals as people know them.
type View struct {
	Rules *schema.Rules
	// Root is sorted, and holds no implicit role.
	Root *schema.Node
	// Live is false for a view of a file, which knows no group's members.
	Live     bool
	People   *People
	Warnings []string

	accounts map[schema.Principal]schema.Account
	// names maps each spelling of a principal to its keys in accounts.
	names map[schema.Principal][]schema.Principal
	tree  Tree[*schema.Node, schema.Right]
}

// OfFile returns the access that tree asks for now.
func OfFile(tree *schema.Tree) *View {
	v, now := newView(tree.Rules, tree.Root, nil), tree.Now()
	for _, n := range v.Root.All() {
		n.Grants = slices.DeleteFunc(n.Grants, func(grant schema.Grant) bool { return grant.Until.IsPast(now) })
	}
	if !tree.ManagesRootGrants && slices.ContainsFunc(tree.Rules.Roles, func(r schema.Role) bool { return slices.Contains(r.Scopes, schema.Organization) }) {
		v.Warnings = []string{"the file does not manage organization grants, so they are missing here; use --live to see them"}
	}
	for path, n := range tree.Root.All() {
		if n.UnmanagedGrants {
			v.Warnings = append(v.Warnings, "the file does not manage the grants on "+string(path)+", so they are missing here; use --live to see them")
		}
	}
	return v
}

// OfLive returns the access that a service gives.
func OfLive(rules *schema.Rules, live *schema.Live) *View {
	v := newView(rules, live.Root, live.Accounts)
	v.Live, v.Warnings = true, live.Warnings
	return v
}

func newView(rules *schema.Rules, root *schema.Node, accounts []schema.Account) *View {
	parents := map[*schema.Node]*schema.Node{}
	v := &View{Rules: rules, tree: Tree[*schema.Node, schema.Right]{Parent: func(n *schema.Node) *schema.Node { return parents[n] }}}
	v.accounts, v.names = Name(accounts)
	v.People, v.Root = NewPeople(v.accounts), v.tidy(root, parents)
	return v
}

func (v *View) tidy(n *schema.Node, parents map[*schema.Node]*schema.Node) *schema.Node {
	tidied := &schema.Node{Kind: n.Kind, Name: n.Name, ID: n.ID, Type: n.Type}
	for _, grant := range n.Grants {
		if names := v.names[grant.Principal]; len(names) == 1 {
			grant.Principal = names[0]
		}
		if !v.Rules.Role(grant.Role).Implicit {
			tidied.Grants = append(tidied.Grants, grant)
		}
	}
	compare := func(a, b schema.Grant) int {
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Condition, b.Condition), cmp.Compare(a.Principal, b.Principal))
	}
	// Of a grant that is written twice, the one that ends last counts.
	slices.SortFunc(tidied.Grants, func(a, b schema.Grant) int { return cmp.Or(compare(a, b), b.Until.Compare(a.Until)) })
	tidied.Grants = slices.CompactFunc(tidied.Grants, func(a, b schema.Grant) bool { return compare(a, b) == 0 })
	for _, child := range n.Children {
		child = v.tidy(child, parents)
		tidied.Children, parents[child] = append(tidied.Children, child), tidied
	}
	slices.SortFunc(tidied.Children, func(a, b *schema.Node) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return tidied
}

// Members returns the size of a group, or zero if that is unknown.
func (v *View) Members(group schema.Principal) int { return v.accounts[group].Members }
