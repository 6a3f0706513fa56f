package bigquery

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A busyProject is one in which Ann works between orgtree's runs and, after any
// call, during them. The seed picks the trees and her choices; which calls she
// follows also depends on the order in which parallel ones arrive.
type busyProject struct {
	*rig
	t       *testing.T
	desired *schema.Tree

	mu      sync.Mutex
	random  *rand.Rand
	working bool
	actions int
	// assets are the ids of those that exist, by Ann's own count.
	assets map[string]bool
}

// randomLayout arranges the same pinned folders and assets, at most three levels deep.
func randomLayout(t *testing.T, random *rand.Rand) *schema.Tree {
	tree := treeOf(t, "limits: {max_removals: unlimited}\n"+twoTeamFolders("id: a, "+ownedBy("a"), "id: b, "+ownedBy("b")))
	shallow := slices.Clone(tree.Root.Children)
	holders := slices.Clone(shallow)
	add := func(kind schema.Kind, id string, among []*schema.Node) (n, parent *schema.Node) {
		n, parent = &schema.Node{Kind: kind, ID: id, Name: id}, among[random.IntN(len(among))]
		if random.IntN(3) == 0 {
			n.Grants = []schema.Grant{{Role: []string{viewer, codeOwner}[random.IntN(2)], Principal: "group:readers@example.com"}}
		}
		parent.Children = append(parent.Children, n)
		return n, parent
	}
	for _, i := range random.Perm(5) {
		folder, parent := add(schema.Folder, fmt.Sprint("pinned-folder-", i), shallow)
		if holders = append(holders, folder); parent.Kind == schema.TeamFolder {
			shallow = append(shallow, folder)
		}
	}
	for i := range 3 {
		add(schema.Asset, fmt.Sprint("pinned-asset-", i), holders)
	}
	return tree
}

func newBusyProject(t *testing.T, seed uint64) *busyProject {
	p := &busyProject{t: t, random: rand.New(rand.NewPCG(seed, 2)), assets: map[string]bool{}}
	live := randomLayout(t, p.random)
	p.desired = randomLayout(t, p.random)
	opts := sandbox.Options{PageSize: 3, Unknowns: sandbox.Unknowns{RefusesInOperation: seed%3 == 0}}
	if seed%2 == 0 {
		opts.MoveSize, p.desired.Rules.MoveSize = 4, 4
	}
	p.rig = newRig(t, live, withAnn(opts))
	for _, n := range live.Root.All() {
		if n.Kind == schema.Asset {
			p.assets[n.ID] = true
		}
	}
	callsPerAction := 5 + p.random.IntN(60)
	p.network.Set(faults.Fault{Match: func(*http.Request) bool { return true }, Hook: func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.working && p.random.IntN(callsPerAction) == 0 {
			p.act()
		}
	}})
	return p
}

// act has Ann create, share, move or delete something.
func (p *busyProject) act() {
	// She does not move the folders that orgtree has made: without an id in the
	// tree, one that is in her user folder cannot be told from a deleted one.
	var objects, movable, folders []string
	tops := []string{"", "teamFolders/a", "teamFolders/b"}
	for _, n := range p.sandbox.State().All() {
		if n.Kind != schema.Folder && n.Kind != schema.Asset {
			continue
		}
		object, hers := addressOfNode(n).String(), n.Creator == "ann@example.com"
		objects = append(objects, object)
		if n.Kind == schema.Asset || hers || strings.HasPrefix(n.ID, "pinned") {
			movable = append(movable, object)
		}
		if n.Kind == schema.Folder && hers {
			folders = append(folders, object)
		} else if n.Kind == schema.Folder && strings.HasPrefix(n.ID, "pinned") {
			tops = append(tops, object)
		}
	}
	pick := func(from ...[]string) string {
		all := slices.Concat(from...)
		return all[p.random.IntN(len(all))]
	}
	p.actions++
	ann, name := colleague{p.rig, true}, fmt.Sprint("hers-", p.actions)
	switch choice := p.random.IntN(10); {
	case choice < 3 || len(movable) == 0:
		if ann.saves(name, "sql", pick(tops, folders)) {
			p.assets[name] = true
		}
	case choice < 4:
		ann.creates(name, pick(tops))
	case choice < 6:
		ann.shares(pick(objects), pick([]string{viewer, codeOwner}), pick([]string{"user:eve@example.com", "group:readers@example.com", "allUsers"}))
	case choice < 9:
		// Her own folders are not nested, so that the tree always fits the depth limit.
		if object := pick(movable); slices.Contains(folders, object) {
			ann.moves(object, pick(tops))
		} else {
			ann.moves(object, pick(tops, folders, []string{"", ""}))
		}
	default:
		if object := pick(objects); ann.deletes(object) {
			delete(p.assets, strings.TrimPrefix(object, "repositories/"))
		}
	}
}

// setWorking starts or stops Ann's work during runs, and returns how much she has done.
func (p *busyProject) setWorking(working bool) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.working = working
	return p.actions
}

// mismatch says how the sandbox differs from the tree, if it does. It goes by
// the sandbox's own state, and passes over the pinned assets that Ann has deleted.
func (p *busyProject) mismatch() string {
	byPath, alive := map[schema.Path]*schema.Node{}, map[string]bool{}
	for path, n := range p.sandbox.State().All() {
		byPath[path], alive[n.ID] = n, true
	}
	for path, want := range p.desired.Root.All() {
		switch got := byPath[path]; {
		case path == "" || want.Kind == schema.Asset && !alive[want.ID]:
		case got == nil || alive[want.ID] && got.ID != want.ID:
			return fmt.Sprintf("%s is missing, or is a twin of the one that the tree pins", path)
		case !slices.EqualFunc(got.Grants, want.Grants, func(a, b schema.Grant) bool { return compareGrants(a, b) == 0 }):
			return fmt.Sprintf("%s has the grants %v", path, got.Grants)
		}
	}
	return ""
}

// checkNothingIsTakenForGone holds however much Ann does during the reading.
func (p *busyProject) checkNothingIsTakenForGone(plan *reconcile.Plan) {
	takenForGone := map[string]bool{}
	for _, o := range plan.Objects {
		if o.Live == nil {
			takenForGone[o.Desired.ID] = true
		}
	}
	for _, f := range plan.Findings {
		if f.Code == schema.CodeStaleID {
			takenForGone[f.Object.ID] = true
		}
	}
	for path, n := range p.sandbox.State().All() {
		if takenForGone[n.ID] {
			p.t.Fatalf("%s is taken to be gone", path)
		}
	}
}

// clearErrors are the ways in which a colleague's work can end a run.
var clearErrors = regexp.MustCompile(`someone has deleted it|kept moving|not empty|already in use|moved into itself|nested more than|` +
	`more than 4 resources|concurrent policy changes|the result was not confirmed|the plan is blocked`)

func (p *busyProject) checkError(err error) {
	if err != nil && (!clearErrors.MatchString(err.Error()) || errors.Is(err, errGarbled)) {
		p.t.Fatalf("the run ended with: %v", err)
	}
}

func (p *busyProject) runDrift(disturbed bool) {
	before := p.setWorking(disturbed)
	found, _, err := workflow.Drift(p.t.Context(), p.rig, p.desired)
	quiet := p.setWorking(false) == before
	if p.checkError(err); err != nil {
		return
	}
	p.checkNothingIsTakenForGone(found.Plan)
	if mismatch := p.mismatch(); quiet && mismatch != "" && len(found.Plan.Changes) == 0 {
		p.t.Fatalf("drift finds no change to make, but %s", mismatch)
	}
}

// finalCheck is the backend of a disturbed apply. It stops Ann for the reading
// that confirms the result, and spares the test the pauses before further ones.
type finalCheck struct {
	*busyProject
	cancel func()
}

func (f finalCheck) ReadWith(ctx context.Context, tree *schema.Tree, opts capability.ReadOptions) (*schema.Live, error) {
	f.setWorking(false)
	defer f.cancel()
	return f.rig.ReadWith(ctx, tree, opts)
}

func (p *busyProject) runApply(disturbed bool) error {
	ctx, cancel := context.WithCancel(p.t.Context())
	defer cancel()
	p.setWorking(disturbed)
	defer p.setWorking(false)
	plan, err := workflow.Plan(ctx, p.rig, p.desired)
	if err != nil {
		return err
	}
	p.checkNothingIsTakenForGone(plan)
	if _, err := workflow.Apply(ctx, finalCheck{p, cancel}, plan, nil); err != nil {
		return fmt.Errorf("%w: %q, after:\n%s", err, plan.Blocked, describeSteps(plan.Steps))
	}
	if mismatch := p.mismatch(); mismatch != "" && (len(plan.Steps) > 0 || !disturbed) {
		p.t.Fatalf("the apply reports success, but %s", mismatch)
	}
	return nil
}

func (p *busyProject) checkNoAssetIsLost() {
	alive := map[string]bool{}
	for _, n := range p.sandbox.State().All() {
		if n.Kind == schema.Asset {
			alive[n.ID] = true
		}
	}
	if !maps.Equal(alive, p.assets) {
		p.t.Fatalf("the assets are %v, want %v", alive, p.assets)
	}
}

func TestAColleagueAtWork(t *testing.T) {
	failed, runs := 0, 0
	for seed := range uint64(effort.Pick(16, 300)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := newBusyProject(t, seed)
			for range 3 {
				for range 4 {
					p.act()
				}
				p.runDrift(p.random.IntN(2) == 0)
				err := p.runApply(true)
				if runs++; err != nil {
					failed++
				}
				p.checkError(err)
				p.checkNoAssetIsLost()
			}
			if err := p.runApply(false); err != nil {
				t.Fatalf("undisturbed: %v", err)
			}
			p.checkNoAssetIsLost()
		})
	}
	t.Logf("%d of %d disturbed applies ended with an error", failed, runs)
}
