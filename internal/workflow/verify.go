package workflow

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// verify plans again, and returns the steps that are left only because the
// service gave a role to the creator of a new object. It looks more than once,
// as neither service promises that a list shows a write at once.
func verify(ctx context.Context, reader reconcile.Reader, applied *reconcile.Plan) ([]reconcile.Step, error) {
	const looks = 3
	for look := 1; ; look++ {
		left, err := planAgain(ctx, reader, applied)
		if err != nil {
			return nil, fmt.Errorf("the result could not be confirmed: %w", err)
		}
		if left.IsEmpty() || onlyCreatorsGrantsDiffer(left, applied) {
			return closingSteps(left, len(applied.Steps)), nil
		}
		if look == looks {
			return nil, errors.New("the live state still differs from the tree; someone may have changed it meanwhile, so run plan to see how")
		}
		if err := transport.Sleep(ctx, time.Duration(look)*time.Second); err != nil {
			return nil, fmt.Errorf("the result was not confirmed: %w", err)
		}
	}
}

// planAgain keeps the time of the first plan, so that a grant that has expired
// meanwhile is not taken for something that the apply left undone.
func planAgain(ctx context.Context, reader reconcile.Reader, applied *reconcile.Plan) (*reconcile.Plan, error) {
	tree := applied.Desired.At(applied.Time)
	if applied.OnlyExpired {
		return PlanExpiry(ctx, reader, tree)
	}
	return Plan(ctx, reader, tree)
}

// onlyCreatorsGrantsDiffer is true after someone other than the actor has
// applied a plan. The actor's grants are never revoked, but that person's are.
func onlyCreatorsGrantsDiffer(left, applied *reconcile.Plan) bool {
	foreseen := map[diff.Ref]string{}
	for _, o := range applied.Objects {
		if o.CreatorRole != "" {
			foreseen[o.Ref()] = o.CreatorRole
		}
	}
	creators := map[diff.Ref]schema.Principal{}
	for _, o := range left.Objects {
		if o.Live != nil {
			creators[o.Ref()] = o.Live.Creator
		}
	}
	isCreatorsGrant := func(change diff.Change) bool {
		role, isNew := foreseen[diff.Ref{Kind: change.Kind, Path: change.Path}]
		return isNew && change.Action == schema.ActionRevoke && (change.Principal == creators[change.Ref] || change.Role == role)
	}
	return len(left.Steps) == len(left.Changes) && !slices.ContainsFunc(left.Changes, func(c diff.Change) bool { return !isCreatorsGrant(c) })
}

// closingSteps returns the revocations of left, in a row and numbered on from
// the last step done.
func closingSteps(left *reconcile.Plan, last int) (steps []reconcile.Step) {
	for _, step := range left.Steps {
		step.Number, step.DependsOn, step.Reason = last+len(steps)+1, []int{}, "given to its creator, who is not the actor"
		if len(steps) > 0 {
			step.DependsOn = []int{step.Number - 1}
		}
		steps = append(steps, step)
	}
	return steps
}
