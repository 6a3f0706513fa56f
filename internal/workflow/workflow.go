// Package workflow joins reading, comparing, ordering and applying into whole jobs,
// for the command line and the GitHub Action: plan, offline plan, apply, drift,
// expire, access, cost and doctor.
package workflow

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Read reads the live state that tree is about.
func Read(ctx context.Context, reader reconcile.Reader, tree *schema.Tree, opts capability.ReadOptions) (*schema.Live, error) {
	live, err := capability.Read(ctx, reader, tree, opts)
	if err != nil {
		return nil, fmt.Errorf("reading the live state: %w", err)
	}
	return live, nil
}

// Plan reads the live state and plans tree against it. Bases are earlier
// revisions of the tree, or nil: their principals are looked up too, so that
// someone whom the tree has just dropped is shown by name. The first is the one
// that tree is an edit of: see [diff.Options].
func Plan(ctx context.Context, reader reconcile.Reader, tree *schema.Tree, bases ...*schema.Tree) (*reconcile.Plan, error) {
	var opts capability.ReadOptions
	for _, base := range bases {
		if !IsNew(tree, base) {
			opts.LookUp = append(opts.LookUp, Principals(base)...)
		}
	}
	live, err := Read(ctx, reader, tree, opts)
	if _, ok := errors.AsType[schema.Diagnostics](err); ok && opts.LookUp != nil {
		// The mistake may be a base's, and the very one that tree mends.
		live, err = Read(ctx, reader, tree, capability.ReadOptions{})
	}
	if err != nil {
		return nil, err
	}
	var comparing diff.Options
	if len(bases) > 0 && !IsNew(tree, bases[0]) {
		comparing.Base = bases[0]
	}
	return planWith(tree, live, comparing)
}

// Principals returns the actor of tree and all whom it grants to, with repeats.
func Principals(tree *schema.Tree) (all []schema.Principal) {
	if tree.Actor != "" {
		all = append(all, tree.Actor)
	}
	for _, n := range tree.Root.All() {
		for _, grant := range n.Grants {
			all = append(all, grant.Principal)
		}
	}
	return all
}

// PlanAgainst plans tree against a live state that has been read already.
func PlanAgainst(tree *schema.Tree, live *schema.Live) (*reconcile.Plan, error) {
	return planWith(tree, live, diff.Options{})
}

func planWith(tree *schema.Tree, live *schema.Live, opts diff.Options) (*reconcile.Plan, error) {
	d, err := diff.CompareWith(tree, live, opts)
	if err != nil {
		return nil, err
	}
	return reconcile.Order(d), nil
}

// Apply runs a plan, and then confirms that nothing is left to do. If it fails
// before the first write, the result is empty. The result has steps beyond the
// plan's if the creator of a new object had to give up the role that came with it.
func Apply(ctx context.Context, backend reconcile.Backend, plan *reconcile.Plan, progress func(reconcile.Outcome)) (reconcile.Result, error) {
	result, err := reconcile.ApplyPlan(ctx, backend, plan, progress)
	if err != nil || len(plan.Steps) == 0 {
		return result, cmp.Or(err, checkNoneOverdue(plan))
	}
	steps, err := verify(ctx, backend, plan)
	if err != nil {
		return result, fmt.Errorf("every step is done, but %w", err)
	}
	closing := reconcile.Apply(ctx, backend, steps, progress)
	result.Done, result.Failed, result.NotRun = append(result.Done, closing.Done...), closing.Failed, closing.NotRun
	return result, cmp.Or(result.Err(), checkNoneOverdue(plan))
}
