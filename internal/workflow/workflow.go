// Package workflow joins reading, comparing, ordering and applying into the
// three jobs that the command line and the GitHub Action share.
package workflow

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// ErrBlocked is the error for a plan that must not be applied.
var ErrBlocked = errors.New("the plan is blocked, and nothing was changed")

// Read reads the live state that tree is about.
func Read(ctx context.Context, reader reconcile.Reader, tree *schema.Tree) (*schema.Live, error) {
	live, err := reader.Read(ctx, tree)
	if err != nil {
		return nil, fmt.Errorf("reading the live state: %w", err)
	}
	return live, nil
}

// Plan reads the live state and plans tree against it.
func Plan(ctx context.Context, reader reconcile.Reader, tree *schema.Tree) (*reconcile.Plan, error) {
	live, err := Read(ctx, reader, tree)
	if err != nil {
		return nil, err
	}
	return PlanAgainst(tree, live)
}

// PlanAgainst plans tree against a live state that has been read already.
func PlanAgainst(tree *schema.Tree, live *schema.Live) (*reconcile.Plan, error) {
	d, err := diff.Compare(tree, live)
	if err != nil {
		return nil, err
	}
	return reconcile.Order(d), nil
}

// Apply runs a plan, and then confirms that nothing is left to do. If it fails
// before the first write, the result is empty.
func Apply(ctx context.Context, backend reconcile.Backend, plan *reconcile.Plan, progress func(reconcile.Outcome)) (reconcile.Result, error) {
	if len(plan.Blocked) > 0 {
		return reconcile.Result{}, ErrBlocked
	}
	if len(plan.Steps) == 0 {
		return reconcile.Result{}, nil
	}
	if err := backend.Preflight(ctx, plan); err != nil {
		return reconcile.Result{}, fmt.Errorf("nothing was changed: %w", err)
	}
	result := reconcile.Apply(ctx, backend, plan.Steps, progress)
	if err := result.Err(); err != nil {
		return result, err
	}
	if err := verify(ctx, backend, plan.Desired); err != nil {
		return result, fmt.Errorf("every step is done, but %w", err)
	}
	return result, nil
}

// verify plans again. It looks more than once, as neither service promises
// that a list shows a write at once.
func verify(ctx context.Context, reader reconcile.Reader, tree *schema.Tree) error {
	const looks = 3
	for look := 1; ; look++ {
		plan, err := Plan(ctx, reader, tree)
		switch {
		case err != nil:
			return fmt.Errorf("the result could not be confirmed: %w", err)
		case IsEmpty(plan):
			return nil
		case look == looks:
			return errors.New("the live state still differs from the tree; someone may have changed it meanwhile, so run plan to see how")
		}
		if err := transport.Sleep(ctx, time.Duration(look)*time.Second); err != nil {
			return fmt.Errorf("the result was not confirmed: %w", err)
		}
	}
}

// IsEmpty reports whether plan asks for nothing. Its steps alone do not tell:
// a plan that found no order has none.
func IsEmpty(plan *reconcile.Plan) bool { return len(plan.Steps) == 0 && len(plan.Changes) == 0 }
