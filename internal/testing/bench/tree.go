package main

import (
	"slices"

	"github.com/google/uuid"

	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	"github.com/orgtree/orgtree/schema"
)

const actor = "serviceAccount:orgtree"

// A scenario is one organization before and after a change. An object has the
// same id in both, unless it is new and has none.
type scenario struct {
	name          string
	before, after *schema.Tree
}

// people lists all but the actor who hold a grant before or after.
func (s scenario) people() []schema.Principal {
	var people []schema.Principal
	for _, tree := range []*schema.Tree{s.before, s.after} {
		for _, node := range tree.Root.All() {
			for _, g := range node.Grants {
				if g.Principal != actor {
					people = append(people, g.Principal)
				}
			}
		}
	}
	slices.Sort(people)
	return slices.Compact(people)
}

// A part is something that a folder or cluster holds.
type part func(holder *schema.Node)

func organization(parts ...part) *schema.Tree {
	root := &schema.Node{Kind: schema.Organization}
	for _, role := range []string{"ORG_ADMIN", "FOLDER_ADMIN", "CLUSTER_ADMIN"} {
		grant(role, actor)(root)
	}
	all(parts...)(root)
	rules := cockroach.Rules()
	return &schema.Tree{Rules: rules, Limits: rules.Limits, Actor: actor, Root: root}
}

func folder(name string, parts ...part) part { return renamed(name, name, parts...) }

// renamed is the folder that was called from.
func renamed(from, name string, parts ...part) part {
	return object(schema.Node{Kind: schema.Folder, Name: name, ID: idOf(from)}, parts)
}

func newFolder(name string, parts ...part) part {
	return object(schema.Node{Kind: schema.Folder, Name: name}, parts)
}

func cluster(name string, parts ...part) part {
	settings := schema.Settings{Plan: "STANDARD", Cloud: "GCP", Regions: []schema.Region{{Name: "us-central1"}}, VCPUs: 2}
	return object(schema.Node{Kind: schema.Cluster, Name: name, ID: idOf(name), Settings: settings}, parts)
}

func object(node schema.Node, parts []part) part {
	return func(holder *schema.Node) {
		child := node
		all(parts...)(&child)
		holder.Children = append(holder.Children, &child)
	}
}

func grant(role string, principal schema.Principal) part {
	return func(holder *schema.Node) {
		holder.Grants = append(holder.Grants, schema.Grant{Role: role, Principal: principal})
	}
}

func all(parts ...part) part {
	return func(holder *schema.Node) {
		for _, add := range parts {
			add(holder)
		}
	}
}

// times joins the parts numbered from 0 to n-1.
func times(n int, nth func(i int) part) part {
	return func(holder *schema.Node) {
		for i := range n {
			nth(i)(holder)
		}
	}
}

func idOf(name string) string { return uuid.NewSHA1(uuid.NameSpaceURL, []byte(name)).String() }
