package conformance

import (
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// These are small cases of the limits on a re-run that
// docs/guarantees.md states, each with its exact outcome.

func TestARerunMayGuessOtherwise(t *testing.T) {
	p := writtenPair(t,
		`folders: {One: {folders: {Prod: }}, Two: {folders: {Prod: }}}`,
		`folders: {One: , Two: , Prod: }`)
	// With two old folders called Prod there is no guess. With one left, there is.
	svc, first := stopAfterSteps(t, p, []string{"create Prod", "delete Two/Prod", "delete One/Prod"}, 2)
	wantSteps(t, mustPlan(t, svc, p.desired), []string{"move Prod"})
	if outcome := p.judgeRerun(t, svc, first); outcome != guessedOtherwise {
		t.Errorf("the re-run ended with: %s", outcome)
	}
}

func TestARerunMayFindASuccessorAtAMovedFrom(t *testing.T) {
	p := writtenPair(t,
		`folders: {Old: {folders: {Next: , Live: }}, Team: {clusters: {pay-db: }}}`,
		`folders: {New: {moved_from: Old, folders: {Live: {moved_from: Old/Next}}}, Crew: {clusters: {pay-db: }, folders: {Past: {moved_from: Old/Live}}}}`)
	// Past is in its folder, but that is only guessed to be Crew, which happens
	// after moved_from has had its turn. By then Old/Live is the former Next.
	svc, first := stopAfterSteps(t, p, []string{"rename Crew", "move Crew/Past", "rename New", "rename New/Live"}, 2, 4)
	wantSteps(t, mustPlan(t, svc, p.desired), []string{
		"create Crew", "move Crew/Past", "rename New", "create New/Live", "move Crew/pay-db", "delete Team/Past", "delete Team",
	})
	if outcome := p.judgeRerun(t, svc, first); outcome != pathReused {
		t.Errorf("the re-run ended with: %s", outcome)
	}
}

func TestAnEntryInPlaceMayWinOverAMovedFromInsideIt(t *testing.T) {
	p := writtenPair(t,
		`folders: {Old: {folders: {Prod: }}, Spare: }`,
		`folders: {New: {moved_from: Old, folders: {Prod: {moved_from: Spare, folders: {Past: {moved_from: Old/Prod}}}}}}`)
	plan := mustPlan(t, startModel(t, p), p.desired)
	wantSteps(t, plan, []string{"rename New", "create New/Prod/Past", "delete Spare"})
	if !hasFinding(plan, schema.CodeStaleMovedFrom) {
		t.Errorf("no warning says that Past's moved_from finds nothing: %v", plan.Warnings)
	}
}

func TestARerunMayFindTheRootFull(t *testing.T) {
	withIDs := strings.NewReplacer("ID1", uuid(1), "ID2", uuid(2), "ID3", uuid(3), "ID4", uuid(4), "ID5", uuid(5)).Replace
	p := writtenPair(t, withIDs(`
limits: {max_children: 2}
folders:
  Top:
    id: ID1
    folders:
      Inner:
        id: ID3
        grants: {FOLDER_ADMIN: ann@example.com}
        folders: {Mid: {id: ID4, grants: {FOLDER_ADMIN: ann@example.com}}}
  Inner: {id: ID2, folders: {Low: {id: ID5}}, clusters: {pay-db: }}`), withIDs(`
limits: {max_children: 2}
folders:
  Top:
    id: ID1
    grants: {FOLDER_ADMIN: ann@example.com}
    folders:
      Inner: {id: ID2, grants: {CLUSTER_ADMIN: bob@example.com}}
      Mid: {id: ID4, folders: {Low: {id: ID5, clusters: {pay-db: }}}}
  Upper: {id: ID3}`))
	p.childCap = true
	// The root is full, so Upper rides through Top inside Inner, and there inherits
	// Ann's role. That is no leak, as Upper had the role at the start. But if the
	// apply stops before steps 7 and 8, the re-run cannot know that.
	svc, first := stopAfterSteps(t, p, []string{
		"move Top/Mid", "move Top/Mid/Low", "move Top/Mid/Low/pay-db", "revoke Upper", "rename Top/orgtree",
		"move Top/Inner/orgtree", "move Top/Inner", "move Upper", "grant Top", "revoke Top/Mid", "grant Top/Inner",
	}, 1, 2, 3, 4, 5, 6, 9, 10, 11)
	if outcome := p.judgeRerun(t, svc, first); outcome != rootIsFull {
		t.Errorf("the re-run ended with: %s", outcome)
	}
}

// writtenPair makes a pair from the bodies of two tree files.
func writtenPair(t *testing.T, live, desired string) pair {
	p := pair{live: treetest.Tree(t, live), desired: treetest.Tree(t, desired)}
	p.live.Root = treetest.Live(t, live).Root
	p.live.Teams = map[string][]schema.Principal{everyone: {"ann@example.com", "bob@example.com"}}
	return p
}

// stopAfterSteps checks that the plan is as expected, and runs only some of its steps.
func stopAfterSteps(t *testing.T, p pair, want []string, numbers ...int) (service, *reconcile.Plan) {
	t.Helper()
	svc := startModel(t, p)
	plan := mustPlan(t, svc, p.desired)
	wantSteps(t, plan, want)
	var some []reconcile.Step
	for _, number := range numbers {
		some = append(some, plan.Steps[number-1])
	}
	if err := reconcile.Apply(t.Context(), svc, some, nil).Err(); err != nil {
		t.Fatal(err)
	}
	return svc, plan
}

func wantSteps(t *testing.T, plan *reconcile.Plan, want []string) {
	t.Helper()
	var got []string
	for _, step := range plan.Steps {
		path, _, _ := strings.Cut(string(step.Path), "-tmp-")
		got = append(got, string(step.Action)+" "+path)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the steps are %q, want %q", got, want)
	}
}
