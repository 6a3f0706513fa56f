package github

import (
	"context"
	"errors"

	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
)

// plan shows what applying the tree would do, in the step's summary and in the
// pull request, if there is one that it can write to.
func (r *run) plan(ctx context.Context) error {
	if r.isLeftAlone() {
		r.log.Print("This change leaves the tree's files alone, so there is nothing to plan.")
		r.outputs.known = true
		return errors.Join(r.summarize(report.Markdown.LeftAlone), r.postPlan(ctx, nil, report.Markdown.LeftAlone))
	}
	p, err := r.propose(ctx)
	var render rendering
	switch noBase, isValid := errors.AsType[baseError](err); {
	case isValid:
		r.warn("the tree is valid, but there is no offline plan: " + noBase.Error())
		render, err = func(m report.Markdown) string { return m.ValidOnly(noBase) }, nil
	case err != nil:
		render = failureReport(err)
	default:
		render, err = p.render, r.publish(p.plan)
	}

	summary := []rendering{render}
	if p != nil && err == nil && r.job.QueuePull != 0 {
		err = r.checkQueue(ctx, p)
		if refused, ok := errors.AsType[refusal](err); ok {
			summary = []rendering{refused.render, render}
		}
	}
	if err = errors.Join(err, r.summarize(summary...)); p != nil && err == nil {
		r.offlinePlan = p.compared
	}
	return errors.Join(err, r.postPlan(ctx, p, render))
}

// isLeftAlone reports whether the pull request is known not to change the tree's files.
func (r *run) isLeftAlone() bool {
	base, err := r.eventBase()
	if err != nil {
		return false
	}
	same, _ := r.sameFiles("HEAD", base) // in doubt, there is a plan
	return same && r.isCommitted()
}

// postPlan shows and records a plan in the pull request. With a nil proposal it
// withdraws the earlier one, which is no longer what merging would do.
func (r *run) postPlan(ctx context.Context, p *proposal, render rendering) error {
	pull := r.job.Pull
	if pull == nil || r.isUntrusted() {
		return nil
	}
	c, err := r.findComment(ctx, pull.Number)
	leftAlone := p == nil && r.isLeftAlone()
	if err != nil || leftAlone && c.post.ID == 0 {
		return err
	}
	// A plan posted after the merge would count as reviewed without having been.
	switch now, err := r.github.Pull(ctx, pull.Number); {
	case err != nil:
		return err
	case now.Closed || now.Head != pull.Head:
		r.log.Print("The pull request has been closed or pushed to since this run began, so its comment is left as it is.")
		return nil
	}
	if !leftAlone {
		if err := r.leaveIfHidden(ctx, c); err != nil {
			return err
		}
	}

	c.record, c.commit = "", pull.Head
	if p != nil {
		c.record = r.encode(p.record())
	}
	c.plan = r.forPost(render, maxPost-maxResult-len(c.record))
	return r.saveComment(ctx, c)
}

func (r *run) encode(record review.Record) string {
	if text := record.Encode(); len(text) <= maxRecord {
		return text
	}
	r.warn("the plan is too large to record change by change, so merging applies it only if it is still exactly the same")
	return record.DigestOnly().Encode()
}
