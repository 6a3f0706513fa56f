package github

import (
	"context"
	"errors"
	"time"

	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
)

// reportOutcome tells the step's summary and the pending pull requests how the apply ended.
func (a *attempt) reportOutcome(ctx context.Context) error {
	summary := []rendering{a.outcome}
	if a.plan != nil {
		summary = append(summary, func(m report.Markdown) string { return m.Plan(a.plan) })
	}
	errs := []error{a.summarize(summary...)}

	// A cancelled job has a few seconds left, and most need of a report.
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
	}
	// The newest goes first: its mark alone retires all the older records.
	for _, l := range merges(a.landings) {
		if a.err != nil {
			errs = append(errs, a.postResult(ctx, l.comment, a.outcome, a.err.Error()))
		} else {
			l.comment.applied = true
			errs = append(errs, a.postResult(ctx, l.comment, a.successFor(l), ""))
		}
	}
	return errors.Join(errs...)
}

func (a *attempt) outcome(m report.Markdown) string {
	if refused, ok := errors.AsType[refusal](a.err); ok {
		return refused.render(m)
	}
	switch _, isBlocked := errors.AsType[blocked](a.err); {
	case isBlocked:
		return m.Blocked(a.job.SHA, a.plan)
	case a.err != nil:
		return m.Failed(a.job.SHA, a.result, a.err, a.Digest != "")
	}
	return m.Applied(a.job.SHA, a.plan, a.result.Done)
}

// successFor does not call a pull request applied if a later commit took it back first.
func (a *attempt) successFor(l *landing) rendering {
	if l == a.landings[0] {
		return a.outcome
	}
	asked, askedErr := a.planOffline(l.comparison())
	kept, keptErr := a.planOffline(comparison{l.before, "HEAD"})
	if askedErr != nil || keptErr != nil {
		return a.outcome
	}
	undone, _ := review.OfChanges(&kept.Diff).Unreviewed(&asked.Diff)
	if len(undone) == 0 {
		return a.outcome
	}
	return func(m report.Markdown) string {
		return m.Undone(a.job.SHA, a.plan, a.result.Done, undone, len(asked.Changes))
	}
}

// reportSuperseded tells the pull requests that have no result yet. The newer
// commit may have started no run, and then nothing else would.
func (a *attempt) reportSuperseded(ctx context.Context) error {
	a.noteSuperseded(a.newerTip)
	render := func(m report.Markdown) string { return m.Superseded(a.job.SHA, a.newerTip) }
	errs := []error{a.summarize(render)}
	for _, l := range merges(a.landings) {
		if l.comment.result == "" {
			errs = append(errs, a.postResult(ctx, l.comment, render, "superseded"))
		}
	}
	return errors.Join(errs...)
}

// postResult puts a result at the top of a plan comment. An edit notifies nobody,
// so bad news goes in a new comment too, unless it is the same as last time. So
// does the success that follows bad news, for which badNews is empty.
func (r *run) postResult(ctx context.Context, c *comment, render rendering, badNews string) error {
	told := ""
	if badNews != "" {
		told = shortHash(badNews)
	}
	var err error
	if told != c.told && c.post.ID != 0 {
		err = r.github.SaveComment(ctx, &api.Comment{Pull: c.post.Pull, Body: r.forPost(render, maxResult)})
	}
	if err == nil {
		c.told = told
	}
	c.result = r.forPost(render, max(maxResult, maxPost-len(c.record)-len(c.plan)))
	return errors.Join(err, r.saveComment(ctx, c))
}
