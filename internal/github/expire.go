package github

import (
	"context"
	"errors"

	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
)

// expire revokes the grants that have expired. It looks for no review: each
// grant's end was reviewed with the grant.
func (r *run) expire(ctx context.Context) error {
	// In a re-run of an old job, a grant may look expired that has been extended since.
	tip, isCurrent, err := r.tip(ctx)
	if err == nil && !isCurrent {
		r.noteSuperseded(tip)
		return nil
	}
	var plan *reconcile.Plan
	var result reconcile.Result
	if err == nil {
		plan, result, err = r.revokeExpired(ctx)
	}
	return errors.Join(err, r.summarize(func(m report.Markdown) string { return m.Expired(plan, result, err) }))
}

func (r *run) revokeExpired(ctx context.Context) (plan *reconcile.Plan, result reconcile.Result, err error) {
	tree, err := r.load()
	if err != nil {
		return nil, result, err
	}
	backend, err := r.Connector.Backend(ctx, tree)
	if err != nil {
		return nil, result, err
	}
	if plan, err = workflow.PlanExpiry(ctx, backend, tree); err != nil {
		return nil, result, err
	}
	if err := r.publish(plan); err != nil {
		return plan, result, err
	}
	result, err = workflow.Apply(ctx, backend, plan, func(outcome reconcile.Outcome) {
		r.print(func(t report.Terminal) { t.Progress(outcome, len(plan.Steps)) })
	})
	return plan, result, err
}
