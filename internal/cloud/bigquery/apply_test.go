package bigquery

import (
	"context"
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func TestTheExampleProject(t *testing.T) {
	fixture := func(name string) *schema.Tree {
		tree, err := schema.Load("../../../fixtures/bigquery/"+name, Rules())
		if err != nil {
			t.Fatal(err)
		}
		return tree
	}
	live := fixture("live.yaml")
	r := newRig(t, live, sandbox.Options{})
	if steps := r.plan(live).Steps; len(steps) > 0 {
		t.Errorf("the seed differs from itself by %+v", steps)
	}
	before := map[schema.Path]string{}
	for path, n := range r.sandbox.State().All() {
		before[path] = n.ID
	}
	r.converge(fixture("orgtree.yaml"))
	for from, to := range map[schema.Path]schema.Path{
		"Finance/FY2025/Year-end close":     "Finance/Closed years/FY2025/Year-end close",
		"Finance/FY2026/forecast v2 FINAL":  "Finance/FY2026/Revenue forecast",
		"Finance/Payroll/Salary bands":      "People/Payroll/Salary bands",
		"Finance/Misc/Churn by cohort":      "Marketing/Churn by cohort",
		"Growth/Pricing/Plan mix":           "Finance/Pricing/Plan mix",
		"Data Science/Models/Fraud scoring": "Data Science/Models/Fraud scoring",
	} {
		if got := r.ref(to).ID; got != before[from] {
			t.Errorf("%s is not the asset that was at %s", to, from)
		}
	}
}

// A largeMove takes the folder Big from one team to another. The tree lists
// none of its assets.
type largeMove struct {
	// assets counts those in each subfolder, and under "" those in Big itself.
	assets map[string]int
	// maxWrites keeps the split from growing dearer. It includes the holding folders.
	maxWrites int
}

var largeMoves = map[string]largeMove{
	"250 resources in subfolders":   {map[string]int{"A": 49, "B": 49, "C": 49, "D": 49, "E": 49}, 13},
	"250, one subfolder over limit": {map[string]int{"A": 110, "B": 90, "C": 47}, 33},
	"130 assets directly in it":     {map[string]int{"": 130}, 65},
}

// tree puts Big in the given team folder, with or without its assets.
func (m largeMove) tree(t testing.TB, team schema.Path, withAssets bool) *schema.Tree {
	tree := treeOf(t, `
team_folders:
  From: {grants: {roles/dataform.teamFolderOwner: ann@example.com}}
  To: {grants: {roles/dataform.teamFolderOwner: bob@example.com}}`)
	grants := []schema.Grant{{Role: viewer, Principal: "cy@example.com"}}
	big := &schema.Node{Kind: schema.Folder, Name: "Big", MovedFrom: "From/Big", Grants: grants}
	for name, count := range m.assets {
		folder := big
		if name != "" {
			folder = &schema.Node{Kind: schema.Folder, Name: name, Grants: grants}
			big.Children = append(big.Children, folder)
		}
		for i := 0; withAssets && i < count; i++ {
			folder.Children = append(folder.Children, &schema.Node{Kind: schema.Asset, Name: fmt.Sprint("query ", i), Grants: grants})
		}
	}
	for path, n := range tree.Root.All() {
		if path == team {
			n.Children = append(n.Children, big)
		}
	}
	return tree
}

// start returns a sandbox before the move, and a check that all it held has
// arrived, with its ids and direct grants, and that nothing else is left.
func (m largeMove) start(t *testing.T, opts sandbox.Options) (r *rig, checkArrived func()) {
	r = newRig(t, m.tree(t, "From", true), opts)
	want := r.node("From").Children
	return r, func() {
		t.Helper()
		if diff := cmp.Diff(want, r.node("To").Children); diff != "" || len(r.node("From").Children) > 0 {
			t.Errorf("left behind: %+v; at the destination:\n%s", r.node("From").Children, diff)
		}
	}
}

func TestALargeFolderMovesInOneApply(t *testing.T) {
	for name, move := range largeMoves {
		t.Run(name, func(t *testing.T) {
			// By the stricter reading of the limit.
			r, checkArrived := move.start(t, sandbox.Options{Unknowns: sandbox.Unknowns{SizeCountsItself: true}})
			plan := r.converge(move.tree(t, "To", false))
			checkArrived()
			if writes := r.network.Counts().Writes; writes > move.maxWrites || plan.Duration == 0 {
				t.Errorf("took %d writes, want at most %d; expected to last %s", writes, move.maxWrites, plan.Duration)
			}
		})
	}
}

func TestALargeMoveInterruptedAtAnyWriteIsFinished(t *testing.T) {
	stride := effort.Pick(5, 1)
	if testing.Short() {
		stride = 8
	}
	for name, move := range largeMoves {
		desired := move.tree(t, "To", false)
		whole, _ := move.start(t, sandbox.Options{})
		writes := len(whole.plan(desired).Steps)
		for n := 1; n <= writes; n += stride {
			t.Run(fmt.Sprintf("%s/after write %d", name, n), func(t *testing.T) {
				t.Parallel()
				r, checkArrived := move.start(t, sandbox.Options{})
				r.applyAndDieAfter(n, desired)
				r.converge(desired)
				checkArrived()
			})
		}
	}
}

// applyAndDieAfter lets exactly n writes land, and never hears of the last.
func (r *rig) applyAndDieAfter(n int, desired *schema.Tree) {
	r.t.Helper()
	ctx, die := context.WithCancel(r.t.Context())
	defer die()
	var writes atomic.Int64
	tooLate := func(req *http.Request) bool { return req.Method != http.MethodGet && writes.Add(1) > int64(n) }
	steps := r.plan(desired).Steps
	r.network.Set(faults.Fault{Nth: n, Mode: faults.LoseReply, Hook: die}, faults.Fault{Match: tooLate, Mode: faults.LoseRequest})
	if result := reconcile.Apply(ctx, r, steps, nil); len(result.Done) >= n {
		r.t.Fatalf("%d steps were done with %d writes, the last unanswered", len(result.Done), n)
	}
	r.network.Set()
	r.reconnect(Config{})
}
