package conformance

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

var modelPairs = flag.Int("pairs", effort.Pick(100, 1000), "random pairs for each rule set to try against the model")

// A service is a backend whose every state is on record.
type service struct {
	reconcile.Backend
	// states returns the state at the start and after each write.
	states func() []*schema.Node
	// refusals returns what the service refused, even if a retry then worked.
	refusals func() []string
}

func startModel(_ *testing.T, p pair) service {
	states := []*schema.Node{clone(p.live.Root)}
	return service{
		Backend:  newModel(p, func(state *schema.Node) { states = append(states, state) }),
		states:   func() []*schema.Node { return states },
		refusals: func() []string { return nil },
	}
}

// cases shrinks a number of cases under -short.
func cases(n int) uint64 {
	if testing.Short() {
		n = max(1, n/6)
	}
	return uint64(n)
}

// forEachPair runs check on the first n pairs of a rule set.
func forEachPair(t *testing.T, set ruleSet, n uint64, check func(t *testing.T, p pair, seed uint64)) {
	for seed := range n {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := randomPair(set, seed)
			logOnFailure(t, p.String)
			check(t, p, seed)
		})
	}
}

func logOnFailure(t *testing.T, text func() string) {
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(text())
		}
	})
}

func mustPlan(t *testing.T, reader reconcile.Reader, tree *schema.Tree) *reconcile.Plan {
	t.Helper()
	plan, err := workflow.Plan(t.Context(), reader, tree)
	if err != nil {
		t.Fatal(err)
	}
	logOnFailure(t, func() string {
		var text strings.Builder
		for _, step := range plan.Steps {
			fmt.Fprintln(&text, step.Number, report.StepLine(step), step.DependsOn)
		}
		return text.String()
	})
	return plan
}

// A tally sums up the pairs of one rule set.
type tally struct{ pairs, illegal, noOrder, guessed, interrupted, steps, bound int }

func (c tally) ratio() float64 { return float64(c.steps) / float64(c.bound) }

// checkPair applies p as planned and in a random order, each on a new service.
func checkPair(t *testing.T, p pair, seed uint64, start func(*testing.T, pair) service, sum *tally) {
	sum.pairs++
	for _, shuffled := range []bool{false, true} {
		svc := start(t, p)
		plan := mustPlan(t, svc, p.desired)
		if len(plan.Blocked) > 0 {
			p.judgeBlocked(t, plan, svc.states()[0])
			if hasFinding(plan, schema.CodeNoOrder) {
				sum.noOrder++
			} else {
				sum.illegal++
			}
			return
		}
		steps := plan.Steps
		if shuffled {
			steps = randomOrder(steps, seed)
		}
		if err := reconcile.Apply(t.Context(), svc, steps, nil).Err(); err != nil {
			t.Fatalf("shuffled = %t: %v", shuffled, err)
		}
		states := svc.states()
		first, last := states[0], states[len(states)-1]
		p.judgeConverged(t, svc)
		p.judgeLeaks(t, states)
		p.judgeInterruptions(t, plan, states)
		if !shuffled {
			p.judgeReview(t, plan, first, last)
			sum.guessed += p.judgeGuesses(t, plan, first)
		}
		if p.pinned && shuffled {
			sum.steps, sum.bound = sum.steps+len(steps), sum.bound+p.lowerBound(first, last)+p.updates(first)
			sum.interrupted += min(1, len(plan.Interruptions))
		}
	}
}

func (p pair) judgeConverged(t *testing.T, svc service) {
	t.Helper()
	if refusals := svc.refusals(); len(refusals) > 0 {
		t.Fatalf("refused: %v", refusals)
	}
	states := svc.states()
	p.judgeEndState(t, states[0], states[len(states)-1])
	p.judgeSettings(t, states[len(states)-1])
	if judgeReach(t, states) {
		t.Fatal("an address that can connect before and after is cut off in between")
	}
	if next := mustPlan(t, svc, p.desired); !next.IsEmpty() {
		t.Fatal("the next plan is not empty")
	}
}

// randomOrder chains the steps in some order that respects their dependencies.
// It favours late steps, as those are the ones to show a missing dependency.
func randomOrder(steps []reconcile.Step, seed uint64) []reconcile.Step {
	random := rand.New(rand.NewPCG(seed, 2))
	var chain []reconcile.Step
	done := map[int]bool{}
	for len(chain) < len(steps) {
		ready := slices.DeleteFunc(slices.Clone(steps), func(s reconcile.Step) bool {
			return done[s.Number] || slices.ContainsFunc(s.DependsOn, func(n int) bool { return !done[n] })
		})
		next := ready[max(random.IntN(len(ready)), random.IntN(len(ready)))]
		done[next.Number], next.DependsOn = true, nil
		if len(chain) > 0 {
			next.DependsOn = []int{chain[len(chain)-1].Number}
		}
		chain = append(chain, next)
	}
	return chain
}

func TestRandomPairsAgainstTheModel(t *testing.T) {
	var total tally
	for _, set := range ruleSets {
		t.Run(set.name, func(t *testing.T) {
			var sum tally
			forEachPair(t, set, cases(*modelPairs), func(t *testing.T, p pair, seed uint64) { checkPair(t, p, seed, startModel, &sum) })
			t.Logf("%+v: %.4f times the lower bound", sum, sum.ratio())
			if skipped := sum.illegal + sum.noOrder; skipped > sum.pairs/5 {
				t.Errorf("%d of %d pairs were blocked, and so prove little", skipped, sum.pairs)
			}
			// No bound is known for moves that must be split.
			if !set.smallMoves {
				total.steps, total.bound = total.steps+sum.steps, total.bound+sum.bound
			}
		})
	}
	t.Logf("in all: %.4f times the lower bound", total.ratio())
	if total.ratio() > 1.05 {
		t.Errorf("pairs with ids took %.3f times the lower bound, want at most 1.05", total.ratio())
	}
}

func TestPlanIgnoresTheOrderOfItsInputs(t *testing.T) {
	for _, set := range ruleSets {
		t.Run(set.name, func(t *testing.T) {
			forEachPair(t, set, cases(effort.Pick(30, 200)), func(t *testing.T, p pair, seed uint64) {
				want := planfile.NewDocument(mustPlan(t, startModel(t, p), p.desired))
				random := rand.New(rand.NewPCG(seed, 3))
				shuffleTree(random, p.live.Root)
				shuffleTree(random, p.desired.Root)
				shuffle(random, p.desired.Destroy)
				shuffle(random, p.live.Teams[everyone])
				if diff := cmp.Diff(want, planfile.NewDocument(mustPlan(t, startModel(t, p), p.desired))); diff != "" {
					t.Fatal(diff)
				}
			})
		})
	}
}

func shuffleTree(random *rand.Rand, n *schema.Node) {
	shuffle(random, n.Grants)
	shuffle(random, n.Children)
	for _, child := range n.Children {
		shuffleTree(random, child)
	}
}

func shuffle[T any](random *rand.Rand, items []T) {
	random.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}
