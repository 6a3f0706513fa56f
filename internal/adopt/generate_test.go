package adopt_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/schema"
)

// A generator makes random live states, and changes them as people do by hand.
type generator struct {
	*rand.Rand
	rules      *schema.Rules
	principals []schema.Principal
	// names are few, so that they repeat.
	names  []string
	nextID int
}

var (
	plainNames = []string{"Alpha", "Beta", "Gamma", "Delta Two", "007", "null", "2024-01-01", "Ann's"}
	oddNames   = []string{"", "~", " padded ", "a/b", `c\d`, "x: y", "#1", "[q]", "*", "<<", "Größe", "tab\t\u2028\n", "alpha"}
)

// eachSeed runs test with a generator for each backend and seed. Only a long
// run tries all the seeds.
func eachSeed(t *testing.T, seeds int, test func(*testing.T, *generator)) {
	if testing.Short() {
		seeds /= 2
	}
	seeds = effort.Pick(max(seeds/5, 1), seeds)
	for _, rules := range []*schema.Rules{cockroachRules, bigqueryRules} {
		for seed := range uint64(seeds) {
			g := &generator{rand.New(rand.NewPCG(seed, 0)), rules, people, slices.Concat(plainNames, oddNames), 1000}
			if !t.Run(fmt.Sprint(rules.Backend, "/", seed), func(t *testing.T) { test(t, g) }) {
				break
			}
		}
	}
}

func pick[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) scope() *schema.Tree {
	if g.rules == cockroachRules {
		return &schema.Tree{Rules: g.rules}
	}
	return &schema.Tree{Rules: g.rules, Project: "acme", Location: "us-central1"}
}

func (g *generator) organization(size int) *schema.Node {
	root := &schema.Node{Kind: schema.Organization, ID: uuid(999), Name: "acme"}
	if g.rules == bigqueryRules {
		root.Children = []*schema.Node{{Kind: schema.TeamFolder, Name: "First", ID: uuid(998)}, {Kind: schema.TeamFolder, Name: "Second", ID: uuid(997)}}
	}
	for range size {
		g.create(root)
		g.grant(pick(g, nodes(root)))
	}
	return root
}

func nodes(root *schema.Node) (all []*schema.Node) {
	for _, n := range root.All() {
		all = append(all, n)
	}
	return all
}

// parentFor picks a place for n outside itself.
func (g *generator) parentFor(root, n *schema.Node) *schema.Node {
	inside := nodes(n)
	return pick(g, slices.DeleteFunc(nodes(root), func(parent *schema.Node) bool {
		return slices.Contains(inside, parent) || !slices.Contains(g.rules.Kinds[n.Kind].Parents, parent.Kind)
	}))
}

func (g *generator) create(root *schema.Node) {
	g.nextID++
	n := &schema.Node{Kind: schema.Folder, Name: pick(g, g.names), ID: uuid(g.nextID)}
	switch leaf := g.oneIn(3); {
	case leaf && g.rules == cockroachRules:
		n.Kind, n.Name = schema.Cluster, fmt.Sprint("cluster-", g.IntN(30))
	case leaf:
		n.Kind = schema.Asset
	}
	g.configure(n)
	parent := g.parentFor(root, n)
	parent.Children = append(parent.Children, n)
}

func (g *generator) configure(n *schema.Node) {
	if g.rules.Settings == nil || n.Kind == schema.Organization {
		return
	}
	if n.Kind == schema.Cluster {
		n.Settings = pick(g, []schema.Settings{
			{Plan: "BASIC", Regions: []schema.Region{{Name: "us-east1"}}, RequestUnitLimit: schema.Unlimited, StorageMiBLimit: schema.Unlimited},
			{Plan: "STANDARD", Regions: []schema.Region{{Name: "us-east1"}, {Name: "us-west1"}}, PrimaryRegion: "us-west1", VCPUs: 2 << g.IntN(3)},
			{Plan: "ADVANCED", Regions: []schema.Region{{Name: "us-east1", Nodes: 3 + g.IntN(3)}}, VCPUs: 4, StorageGiB: 100 << g.IntN(2)},
		})
		n.Settings.Cloud, n.Settings.DeleteProtection = "GCP", new(g.oneIn(2))
	}
	n.Settings.Labels = pick(g, []map[string]string{nil, {"env": "prod"}, {"env": "no", "cost": "007"}, {"empty": ""}})
}

// grant gives a few principals one role on n.
func (g *generator) grant(n *schema.Node) {
	roles := slices.DeleteFunc(slices.Clone(g.rules.Roles), func(r schema.Role) bool { return r.Implicit || !slices.Contains(r.Scopes, n.Kind) })
	if len(roles) == 0 {
		return
	}
	role := pick(g, roles[:min(3, len(roles))]).Name
	for range 1 + g.IntN(3) {
		if grant := (schema.Grant{Role: role, Principal: pick(g, g.principals)}); !slices.Contains(n.Grants, grant) {
			n.Grants = append(n.Grants, grant)
		}
	}
}

// drift makes one change by hand.
func (g *generator) drift(root *schema.Node) {
	n := pick(g, nodes(root))
	movable := g.rules.Kinds[n.Kind].Movable
	detach := func() {
		for _, parent := range nodes(root) {
			parent.Children = slices.DeleteFunc(parent.Children, func(child *schema.Node) bool { return child == n })
		}
	}
	switch change := g.IntN(8); {
	case change == 0:
		g.create(root)
	case change == 1:
		g.grant(n)
	case change == 2:
		g.configure(n)
	case change == 3 && movable:
		detach()
	case change == 4 && movable && n.Kind != schema.Cluster:
		n.Name = pick(g, g.names)
	case change <= 6 && movable:
		detach()
		parent := g.parentFor(root, n)
		parent.Children = append(parent.Children, n)
	default:
		n.Grants = slices.DeleteFunc(n.Grants, func(schema.Grant) bool { return g.oneIn(2) })
	}
}
