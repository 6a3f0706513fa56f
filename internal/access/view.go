package access

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/schema"
)

// A View is a tree whose grants name their principals as people know them.
type View struct {
	Rules *schema.Rules
	// Root is sorted, and holds no implicit role.
	Root *schema.Node
	// Live is false for a view of a file, which knows no group's members.
	Live     bool
	Warnings []string
	accounts []schema.Account
}

// A Row is a role that a principal holds on an object.
type Row struct {
	schema.Right
	schema.Ref
	// Through is the path of the object that carries the grant.
	Through schema.Path `json:"through"`
}

// OfFile returns the access that tree asks for.
func OfFile(tree *schema.Tree) *View {
	v := &View{Rules: tree.Rules}
	v.Root = v.tidy(tree.Root, nil)
	if !tree.ManagesRootGrants && slices.ContainsFunc(tree.Rules.Roles, func(r schema.Role) bool { return slices.Contains(r.Scopes, schema.Organization) }) {
		v.Warnings = []string{"the file does not manage organization grants, so they are missing here; use --live to see them"}
	}
	return v
}

// OfLive returns the access that a service gives.
func OfLive(rules *schema.Rules, live *schema.Live) *View {
	v := &View{Rules: rules, Live: true, Warnings: live.Warnings}
	names := map[schema.Principal]schema.Principal{}
	for _, account := range live.Accounts {
		byID := schema.ByID(account.ID)
		account.Name = cmp.Or(account.Name, byID)
		names[byID], v.accounts = account.Name, append(v.accounts, account)
	}
	v.Root = v.tidy(live.Root, names)
	return v
}

func (v *View) tidy(n *schema.Node, names map[schema.Principal]schema.Principal) *schema.Node {
	tidied := &schema.Node{Kind: n.Kind, Name: n.Name, ID: n.ID}
	for _, grant := range n.Grants {
		if !v.Rules.Role(grant.Role).Implicit {
			grant.Principal = cmp.Or(names[grant.Principal], grant.Principal)
			tidied.Grants = append(tidied.Grants, grant)
		}
	}
	slices.SortFunc(tidied.Grants, func(a, b schema.Grant) int {
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Condition, b.Condition), cmp.Compare(a.Principal, b.Principal))
	})
	for _, child := range n.Children {
		tidied.Children = append(tidied.Children, v.tidy(child, names))
	}
	slices.SortFunc(tidied.Children, func(a, b *schema.Node) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
	return tidied
}

// Members returns the size of a group, or zero if that is unknown.
func (v *View) Members(group schema.Principal) int {
	for _, account := range v.accounts {
		if account.Name == group {
			return account.Members
		}
	}
	return 0
}

// A Query narrows the rows. Its zero fields match everything.
type Query struct {
	// Who are principals; the roles that they hold through groups count too.
	Who []schema.Principal
	// On is an object's path, a leaf's name, or "/" for the root.
	On string
}

// Rows returns the access that matches q, objects in tree order.
func (v *View) Rows(q Query) ([]Row, error) {
	holders, err := v.withGroups(q.Who)
	if err != nil {
		return nil, err
	}
	targets, err := v.find(q.On)
	if err != nil {
		return nil, err
	}
	rows := []Row{}
	var visit func(n *schema.Node, path schema.Path, inherited []Row)
	visit = func(n *schema.Node, path schema.Path, inherited []Row) {
		for _, grant := range n.Grants {
			if holders == nil || holders[grant.Principal] {
				right := schema.Right{Principal: grant.Principal, Role: grant.Role, Condition: grant.Condition}
				inherited = append(slices.Clip(inherited), Row{Right: right, Through: path})
			}
		}
		for _, row := range inherited {
			if targets == nil && v.governs(row.Role, n) || targets[n] && v.bearsOn(row.Role, n) {
				row.Ref = schema.Ref{Kind: n.Kind, ID: n.ID, Path: path}
				rows = append(rows, row)
			}
		}
		for _, child := range n.Children {
			visit(child, path.Child(child.Name), inherited)
		}
	}
	visit(v.Root, "", nil)
	return rows, nil
}

func (v *View) governs(role string, n *schema.Node) bool {
	return slices.Contains(v.Rules.Role(role).Governs, n.Kind)
}

// bearsOn is wider than governs: asked about a folder, people also want to
// know who has a role on whatever is put in it.
func (v *View) bearsOn(role string, n *schema.Node) bool {
	holdable := func(kind schema.Kind) bool { return slices.Contains(v.Rules.Kinds[kind].Parents, n.Kind) }
	return v.governs(role, n) || slices.ContainsFunc(v.Rules.Role(role).Governs, holdable)
}

// withGroups returns who and their groups as a set, or nil for everyone.
func (v *View) withGroups(who []schema.Principal) (map[schema.Principal]bool, error) {
	if who == nil {
		return nil, nil
	}
	holders, groups := map[schema.Principal]bool{}, map[string]bool{}
	for _, principal := range who {
		known := !v.Live
		holders[principal] = true
		for _, account := range v.accounts {
			if account.Name == principal || schema.ByID(account.ID) == principal {
				known, holders[account.Name] = true, true
				for _, id := range account.Groups {
					groups[id] = true
				}
			}
		}
		if !known {
			return nil, fmt.Errorf("%s is not in the organization; check the spelling", principal)
		}
	}
	for _, account := range v.accounts {
		holders[account.Name] = holders[account.Name] || groups[account.ID]
	}
	return holders, nil
}

// find returns the objects that on names, or nil for all.
func (v *View) find(on string) (map[*schema.Node]bool, error) {
	if on == "" {
		return nil, nil
	}
	byPath, byName, known := map[*schema.Node]bool{}, map[*schema.Node]bool{}, map[string]bool{}
	for path, n := range v.Root.All() {
		known[string(path)] = true
		if string(path) == on || string(path) == strings.Trim(on, "/") {
			byPath[n] = true
		} else if n.Kind.IsLeaf() && n.Name == on {
			byName[n] = true
		}
	}
	switch {
	case len(byPath) > 0:
		return byPath, nil
	case len(byName) > 0:
		return byName, nil
	}
	return nil, fmt.Errorf("nothing is at %q; %s", on, suggest.Or(on, maps.Keys(known), "run orgtree access without --on to see the tree"))
}
