package reconcile_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A doer is a backend that only does steps.
type doer struct {
	reconcile.Backend
	do        func(reconcile.Step) error
	preflight error
}

func (d doer) Preflight(context.Context, *reconcile.Plan) error { return d.preflight }

func (d doer) Do(_ context.Context, step reconcile.Step) (string, error) {
	return "id of " + string(step.Path), d.do(step)
}

// twoBranches creates One, One/Sub, Two and Two/Sub, in that order.
func twoBranches(t *testing.T) []reconcile.Step {
	return order(t, treetest.Live(t, `folders: {}`), `folders: {One: {folders: {Sub: }}, Two: {folders: {Sub: }}}`).Steps
}

func numbers(steps []reconcile.Step) []int {
	var numbers []int
	for _, step := range steps {
		numbers = append(numbers, step.Number)
	}
	return numbers
}

func TestApplyFillsInTheIDsOfNewObjects(t *testing.T) {
	backend := doer{do: func(step reconcile.Step) error {
		if step.Parent.Kind == schema.Folder && step.Parent.ID != "id of "+string(step.Parent.Path) {
			return fmt.Errorf("the parent's id is %q", step.Parent.ID)
		}
		return nil
	}}
	if result := reconcile.Apply(t.Context(), backend, twoBranches(t), nil); result.Err() != nil || len(result.Done) != 4 {
		t.Errorf("%d done: %v", len(result.Done), result.Err())
	}
}

func TestAFailureHoldsBackOnlyWhatDependsOnIt(t *testing.T) {
	refused := errors.New("refused")
	backend := doer{do: func(step reconcile.Step) error {
		if step.Path == "One" {
			return refused
		}
		return nil
	}}
	ended := 0
	result := reconcile.Apply(t.Context(), backend, twoBranches(t), func(reconcile.Outcome) { ended++ })
	if !slices.Equal(numbers(result.Done), []int{3, 4}) || !slices.Equal(numbers(result.NotRun), []int{2}) || ended != 3 {
		t.Errorf("done %v, not run %v, %d reported", numbers(result.Done), numbers(result.NotRun), ended)
	}
	if err := result.Err(); !errors.Is(err, refused) || err.Error() != "2 of 4 steps done; step 1 failed: refused" {
		t.Errorf("err = %v", err)
	}
}

func TestCancellingFinishesTheStepsUnderWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		result := reconcile.Apply(ctx, doer{do: takeAnHour}, twoBranches(t), nil)
		if !slices.Equal(numbers(result.Done), []int{1, 3}) || result.Err().Error() != "interrupted with 2 of 4 steps done" {
			t.Errorf("done %v: %v", numbers(result.Done), result.Err())
		}
	})
}

func takeAnHour(reconcile.Step) error {
	time.Sleep(time.Hour)
	return nil
}

func TestSlowCreationsOverlap(t *testing.T) {
	var clusters []string
	for i := range 10 {
		clusters = append(clusters, fmt.Sprintf("cluster-%d: %s", i, basic))
	}
	plan := order(t, treetest.Live(t, `folders: {One: }`), "folders: {One: {clusters: {"+strings.Join(clusters, ", ")+"}}}")
	// The clock in the bubble is a fake one.
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		result := reconcile.Apply(t.Context(), doer{do: takeAnHour}, plan.Steps, nil)
		if took := time.Since(start); took != time.Hour || len(result.Done) != 10 {
			t.Errorf("%d creations of an hour each took %s", len(result.Done), took)
		}
	})
}

func TestApplyPlanWritesNothingUnlessThePlanMayRun(t *testing.T) {
	denied := errors.New("denied")
	for name, tc := range map[string]struct {
		desired         string
		preflight, want error
		writes          int
	}{
		"a blocked plan":     {"folders: {}\nlimits: {max_removals: 0}", nil, reconcile.ErrBlocked, 0},
		"a failed preflight": {"folders: {}", denied, denied, 0},
		"neither":            {"folders: {}", nil, nil, 1},
	} {
		writes := 0
		backend := doer{preflight: tc.preflight, do: func(reconcile.Step) error { writes++; return nil }}
		_, err := reconcile.ApplyPlan(t.Context(), backend, order(t, treetest.Live(t, "folders: {Old: }"), tc.desired), nil)
		if !errors.Is(err, tc.want) || writes != tc.writes {
			t.Errorf("%s: got %d writes and %v, want %d and %v", name, writes, err, tc.writes, tc.want)
		}
	}
}

func TestABackendsPanicReachesTheCallerOfApply(t *testing.T) {
	backend := doer{do: func(step reconcile.Step) error {
		if step.Number == 1 {
			panic("a fault")
		}
		return nil
	}}
	var ended []reconcile.Step
	defer func() {
		cause := fmt.Sprint(recover())
		if got := numbers(ended); !strings.HasPrefix(cause, "a fault\n") || !slices.Contains(got, 3) || slices.Contains(got, 2) {
			t.Errorf("recovered %q after steps %v; want the fault, once step 3 has ended, and no step 2", cause, got)
		}
	}()
	reconcile.Apply(t.Context(), backend, twoBranches(t), func(o reconcile.Outcome) { ended = append(ended, o.Step) })
}
