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
}

// A shape says how large a pair is, and what may occur in it.
type shape struct {
	folders, leaves, grants, people, names int
	// groups overlap and nest.
	groups int
	// allRoles adds those that only move, create or grant.
	allRoles bool
	// namesakes lets clusters, and assets in the user folder, share a name.
	namesakes bool
}

type generator struct {
	*rand.Rand
	ruleSet
	shape
	ids int
	// principals are those to draw grants for.
	principals []schema.Principal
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
	g.groups, g.allRoles, g.namesakes = g.IntN(4), g.IntN(2) == 0, g.IntN(4) == 0
	p := g.pair(g.IntN(2) == 0, unlisted, []float64{0.3, 0.6, 1}[g.IntN(3)])
	if g.bigQuery {
		return p
	}
	g.leaveGroupsARole(p)
	if g.IntN(2) == 0 {
		g.addSingleRoleGroup(p)
		g.changeSettings(p)
	}
	return p
}

func newGenerator(set ruleSet, seed uint64) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(seed, 1)), ruleSet: set}
}

// pair makes a live tree, and a desired one in which each object and grant has
// been redrawn with the probability churn.
func (g *generator) pair(pinned, unlisted bool, churn float64) pair {
	p := pair{ruleSet: g.ruleSet, pinned: pinned, live: g.emptyTree(), desired: g.emptyTree()}
	p.live.Teams = g.drawPrincipals()
	g.principals = p.live.Teams[everyone]
	if g.bigQuery {
		g.varyTeamFolders(&p, unlisted)
	}
	live, desired := g.newBuilder(p.live), g.newBuilder(p.desired)
	for i := range g.folders + g.leaves {
		n := g.newObject(i < g.folders)
		if g.namesakes && n.Kind == schema.Cluster {
			n.Name = fmt.Sprint("namesake-", g.IntN(g.names))
		}
		live.add(n, "")
	}
	for _, old := range live.added {
		n := &schema.Node{Kind: old.Kind, ID: old.ID, Name: old.Name}
		switch dropped := g.Float64() < churn/5; {
		case old.Kind.IsLeaf() && unlisted && g.IntN(3) == 0:
			// It stays, unlisted, with its grants.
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
		p.desired.Ignore.Paths = []string{"**/" + ignoredName}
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
		if g.allRoles {
			tree.Root.Grants = append(tree.Root.Grants, schema.Grant{Role: "ORG_ADMIN", Principal: founder})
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
	case g.allRoles && n.Kind == schema.Organization:
		roles = append(roles, "FOLDER_MOVER", "ORG_ADMIN")
	case g.allRoles:
		roles = append(roles, "FOLDER_MOVER", "CLUSTER_CREATOR")
	}
	return n, schema.Grant{Role: roles[g.IntN(len(roles))], Principal: g.principals[g.IntN(len(g.principals))]}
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
	if !p.pinned && g.IntN(2) == 0 {
		addMovedFrom(p)
	}
	for _, n := range desired.added {
		// An asset cannot be created if it is not recognised, and namesakes need ids.
		needsID := n.Kind == schema.Asset || n.Kind == schema.Cluster && g.namesakes
		if live.byID[n.ID] == nil || !p.pinned && !needsID {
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
