package review

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// cloneTree copies as much as lets its nodes and their lists be edited.
func cloneTree(tree *schema.Tree) *schema.Tree {
	clone := *tree
	clone.Root = cloneNode(tree.Root)
	clone.Destroy = slices.Clone(tree.Destroy)
	return &clone
}

func cloneNode(node *schema.Node) *schema.Node {
	clone := *node
	clone.Grants, clone.Children = slices.Clone(node.Grants), slices.Clone(node.Children)
	for i, child := range clone.Children {
		clone.Children[i] = cloneNode(child)
	}
	return &clone
}

// principals yields, with repeats, all whom a comparison of tree must resolve.
func principals(tree *schema.Tree) iter.Seq[schema.Principal] {
	return func(yield func(schema.Principal) bool) {
		if tree.Actor != "" && !yield(tree.Actor) {
			return
		}
		for _, node := range tree.Root.All() {
			for _, grant := range node.Grants {
				if !yield(grant.Principal) {
					return
				}
			}
		}
	}
}

// withAccountsFor returns accounts and a made-up one for each principal of
// tree that they lack.
func withAccountsFor(accounts []schema.Account, tree *schema.Tree) []schema.Account {
	known := map[schema.Principal]bool{}
	for _, account := range accounts {
		known[account.Name], known[schema.ByID(account.ID)] = true, true
	}
	accounts = slices.Clone(accounts)
	for principal := range principals(tree) {
		if known[principal] {
			continue
		}
		known[principal] = true
		account := schema.Account{ID: madeUpID(len(accounts)), Name: principal}
		if id, ok := strings.CutPrefix(string(principal), "id:"); ok {
			account = schema.Account{ID: id}
		}
		accounts = append(accounts, account)
	}
	return accounts
}

// Made-up ids have a form that no service and no likely name has.
var madeUpIDs = regexp.MustCompile(`made-up-7c1e9b-\d{9}`)

func madeUpID(n int) string { return fmt.Sprintf("made-up-7c1e9b-%09d", n) }
