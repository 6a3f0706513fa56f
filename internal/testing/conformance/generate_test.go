package conformance

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/orgtree/orgtree/internal/cloud/bigquery"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	"github.com/orgtree/orgtree/schema"
)

// A ruleSet is a service and the limit, if any, that its cases press against.
type ruleSet struct {
	name       string
	bigQuery   bool
	folderCap  bool
	childCap   bool
	smallMoves bool
}

var ruleSets = []ruleSet{
	{name: "cockroach"},
	{name: "cockroach-at-max-folders", folderCap: true},
	{name: "cockroach-at-max-children", childCap: true},
	{name: "bigquery", bigQuery: true},
	{name: "bigquery-with-split-moves", bigQuery: true, smallMoves: true},
}

// A pair is a live tree, with every id, and the tree to turn it into.
type pair struct {
	ruleSet
	live, desired *schema.Tree
	pinned        bool
	// hasUnlisted is true if desired leaves out a leaf that stays. The end
	// state may then break a rule, although each tree is legal.
	hasUnlisted bool
}

// A shape is how large a pair is.
type shape struct{ folders, leaves, grants, people, names int }

type generator struct {
	*rand.Rand
	ruleSet
	shape
	ids int
}

// randomPair makes mostly small pairs, in which names and people collide often.
func randomPair(set ruleSet, seed uint64) pair {
	g := newGenerator(set, seed)
	g.shape = shape{folders: 1 + g.IntN(12), leaves: g.IntN(9), grants: g.IntN(12), people: 3, names: 5}
	unlisted := g.IntN(4) == 0
	if g.IntN(50) == 0 {
		g.shape = shape{folders: 65, leaves: 40, grants: 40, people: 8, names: 12}
		if unlisted {
			g.folders-- // room for the ignored one
		}
	}
	return g.pair(g.IntN(2) == 0, unlisted, []float64{0.3, 0.6, 1}[g.IntN(3)])
}

func newGenerator(set ruleSet, seed uint64) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(seed, 1)), ruleSet: set}
}

// pair makes a live tree, and a desired one in which each object and grant has
// been redrawn with the probability churn.
func (g *generator) pair(pinned, unlisted bool, churn float64) pair {
	p := pair{ruleSet: g.ruleSet, pinned: pinned, live: g.emptyTree(), desired: g.emptyTree()}
	if g.bigQuery {
		g.varyTeamFolders(&p, unlisted)
	}
	live, desired := g.newBuilder(p.live), g.newBuilder(p.desired)
	for i := range g.folders + g.leaves {
		live.add(g.newObject(i < g.folders), "")
	}
	for _, old := range live.added {
		n := &schema.Node{Kind: old.Kind, ID: old.ID, Name: old.Name}
		switch dropped := g.Float64() < churn/5; {
		case old.Kind.IsLeaf() && unlisted && g.IntN(3) == 0:
			p.hasUnlisted = true
		case dropped && old.Kind == schema.Folder:
			desired.add(g.newObject(true), "")
		case dropped && old.Kind == schema.Cluster:
			p.desired.Destroy = append(p.desired.Destroy, schema.Doomed{Name: old.Name, ID: old.ID})
			desired.add(g.newObject(false), "")
		default:
			if g.Float64() < churn/3 && (old.Kind == schema.Folder || old.Kind == schema.Asset && pinned) {
				n.Name = g.name(n.Kind)
			}
			home := live.parents[old].ID
			if g.Float64() < churn {
				home = ""
			}
			desired.add(n, home)
		}
	}
	if unlisted {
		p.hasUnlisted, p.desired.Ignore.Paths = true, []string{"**/" + ignoredName}
		live.add(&schema.Node{Kind: schema.Folder, ID: uuid(1_000_000), Name: ignoredName}, "")
	}
	g.addGrants(live, desired, churn)
	g.finish(p, live, desired)
	return p
}

const ignoredName = "ignored"

// varyTeamFolders sometimes swaps their names, or has one destroyed.
func (g *generator) varyTeamFolders(p *pair, unlisted bool) {
	teams := p.desired.Root.Children
	switch chance := g.IntN(8); {
	case chance == 0:
		teams[0].Name, teams[1].Name = teams[1].Name, teams[0].Name
	case chance == 1 && !unlisted:
		p.desired.Destroy = []schema.Doomed{{Name: teams[0].Name, ID: teams[0].ID}}
		p.desired.Root.Children = teams[1:]
	}
}

func (g *generator) emptyTree() *schema.Tree {
	tree := &schema.Tree{Root: &schema.Node{Kind: schema.Organization, ID: "root"}}
	if g.bigQuery {
		tree.Rules, tree.Project, tree.Location = bigquery.Rules(), "acme", "us-central1"
		tree.Actor = "serviceAccount:orgtree@acme.iam.gserviceaccount.com"
		tree.Root.Children = []*schema.Node{
			{Kind: schema.TeamFolder, Name: "Finance", ID: uuid(1_000_001)},
			{Kind: schema.TeamFolder, Name: "Growth", ID: uuid(1_000_002)},
			{Kind: schema.UserFolder, Name: "~", ID: "~"},
		}
		if g.smallMoves {
			tree.Rules.MoveSize = 4
		}
	} else {
		tree.Rules, tree.Actor, tree.ManagesRootGrants = cockroach.Rules(), "serviceAccount:orgtree", true
		for _, role := range []string{"CLUSTER_ADMIN", "FOLDER_ADMIN", "ORG_ADMIN"} {
			tree.Root.Grants = append(tree.Root.Grants, schema.Grant{Role: role, Principal: tree.Actor})
		}
	}
	tree.Limits = tree.Rules.Limits
	tree.Limits.Removals = schema.Unlimited
	if g.childCap || g.folders > tree.Limits.Folders {
		tree.Limits.Folders = schema.Unlimited
	}
	return tree
}

func uuid(n int) string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", n) }

func (g *generator) newObject(folder bool) *schema.Node {
	g.ids++
	n := &schema.Node{Kind: schema.Folder, ID: uuid(g.ids)}
	switch {
	case !folder && g.bigQuery:
		n.Kind = schema.Asset
	case !folder:
		n.Kind = schema.Cluster
		n.Settings = schema.Settings{Plan: "BASIC", Cloud: "GCP", Regions: []schema.Region{{Name: "us-central1"}}}
	}
	n.Name = g.name(n.Kind)
	return n
}

// name draws folders' and assets' names from one small pool.
func (g *generator) name(kind schema.Kind) string {
	if kind == schema.Cluster {
		return fmt.Sprintf("cluster-%d", g.ids)
	}
	return fmt.Sprintf("name-%d", g.IntN(g.names))
}

func (g *generator) person(i int) schema.Principal {
	if i == 0 {
		return "group:team@example.com"
	}
	return schema.Principal(fmt.Sprintf("p%d@example.com", i))
}

func (g *generator) addGrants(live, desired *builder, churn float64) {
	grant := func(n *schema.Node, grant schema.Grant) {
		if n != nil && !slices.Contains(n.Grants, grant) {
			n.Grants = append(n.Grants, grant)
		}
	}
	for range g.grants {
		n, drawn := g.drawGrant(live)
		grant(n, drawn)
		if g.Float64() < churn {
			grant(g.drawGrant(desired))
		} else if n != nil {
			grant(desired.byID[n.ID], drawn)
		}
	}
}

func (g *generator) drawGrant(b *builder) (*schema.Node, schema.Grant) {
	n := b.holders[g.IntN(len(b.holders))]
	if g.IntN(5) == 0 {
		n = b.added[g.IntN(len(b.added))]
	}
	roles := []string{"CLUSTER_ADMIN", "CLUSTER_DEVELOPER", "FOLDER_ADMIN"}
	switch {
	case n.Kind == schema.UserFolder:
		return nil, schema.Grant{}
	case g.bigQuery:
		roles = []string{"roles/dataform.codeViewer", "roles/dataform.codeOwner"}
	case n.Kind == schema.Cluster:
		roles = roles[:2]
	}
	return n, schema.Grant{Role: roles[g.IntN(len(roles))], Principal: g.person(g.IntN(g.people))}
}

// finish tightens the limits, and takes out the ids that a file would not have.
func (g *generator) finish(p pair, live, desired *builder) {
	limits := &p.desired.Limits
	if g.folderCap {
		limits.Folders = max(live.count(schema.Folder), desired.count(schema.Folder))
	}
	if g.childCap {
		limits.Children = 1
		for _, n := range slices.Concat(live.holders, desired.holders) {
			limits.Children = max(limits.Children, len(n.Children))
		}
	}
	p.live.Limits = *limits
	p.live.Teams = map[string][]schema.Principal{"everyone": nil}
	for i := range g.people {
		p.live.Teams["everyone"] = append(p.live.Teams["everyone"], g.person(i))
	}
	if !p.pinned && g.IntN(2) == 0 {
		addMovedFrom(p)
	}
	for _, n := range desired.added {
		// Assets share names with others, and cannot be created if not recognised.
		if live.byID[n.ID] == nil || !p.pinned && n.Kind != schema.Asset {
			n.ID = ""
		}
	}
	p.desired.Root.ID = ""
}

// addMovedFrom says where each folder was, wherever a file may and it would count.
func addMovedFrom(p pair) {
	live, desired := byPath(p.live.Root), byPath(p.desired.Root)
	for was, old := range live {
		for is, n := range desired {
			if is.kind == schema.Folder && n[0].ID == old[0].ID && desired[was] == nil && live[is] == nil {
				n[0].MovedFrom = was.path
			}
		}
	}
}

// A builder adds objects to a tree at random legal places.
type builder struct {
	*generator
	tree    *schema.Tree
	added   []*schema.Node
	holders []*schema.Node
	byID    map[string]*schema.Node
	parents map[*schema.Node]*schema.Node
}

func (g *generator) newBuilder(tree *schema.Tree) *builder {
	b := &builder{generator: g, tree: tree, byID: map[string]*schema.Node{}, parents: map[*schema.Node]*schema.Node{}}
	b.holders = []*schema.Node{tree.Root}
	if g.bigQuery {
		b.holders = slices.Clone(tree.Root.Children)
	}
	for _, n := range b.holders {
		b.byID[n.ID] = n
	}
	return b
}

// add puts n in the holder with the id home if it fits there, and else anywhere.
func (b *builder) add(n *schema.Node, home string) {
	parent := b.byID[home]
	for tries := 0; parent == nil || !b.fits(n, parent); tries++ {
		parent = b.holders[b.IntN(len(b.holders))]
		if tries > 8 && n.Kind != schema.Cluster {
			n.Name = fmt.Sprintf("name-%d", b.IntN(b.names+tries))
		}
	}
	parent.Children = append(parent.Children, n)
	b.added, b.byID[n.ID], b.parents[n] = append(b.added, n), n, parent
	if n.Kind == schema.Folder {
		b.holders = append(b.holders, n)
	}
}

func (b *builder) fits(n, parent *schema.Node) bool {
	depth := 0
	for a := parent; a != nil; a = b.parents[a] {
		if a.Kind == schema.Folder || a.Kind == schema.TeamFolder {
			depth++
		}
	}
	return (n.Kind != schema.Folder || depth < b.tree.Limits.Depth) &&
		!slices.ContainsFunc(parent.Children, func(sibling *schema.Node) bool { return sibling.Name == n.Name })
}

func (b *builder) count(kind schema.Kind) int {
	count := 0
	for _, n := range b.added {
		if n.Kind == kind {
			count++
		}
	}
	return count
}
