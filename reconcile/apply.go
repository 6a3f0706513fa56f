package reconcile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// maxInFlight bounds the steps under way at once. The backend's rate limit is
// the real bound; this one is high so that slow creations do not queue.
const maxInFlight = 64

// An Outcome is how a step ended.
type Outcome struct {
	Step Step
	// Err is nil if the step took effect.
	Err error
}

// A Result accounts for every step, each list in the plan's order.
type Result struct {
	Done   []Step
	Failed []Outcome
	// NotRun are the steps that depend on a failed one, or that an
	// interruption kept from starting.
	NotRun []Step
}

// Err returns nil if every step is done, and otherwise a summary that wraps
// the first failure.
func (r Result) Err() error {
	total := len(r.Done) + len(r.Failed) + len(r.NotRun)
	switch {
	case len(r.Failed) > 0:
		return fmt.Errorf("%d of %d steps done; step %d failed: %w", len(r.Done), total, r.Failed[0].Step.Number, r.Failed[0].Err)
	case len(r.NotRun) > 0:
		return fmt.Errorf("interrupted with %d of %d steps done", len(r.Done), total)
	}
	return nil
}

// ErrBlocked is what [ApplyPlan] returns for a blocked plan. The plan's Blocked says
// why.
var ErrBlocked = errors.New("the plan is blocked, and nothing was changed")

// ApplyPlan carries out a plan as [Apply] does, but first refuses one that is
// blocked or offline, and runs the backend's preflight. A grant that has expired
// by its turn fails, and is not made. If ApplyPlan fails before the first write,
// the result is empty.
func ApplyPlan(ctx context.Context, backend Backend, plan *Plan, progress func(Outcome)) (Result, error) {
	switch {
	case len(plan.Blocked) > 0:
		return Result{}, ErrBlocked
	case plan.Offline:
		return Result{}, errors.New("an offline plan cannot be applied, and nothing was changed")
	case len(plan.Steps) == 0:
		return Result{}, nil
	}
	if err := backend.Preflight(ctx, plan); err != nil {
		return Result{}, fmt.Errorf("nothing was changed: %w", err)
	}
	result := Apply(ctx, clockWatcher{backend, plan.Desired}, plan.Steps, progress)
	return result, result.Err()
}

// Apply runs steps without any check; most programs want [ApplyPlan].
//
// Each step starts as soon as those that it depends on are done. A failure
// holds back only what depends on it.
// Once ctx is cancelled no step starts, and Apply waits for those under way.
// It calls progress, if not nil, as each step ends, one call at a time.
//
// If the backend panics, no further step starts, and once those under way have
// ended Apply raises the panic again, where its caller can recover it.
func Apply(ctx context.Context, backend Backend, steps []Step, progress func(Outcome)) Result {
	type ended struct {
		Outcome
		id string
		// crash is the backend's panic, with its stack.
		crash string
	}
	var (
		run      = newRun(steps)
		ends     = make(chan ended)
		inFlight int
		crash    string
	)
	for {
		for inFlight < maxInFlight && len(run.ready) > 0 && ctx.Err() == nil && crash == "" {
			step := run.next()
			inFlight++
			go func() {
				end := ended{Outcome: Outcome{Step: step}}
				defer func() {
					if cause := recover(); cause != nil {
						end.Err, end.crash = fmt.Errorf("panic: %v", cause), fmt.Sprintf("%v\n\n%s", cause, debug.Stack())
					}
					ends <- end
				}()
				end.id, end.Err = backend.Do(ctx, step)
			}()
		}
		if inFlight == 0 {
			if crash != "" {
				panic(crash)
			}
			return run.result()
		}
		end := <-ends
		inFlight--
		crash = cmp.Or(crash, end.crash)
		run.record(end.Outcome, end.id)
		if progress != nil {
			progress(end.Outcome)
		}
	}
}

// A run tracks which steps may start. It knows them by number.
type run struct {
	steps      []Step
	waiting    map[int]int // how many dependencies are not done yet
	dependents map[int][]Step
	ready      []Step
	outcomes   map[int]Outcome
	// created holds the ids of new objects, under the refs that lack them.
	created map[diff.Ref]string
}

func newRun(steps []Step) *run {
	r := &run{steps, map[int]int{}, map[int][]Step{}, nil, map[int]Outcome{}, map[diff.Ref]string{}}
	for _, step := range steps {
		r.waiting[step.Number] = len(step.DependsOn)
		for _, number := range step.DependsOn {
			r.dependents[number] = append(r.dependents[number], step)
		}
		if len(step.DependsOn) == 0 {
			r.ready = append(r.ready, step)
		}
	}
	return r
}

// next takes a ready step, and fills in the ids that it could not know.
func (r *run) next() Step {
	step := r.ready[0]
	r.ready = r.ready[1:]
	if step.ID == "" && step.Action != schema.ActionCreate {
		step.ID = r.created[diff.Ref{Kind: step.Kind, Path: cmp.Or(step.From, step.Path)}]
	}
	if step.Parent.ID == "" {
		step.Parent.ID = r.created[step.Parent]
	}
	return step
}

func (r *run) record(outcome Outcome, id string) {
	step := outcome.Step
	if step.Action == schema.ActionCreate {
		r.created[step.Ref] = id
	} else if r.created[diff.Ref{Kind: step.Kind, Path: step.From}] == step.ID {
		r.created[diff.Ref{Kind: step.Kind, Path: step.Path}] = step.ID // a new object on a detour
	}
	r.outcomes[step.Number] = outcome
	if outcome.Err != nil {
		return
	}
	for _, dependent := range r.dependents[step.Number] {
		if r.waiting[dependent.Number]--; r.waiting[dependent.Number] == 0 {
			r.ready = append(r.ready, dependent)
		}
	}
}

func (r *run) result() Result {
	var result Result
	for _, step := range r.steps {
		switch outcome, ended := r.outcomes[step.Number]; {
		case !ended:
			result.NotRun = append(result.NotRun, step)
		case outcome.Err != nil:
			result.Failed = append(result.Failed, outcome)
		default:
			result.Done = append(result.Done, outcome.Step)
		}
	}
	return result
}
