package bigquery

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const (
	teamOwner = "roles/dataform.teamFolderOwner"
	codeOwner = "roles/dataform.codeOwner"
)

// ownedBy spells the grants of a team folder that the given groups own.
func ownedBy(groups ...string) string {
	return "grants: {" + teamOwner + ": [group:" + strings.Join(groups, "@example.com, group:") + "@example.com]}"
}

// rigInGroups has an actor with no role but those of its groups, and fails the
// test if a team folder is ever without an owner.
func rigInGroups(t *testing.T, seed *schema.Tree, groups ...string) *rig {
	opts := sandbox.Options{ProjectRoles: []string{}, AfterWrite: func(state *schema.Node) {
		for _, team := range state.Children {
			if team.Kind == schema.TeamFolder && !slices.ContainsFunc(team.Grants, func(g schema.Grant) bool { return g.Role == teamOwner }) {
				t.Errorf("%s has no owner", team.Name)
			}
		}
	}}
	for _, group := range groups {
		opts.Groups = append(opts.Groups, "group:"+group+"@example.com")
	}
	return newRig(t, seed, opts)
}

// applyInRandomOrder runs one step at a time, in some order that respects the
// dependencies. It favours late steps, which are the ones to show a missing one.
func (r *rig) applyInRandomOrder(plan *reconcile.Plan, seed uint64) {
	r.t.Helper()
	if err := r.Preflight(r.t.Context(), plan); err != nil {
		r.t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(seed, 0))
	var chain []reconcile.Step
	for done := map[int]bool{}; len(chain) < len(plan.Steps); {
		ready := slices.DeleteFunc(slices.Clone(plan.Steps), func(s reconcile.Step) bool {
			return done[s.Number] || slices.ContainsFunc(s.DependsOn, func(n int) bool { return !done[n] })
		})
		next := ready[max(random.IntN(len(ready)), random.IntN(len(ready)))]
		done[next.Number], next.DependsOn = true, nil
		if len(chain) > 0 {
			next.DependsOn = []int{chain[len(chain)-1].Number}
		}
		chain = append(chain, next)
	}
	if err := reconcile.Apply(r.t.Context(), r, chain, nil).Err(); err != nil {
		r.t.Fatalf("%v, of:\n%s", err, describeSteps(plan.Steps))
	}
}

func describeSteps(steps []reconcile.Step) string {
	var text strings.Builder
	for _, s := range steps {
		fmt.Fprintln(&text, s.Number, s.Action, s.Path, s.Role, s.Principal, s.DependsOn)
	}
	return text.String()
}

func twoTeamFolders(a, b string) string { return "team_folders: {A: {" + a + "}, B: {" + b + "}}" }

var (
	beforeTrade = twoTeamFolders(ownedBy("a-old")+", folders: {X: {id: x}}", ownedBy("b-old")+", folders: {Y: {id: y}}")
	afterTrade  = twoTeamFolders(ownedBy("a-new")+", folders: {Y: {id: y}}", ownedBy("b-new")+", folders: {X: {id: x}}")
)

func TestTheActorKeepsAWayIn(t *testing.T) {
	for name, test := range map[string]struct {
		live, desired string
		groups        []string
		wantSteps     int
	}{
		"a swap of owners": {
			twoTeamFolders(ownedBy("old"), ownedBy("b")), twoTeamFolders(ownedBy("new"), ownedBy("b")),
			[]string{"old", "new", "b"}, 2,
		},
		"a swap as a subfolder moves out": {
			twoTeamFolders(ownedBy("old")+", folders: {X: {id: x}}", ownedBy("b")), twoTeamFolders(ownedBy("new"), ownedBy("b")+", folders: {X: {id: x}}"),
			[]string{"old", "new", "b"}, 3,
		},
		"a swap for two groups, as a subfolder moves in": {
			twoTeamFolders(ownedBy("old"), ownedBy("b")+", folders: {X: {id: x}}"), twoTeamFolders(ownedBy("new", "other")+", folders: {X: {id: x}}", ownedBy("b")),
			[]string{"old", "other", "b"}, 4,
		},
		"a handover to others, with work inside": {
			twoTeamFolders(ownedBy("old")+", folders: {X: {grants: {"+codeOwner+": group:x@example.com}}, Gone: }", ownedBy("b")),
			twoTeamFolders(ownedBy("new")+", folders: {X: {grants: {"+viewer+": bob@example.com}}}", ownedBy("b")),
			[]string{"old", "b"}, 5,
		},
		"a move to where the actor may only add": {
			twoTeamFolders(ownedBy("a")+", folders: {X: {id: x}}", "grants: {"+teamOwner+": bob@example.com, roles/dataform.teamFolderContributor: group:a@example.com}"),
			twoTeamFolders(ownedBy("a"), "grants: {"+teamOwner+": bob@example.com, roles/dataform.teamFolderContributor: group:a@example.com}, "+
				"folders: {X: {id: x, grants: {"+codeOwner+": group:a@example.com}}}"),
			[]string{"a"}, 2,
		},
		"two swaps and a trade of subfolders": {beforeTrade, afterTrade, []string{"a-old", "a-new", "b-old", "b-new"}, 6 + 2},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(effort.Pick(5, 20)) {
				r := rigInGroups(t, treeOf(t, test.live), test.groups...)
				plan := r.plan(treeOf(t, test.desired))
				if len(plan.Steps) != test.wantSteps {
					t.Fatalf("want %d steps, got:\n%s", test.wantSteps, describeSteps(plan.Steps))
				}
				r.applyInRandomOrder(plan, seed)
				for path, n := range r.sandbox.State().All() {
					if holds(n, actor, teamOwner) {
						t.Errorf("the actor still stands in on %s", path)
					}
				}
			}
		})
	}
}

// randomOwners draws two team folders with four folders between them. Each team
// folder has an owner among ours, the groups that the actor is in.
func randomOwners(t *testing.T, random *rand.Rand, ours []string) *schema.Tree {
	anyGroup := func() string { return fmt.Sprint("g", random.IntN(6)) }
	owners := func() string {
		return ownedBy([]string{ours[random.IntN(len(ours))], anyGroup()}[:1+random.IntN(2)]...)
	}
	tree := treeOf(t, twoTeamFolders(owners(), owners()))
	holders := slices.Clone(tree.Root.Children)
	for _, i := range random.Perm(4) {
		folder := &schema.Node{Kind: schema.Folder, ID: fmt.Sprint("f", i), Name: fmt.Sprint("f", i)}
		if random.IntN(2) == 0 {
			folder.Grants = []schema.Grant{{Role: []string{codeOwner, viewer}[random.IntN(2)], Principal: schema.Principal("group:" + anyGroup() + "@example.com")}}
		}
		parent := holders[random.IntN(len(holders))]
		parent.Children, holders = append(parent.Children, folder), append(holders, folder)
	}
	return tree
}

func TestRandomChangesOfOwnersLockNobodyOut(t *testing.T) {
	standIns := 0
	for seed := range uint64(effort.Pick(60, 1000)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 1))
			ours := []string{"g0", "g1", "g2", "g3"}[:2+random.IntN(3)]
			r, desired := rigInGroups(t, randomOwners(t, random, ours), ours...), randomOwners(t, random, ours)
			plan := r.plan(desired)
			r.applyInRandomOrder(plan, seed)
			if next := r.plan(desired); !next.IsEmpty() {
				t.Errorf("the next plan is:\n%s", describeSteps(next.Steps))
			}
			if slices.ContainsFunc(plan.Steps, func(s reconcile.Step) bool { return s.Principal == actor }) {
				standIns++
			}
		})
	}
	if standIns == 0 {
		t.Error("no plan needed the actor to stand in")
	}
}

func (r *rig) findings(desired *schema.Tree) (found []string) {
	r.t.Helper()
	live, err := r.Read(r.t.Context(), desired)
	if err != nil {
		r.t.Fatal(err)
	}
	d, err := diff.Compare(desired, live)
	if err != nil {
		r.t.Fatal(err)
	}
	for _, f := range reconcile.Order(d).Findings {
		if f.Code != schema.CodeNoActor {
			found = append(found, fmt.Sprint(f.Severity, " ", f.Code))
		}
	}
	return slices.Compact(found)
}

func TestWhatCannotKeepAnOwnerIsReported(t *testing.T) {
	keepingOne := strings.NewReplacer("[group:a-", "[ann@example.com, group:a-", "[group:b-", "[ann@example.com, group:b-")
	for name, test := range map[string]struct {
		live    string
		desired *schema.Tree
		want    []string
	}{
		"the last owner goes":             {twoTeamFolders(ownedBy("a"), ""), treeOf(t, twoTeamFolders("", "")), []string{"warning lockout"}},
		"nobody can stand in":             {beforeTrade, withoutActor(t, afterTrade), []string{"warning lockout", "blocked no-order"}},
		"the same, with owners that stay": {keepingOne.Replace(beforeTrade), withoutActor(t, keepingOne.Replace(afterTrade)), []string{"warning lockout"}},
	} {
		if got := newRig(t, treeOf(t, test.live), sandbox.Options{}).findings(test.desired); !slices.Equal(got, test.want) {
			t.Errorf("%s: the findings are %q, want %q", name, got, test.want)
		}
	}
}

func TestAFullPolicyIsChangedWithinItsLimits(t *testing.T) {
	full := func(grants string) *schema.Tree {
		return treeOf(t, "team_folders: {T: {grants: {"+viewer+": "+members("group", 248)+", "+grants+"}}}")
	}
	for seed := range uint64(4) {
		r := rigInGroups(t, full(editor+": group:e1@example.com, "+teamOwner+": group:old@example.com"), "old", "new")
		r.applyInRandomOrder(r.plan(full(editor+": group:e2@example.com, "+teamOwner+": group:new@example.com")), seed)
		r = rigInGroups(t, full(editor+": group:e1@example.com, "+teamOwner+": group:old@example.com"), "old", "new")
		r.applyInRandomOrder(r.plan(full(editor+": group:e1@example.com, "+teamOwner+": group:new@example.com")), seed)
	}

	r := newRig(t, full(editor+": [group:e1@example.com, group:e2@example.com]"), sandbox.Options{})
	overfull := full(editor + ": [group:e3@example.com, group:e4@example.com]")
	overfull.Ignore.Principals = []schema.Principal{"group:e1@example.com"}
	if got := r.findings(overfull); !slices.Equal(got, []string{"blocked illegal-end-state"}) {
		t.Errorf("with a grant that the tree may not revoke, the findings are %q", got)
	}
}
