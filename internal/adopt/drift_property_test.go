package adopt_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/adopt"
	cockroachsandbox "github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

// Each run imports a random organization, leaves parts of it out of the tree, and
// edits it by hand. Through the real client, drift must then name everyone whose
// access to a listed object has changed, and import --update must end the drift.
func TestDriftNamesEveryoneWhomAHandEditTouches(t *testing.T) {
	eachSeed(t, 150, func(t *testing.T, g *generator) {
		g.principals = slices.Concat(people, []schema.Principal{terraform, "group:dbas@example.com"})
		if g.rules == bigqueryRules {
			g.principals = append(g.principals, "allUsers", "domain:example.com")
		}
		seed := g.seed(12)
		tree := g.partialTree(t, seed)
		before, listed := reachOf(seed, tree), listedIDs(seed, tree)
		f := files{"t.yaml": marshal(t, tree)}
		if g.oneIn(2) {
			f["t.yaml"] = marshal(t, unpinned(f.load(t)))
		}

		actorsRoles := slices.DeleteFunc(slices.Clone(seed.Root.Grants), func(grant schema.Grant) bool { return grant.Principal != seed.Actor })
		for range 1 + g.IntN(3) {
			g.drift(seed.Root)
		}
		seed.Root.Grants = append(seed.Root.Grants, actorsRoles...)
		service := serve(t, seed, cockroachsandbox.Options{})

		found, live, err := workflow.Drift(t.Context(), service.Reader, f.load(t))
		must(t, err)
		var text strings.Builder
		report.Terminal{Out: &text}.Drift(found)
		for _, change := range changedReach(before, reachOf(seed, tree), listed) {
			if len(found.Differences) == 0 || !strings.Contains(text.String(), string(change.principal)) {
				t.Fatalf("nothing is said of %+v:\n%s\n%v\nlive:\n%s", change, &text, f, strings.Join(facts(seed.Root), "\n"))
			}
		}

		changed, err := adopt.Update(f.dir(), f.load(t), live)
		must(t, err)
		found, _, err = workflow.Drift(t.Context(), service.Reader, f.with(changed).load(t))
		must(t, err)
		if len(found.Differences) > 0 {
			t.Fatalf("after import --update: %+v\n%v", found.Differences, f.with(changed))
		}
	})
}

const terraform schema.Principal = "serviceAccount:tf-prod@acme.iam.gserviceaccount.com"

// partialTree returns a tree without drift that leaves out some assets, and
// perhaps the grants of one principal and of some objects. Every entry has its id.
func (g *generator) partialTree(t *testing.T, seed *schema.Tree) *schema.Tree {
	t.Helper()
	scope := &schema.Tree{Rules: seed.Rules, Project: seed.Project, Location: seed.Location, Actor: seed.Actor}
	tree, err := adopt.Import(scope, serve(t, seed, cockroachsandbox.Options{}).read(t, scope), adopt.Options{PinIDs: true})
	must(t, err)
	if g.oneIn(2) {
		tree.Ignore.Patterns = []schema.Pattern{"serviceAccount:tf-*"}
	}
	for _, n := range nodes(tree.Root)[1:] {
		n.Children = slices.DeleteFunc(n.Children, func(child *schema.Node) bool { return child.Kind == schema.Asset && g.oneIn(2) })
		if n.Kind != schema.UserFolder && g.oneIn(8) {
			n.Grants, n.UnmanagedGrants = nil, true
		}
	}
	return tree
}

// unpinned takes the id from each entry that a plain name of its own singles out.
func unpinned(tree *schema.Tree) *schema.Tree {
	uses := map[string]int{}
	for _, n := range nodes(tree.Root) {
		uses[n.Name]++
	}
	for _, n := range nodes(tree.Root) {
		if uses[n.Name] == 1 && n.Kind != schema.Asset && (n.Kind == schema.Cluster || n.Kind == schema.TeamFolder || slices.Contains(plainNames, n.Name)) {
			n.ID = ""
		}
	}
	return tree
}

// A reach is a role that a principal has on the object with some id.
type reach struct {
	id, role  string
	principal schema.Principal
}

// reachOf walks the true state for all that the tree does not ignore. The ids of
// the objects that exist are there too, without a role.
func reachOf(state, tree *schema.Tree) map[reach]bool {
	unmanaged := map[string]bool{}
	for _, n := range nodes(tree.Root) {
		unmanaged[n.ID] = n.UnmanagedGrants
	}
	all := map[reach]bool{}
	for _, carrier := range nodes(state.Root) {
		all[reach{id: carrier.ID}] = true
		for _, grant := range carrier.Grants {
			ignored := grant.Principal == state.Actor || grant.Principal == terraform && tree.Ignore.Patterns != nil
			for _, n := range nodes(carrier) {
				key := reach{n.ID, grant.Role, grant.Principal}
				all[key] = all[key] || !ignored && !unmanaged[carrier.ID]
			}
		}
	}
	return all
}

func listedIDs(state, tree *schema.Tree) map[string]bool {
	listed := map[string]bool{state.Root.ID: true}
	for _, n := range nodes(tree.Root) {
		listed[n.ID] = true
	}
	return listed
}

// changedReach returns what was gained or lost on the listed objects that still
// exist. A key that is false is held, but only by grants that the tree ignores.
func changedReach(before, after map[reach]bool, listed map[string]bool) (changed []reach) {
	for _, sides := range [][2]map[reach]bool{{before, after}, {after, before}} {
		for r := range sides[0] {
			if _, held := sides[1][r]; sides[0][r] && !held && r.role != "" && listed[r.id] && after[reach{id: r.id}] {
				changed = append(changed, r)
			}
		}
	}
	slices.SortFunc(changed, func(a, b reach) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
	return changed
}
