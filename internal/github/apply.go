package github

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/orgtree/orgtree/internal/github/actions"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// apply plans afresh, and carries the plan out if it was reviewed.
func (r *run) apply(ctx context.Context, branch string) error {
	tree, err := r.load()
	if err != nil {
		return errors.Join(err, r.summarize(failureReport(err)))
	}
	switch tip, err := r.newerTip(ctx, branch, tree); {
	case err != nil:
		return err
	case tip != "":
		r.log.Annotate(actions.Notice, schema.Position{}, fmt.Sprintf("superseded: the tree has changed since, and %s is now at %.7s; nothing was changed", branch, tip))
		return r.summarize(func(m report.Markdown) string { return m.Superseded(r.job.SHA, tip) })
	}
	merges, err := r.pendingMerges(ctx, branch, tree)
	if err != nil {
		return err
	}

	plan, result, err := r.applyReviewed(ctx, tree, merges)
	render := func(m report.Markdown) string { return m.Applied(r.job.SHA, result, err) }
	if refused, ok := errors.AsType[refusal](err); ok {
		render = refused.render
	}
	summary := []rendering{render}
	if plan != nil {
		summary = append(summary, planReport(plan))
	}
	// A cancelled job has a few seconds left, and most need of a report.
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
	}
	return errors.Join(err,
		r.job.SetOutputs(map[string]string{"applied": strconv.FormatBool(err == nil)}),
		r.summarize(summary...),
		r.postResult(ctx, merges, render, err == nil))
}

// applyReviewed returns the fresh plan too, if it got as far as making one.
func (r *run) applyReviewed(ctx context.Context, tree *schema.Tree, merges []*merge) (plan *reconcile.Plan, result reconcile.Result, err error) {
	backend, err := r.Connector.Backend(ctx, tree)
	if err != nil {
		return nil, result, err
	}
	reviews := r.gatherReviews(ctx, merges)
	if plan, err = workflow.Plan(ctx, backend, tree, reviews.bases...); err != nil {
		return nil, result, err
	}
	if err := r.publish(plan); err != nil || plan.IsEmpty() {
		return plan, result, err
	}
	if err := r.approve(plan, reviews); err != nil {
		return plan, result, err
	}
	if err := r.announce(ctx, merges, plan); err != nil {
		return plan, result, fmt.Errorf("nothing was changed: %w", err)
	}

	result, err = workflow.Apply(ctx, backend, plan, func(outcome reconcile.Outcome) {
		r.print(func(t report.Terminal) { t.Progress(outcome, len(plan.Steps)) })
	})
	if result.Err() != nil {
		r.print(func(t report.Terminal) { t.Unfinished(result) })
	} else if err == nil {
		r.log.Print("Applied. The live state matches the tree.")
	}
	return plan, result, err
}

// A refusal is the error for a plan that nobody approved.
type refusal struct {
	message string
	render  rendering
}

func (e refusal) Error() string { return e.message }

// approve returns a [refusal] unless the run's digest, or else the reviews,
// cover the whole plan.
func (r *run) approve(plan *reconcile.Plan, reviews reviews) error {
	if r.Digest == plan.Digest {
		return nil
	}
	excess := report.Excess{Remarks: reviews.remarks}
	excess.Changes, excess.Gains = reviews.record.Unreviewed(&plan.Diff)
	switch {
	case r.Digest != "":
		excess.Why = "The plan has changed since the given digest was made"
	case len(excess.Changes)+len(excess.Gains) > 0:
		excess.Why = "The plan goes beyond what was reviewed"
	default:
		return nil
	}
	r.print(func(t report.Terminal) { t.Excess(plan, excess) })
	return refusal{
		fmt.Sprintf("%s, so nothing was changed. To apply it as it is now, run the apply workflow by hand with the digest %s", excess.Why, plan.Digest),
		func(m report.Markdown) string { return m.Refused(r.job.SHA, plan, excess) },
	}
}

// announce says in the newest pull request that the apply has begun, which also
// shows that the token can report how it ends. It adds the approved plan to the
// record there, so that a re-run can finish it: its order, and so what it leaves
// half done, may differ from that of any plan that was reviewed.
func (r *run) announce(ctx context.Context, merges []*merge, plan *reconcile.Plan) error {
	if len(merges) == 0 {
		return nil
	}
	c := merges[0].comment
	earlier, _ := review.Decode(c.record) // one that cannot be read covered nothing
	if joined := review.Join(earlier, review.NewRecord(plan)).Encode(); len(joined)+len(c.plan) <= maxPost-maxResult {
		c.record = joined
	}
	c.result = r.forPost(func(m report.Markdown) string { return m.Applying(r.job.SHA) }, maxResult)
	return r.saveComment(ctx, c)
}

// postResult goes newest first: that mark alone retires all the older records.
func (r *run) postResult(ctx context.Context, merges []*merge, render rendering, applied bool) error {
	result := r.forPost(render, maxResult)
	var errs []error
	for _, m := range merges {
		m.comment.result, m.comment.applied = result, applied
		errs = append(errs, r.saveComment(ctx, m.comment))
	}
	return errors.Join(errs...)
}
