package github

import (
	"context"
	"errors"
	"fmt"

	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
)

// apply plans each tree afresh, and carries the plan out if it was reviewed.
// A digest is for one tree, and the others are then left alone.
func (s *step) apply(ctx context.Context) error {
	attempts := map[*run]*attempt{}
	if s.Digest != "" && len(s.runs) > 1 {
		for _, r := range s.runs {
			r.logHeading()
			a := r.begin(ctx)
			if a.plan != nil && review.HadDigest(&a.plan.Diff, s.Digest) {
				s.log.Print("The digest is this tree's, so no other is applied.")
				s.runs = []*run{r}
				return r.fail(a.finish(ctx))
			}
			if attempts[r] = a; a.err != nil {
				s.warn(fmt.Sprintf("%s could not be planned, so the digest is not tried on it: %v", r.path, a.err))
			}
		}
	}
	return s.each(ctx, func(r *run, ctx context.Context) error {
		if attempts[r] == nil {
			attempts[r] = r.begin(ctx)
		}
		return attempts[r].finish(ctx)
	})
}

// An attempt is the apply of one tree, as far as it has come.
type attempt struct {
	*run
	// newerTip is set if the branch has moved on to a tree that means something else.
	newerTip string
	landings []*landing
	reviews  reviews
	backend  reconcile.Backend
	plan     *reconcile.Plan
	result   reconcile.Result
	err      error
}

// begin goes as far as the fresh plan, and writes nothing anywhere.
func (r *run) begin(ctx context.Context) *attempt {
	a := &attempt{run: r}
	a.err = a.planAfresh(ctx)
	return a
}

func (a *attempt) planAfresh(ctx context.Context) error {
	// The pull requests are found even for a tree with mistakes, so that they can be told.
	tree, loadErr := a.load()
	tip, isCurrent, err := a.tip(ctx)
	if err != nil {
		return errors.Join(loadErr, err)
	}
	if !isCurrent {
		a.newerTip = tip
		a.landings, err = a.pending(ctx, a.job.SHA)
		return err
	}
	if loadErr != nil && !a.isCommitted() {
		return loadErr
	}
	if a.landings, err = a.pending(ctx, tip); err != nil || loadErr != nil {
		return errors.Join(loadErr, err)
	}
	if a.reviews, err = a.gatherReviews(ctx, a.landings); err != nil {
		return err
	}
	if a.backend, err = a.Connector.Backend(ctx, tree); err != nil {
		return err
	}
	a.plan, err = workflow.Plan(ctx, a.backend, tree, a.reviews.bases...)
	return err
}

// finish carries out the plan, if there is one and it was approved, and reports.
func (a *attempt) finish(ctx context.Context) error {
	if a.newerTip != "" {
		return errors.Join(a.err, a.reportSuperseded(ctx))
	}
	if a.err == nil {
		a.err = a.carryOut(ctx)
	}
	a.outputs.applied = a.err == nil
	err := errors.Join(a.err, a.reportOutcome(ctx))
	if a.err == nil {
		a.settleIssue(ctx, a.plan.Desired, a.plan.Live)
	}
	return err
}

func (a *attempt) carryOut(ctx context.Context) (err error) {
	if err := a.publish(a.plan); err != nil || a.plan.IsEmpty() {
		return err
	}
	if err := a.approve(); err != nil {
		return err
	}
	if err := a.announce(ctx); err != nil {
		return fmt.Errorf("nothing was changed: %w", err)
	}
	a.result, err = workflow.Apply(ctx, a.backend, a.plan, func(outcome reconcile.Outcome) {
		a.print(func(t report.Terminal) { t.Progress(outcome, len(a.plan.Steps)) })
	})
	if a.result.Err() != nil {
		a.print(func(t report.Terminal) { t.Unfinished(a.result) })
	} else if err == nil {
		a.log.Print("Applied. " + report.Standing(&a.plan.Diff))
	}
	return err
}

// A refusal is the error for a plan that nobody approved.
type refusal struct {
	message string
	render  rendering
}

func (e refusal) Error() string { return e.message }

// approve returns a [refusal] unless the step's digest, or else the reviews,
// cover the whole plan.
func (a *attempt) approve() error {
	if a.Digest != "" && review.HadDigest(&a.plan.Diff, a.Digest) {
		return nil
	}
	excess := a.reviews.excess(&a.plan.Diff)
	switch {
	case a.Digest != "":
		excess.Why = "The plan has changed since the given digest was made"
	case !excess.IsEmpty():
		excess.Why = "The plan goes beyond what was reviewed"
	default:
		return nil
	}
	a.print(func(t report.Terminal) { t.Excess(a.plan, excess) })
	return refusal{
		fmt.Sprintf("%s, so nothing was changed. Undo what is not wanted, or have the rest reviewed in a pull request that changes the tree. "+
			"As a last resort, run the apply workflow by hand with the digest %s", excess.Why, a.plan.FullDigest()),
		func(m report.Markdown) string { return m.Refused(a.job.SHA, a.plan, excess) },
	}
}

// announce says in the newest pull request that the apply has begun, which also
// shows that the token can report how it ends. It adds the approved plan to the
// record there, so that a re-run can finish it: its order, and so what it leaves
// half done, may differ from that of any plan that was reviewed.
func (a *attempt) announce(ctx context.Context) error {
	pulls := merges(a.landings)
	if len(pulls) == 0 {
		return nil
	}
	c := pulls[0].comment
	var earlier review.Record
	if pulls[0].hasRecord { // one that does not count must not be revived
		earlier, _ = review.Decode(c.record)
	}
	if joined := review.Join(earlier, review.NewRecord(a.plan)).Encode(); len(joined)+len(c.plan) <= maxPost-maxResult {
		c.record, c.commit = joined, pulls[0].pull.Head
	}
	c.result = a.forPost(func(m report.Markdown) string { return m.Applying(a.job.SHA) }, maxResult)
	return a.saveComment(ctx, c)
}
