package conformance

import (
	"context"
	"fmt"
	"maps"
	"testing"

	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// stopAfter is a backend that fails every step after the first few.
type stopAfter struct {
	reconcile.Backend
	left int
}

func (b *stopAfter) Do(ctx context.Context, step reconcile.Step) (string, error) {
	if b.left--; b.left < 0 {
		return "", context.Canceled
	}
	return b.Backend.Do(ctx, step)
}

func TestStoppingAfterAnyStepOfTheModel(t *testing.T) {
	for _, set := range ruleSets {
		t.Run(set.name, func(t *testing.T) {
			outcomes, runs := map[rerun]int{}, 0
			forEachPair(t, set, cases(*modelPairs/4), func(t *testing.T, p pair, seed uint64) {
				plan := mustPlan(t, startModel(t, p), p.desired)
				steps := randomOrder(plan.Steps, seed)
				for done := 1; done < len(steps); done += 1 + len(steps)/16 {
					t.Run(fmt.Sprint(done), func(t *testing.T) {
						svc := startModel(t, p)
						reconcile.Apply(t.Context(), &stopAfter{svc, done}, steps, nil)
						outcome := p.judgeRerun(t, svc, plan)
						if outcomes[outcome]++; outcome != asPlanned {
							t.Log(outcome)
						}
						runs++
					})
				}
			})
			t.Logf("%d re-runs: %v", runs, outcomes)
			// Names collide far more often here than in a real tree, so some re-runs guess otherwise.
			if outcomes[asPlanned] < runs*3/4 && runs >= 100 {
				t.Errorf("only %d of %d re-runs ended as planned", outcomes[asPlanned], runs)
			}
		})
	}
}

// A rerun is how the run after an interrupted one ends. All but the first are
// limits that docs/guarantees.md states, and limits_test.go has an example of each.
type rerun string

const (
	asPlanned        rerun = "as planned"
	guessedOtherwise rerun = "guessed otherwise"
	pathReused       rerun = "a moved_from found a successor"
	claimedTwice     rerun = "two entries claimed one folder"
	rootIsFull       rerun = "the root is full"
)

// judgeRerun has a plain second run finish what the interrupted one left undone.
func (p pair) judgeRerun(t *testing.T, svc service, interrupted *reconcile.Plan) rerun {
	t.Helper()
	states := svc.states()
	first, stopped := states[0], len(states)-1
	plan := mustPlan(t, svc, p.desired)
	outcome := p.judgeRematching(t, first, states[stopped], interrupted, plan)
	if len(plan.Blocked) > 0 {
		if outcome == asPlanned && !hasFinding(plan, schema.CodeNoOrder) {
			t.Fatalf("the re-run is blocked: %v", plan.Blocked)
		}
		p.judgeBlocked(t, plan, states[stopped])
		if outcome == asPlanned {
			return rootIsFull
		}
		return outcome
	}
	if _, err := workflow.Apply(t.Context(), svc, plan, nil); err != nil {
		t.Fatal(err)
	}
	p.judgeConverged(t, svc)
	states = svc.states()
	if outcome == guessedOtherwise {
		p.judgeUnlisted(t, interrupted, p.endState(first, matchingOf(interrupted)), states[len(states)-1])
	}
	if outcome != asPlanned {
		// The first run was heading for another end state, and checkPair judges it by that one.
		states = states[stopped:]
	}
	p.judgeLeaks(t, states)
	return outcome
}

// judgeUnlisted fails unless the unlisted leaves end with the access that was planned.
func (p pair) judgeUnlisted(t *testing.T, plan *reconcile.Plan, planned, last *schema.Node) {
	t.Helper()
	for a, change := range changedAccess(p.grantedAccess(planned), p.grantedAccess(last)) {
		for _, o := range plan.Objects {
			if o.Desired == nil && o.Live.ID == a.ID && o.Kind.IsLeaf() {
				t.Fatalf("against the first plan, %s %ss %s on the unlisted %s", a.Who, change, a.Role, o.Before.Path)
			}
		}
	}
}

// judgeRematching fails if the second plan takes an entry for another object
// than the first did, unless that is down to guessing: the entry was guessed, or
// was taken to be new, or has no id and starts or ends in one that is matched otherwise.
// The other excuses are the two ways in which a moved_from can be misread.
func (p pair) judgeRematching(t *testing.T, first, stopped *schema.Node, interrupted, again *reconcile.Plan) rerun {
	t.Helper()
	was, is := matchingOf(interrupted), matchingOf(again)
	maps.DeleteFunc(is, func(_ *schema.Node, id string) bool {
		old, _ := find(first, id)
		return old == nil // the interrupted run created it
	})
	for entry, id := range is {
		if id != was[entry] && entry.ID == "" && isAt(stopped, id, entry.MovedFrom) && !isAt(first, id, entry.MovedFrom) {
			return pathReused
		}
	}
	for _, entry := range p.desired.Root.All() {
		// The first plan gave what this moved_from names to another entry, and the second does not.
		if entry.ID == "" && was[entry] != is[entry] && is[entry] != "" && isAt(first, is[entry], entry.MovedFrom) {
			return claimedTwice
		}
	}
	outcome, guesses := asPlanned, guessesOf(interrupted)
	startedInAGuessThatDiffers := func(id string) bool {
		for entry := range guesses {
			if folder, _ := find(first, was[entry]); was[entry] != is[entry] {
				if inside, _ := find(folder, id); inside != nil {
					return true
				}
			}
		}
		return false
	}
	var visit func(entry *schema.Node, parentDiffers bool)
	visit = func(entry *schema.Node, parentDiffers bool) {
		differs := was[entry] != is[entry]
		if differs {
			outcome = guessedOtherwise
			byGuess := was[entry] == "" || guesses[entry] != nil || entry.ID == "" && (parentDiffers || startedInAGuessThatDiffers(was[entry]))
			if !byGuess {
				t.Fatalf("%s was known to be %s, and is now taken for %q", entry.Name, was[entry], is[entry])
			}
		}
		for _, child := range entry.Children {
			visit(child, differs || parentDiffers)
		}
	}
	visit(p.desired.Root, false)
	return outcome
}

func isAt(state *schema.Node, id string, path schema.Path) bool {
	for at, n := range state.All() {
		if n.ID == id {
			return at == path
		}
	}
	return false
}
