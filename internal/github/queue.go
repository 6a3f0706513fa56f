package github

import (
	"context"
	"fmt"

	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/reconcile"
)

// checkQueue returns a [refusal] if a pull request in the merge queue adds
// anything that it did not show, which the apply would refuse after the merge.
// What its base asks for already is not held against it: that is drift, or
// belongs to the entries ahead, which have checks of their own.
func (r *run) checkQueue(ctx context.Context, p *proposal) error {
	pull, err := r.github.Pull(ctx, r.job.QueuePull)
	if err != nil {
		return err
	}
	l := &landing{before: r.job.QueueBase, after: r.job.SHA, pull: &pull}
	if l.comment, err = r.findComment(ctx, pull.Number); err != nil {
		return err
	}
	var all reviews
	if p.ofBase != nil {
		all.record = review.NewRecord(&reconcile.Plan{Diff: *p.ofBase})
	}
	if err := r.addReview(ctx, &all, l); err != nil {
		return err
	}
	excess := all.excess(&p.plan.Diff)
	if excess.IsEmpty() {
		return nil
	}
	r.print(func(t report.Terminal) { t.Excess(p.plan, excess) })
	return refusal{
		fmt.Sprintf("with what is ahead of it, pull request #%d goes beyond its plan, so the apply would refuse it; "+
			"once those ahead are merged, update its branch and review the new plan", pull.Number),
		func(m report.Markdown) string { return m.RefusedInQueue(p.plan, excess) },
	}
}
