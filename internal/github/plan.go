package github

import (
	"context"
	"errors"

	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/workflow"
)

// plan shows what applying the tree would do, in the step's summary and in the
// pull request, if there is one that it can write to.
func (r *run) plan(ctx context.Context) error {
	if r.isLeftAlone() {
		return r.skipPlan(ctx)
	}
	p, err := r.propose(ctx)
	if err == nil && r.Cost {
		workflow.Price(ctx, r.Connector.Reader, p.plan)
	}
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

// skipPlan passes a change that leaves the tree alone. It makes no comment, but
// withdraws a plan that an earlier commit left.
func (r *run) skipPlan(ctx context.Context) error {
	r.log.Print("This change leaves the tree's files alone, so there is nothing to plan.")
	r.outputs.known = true
	c, err := r.editableComment(ctx)
	if c != nil && c.post.ID != 0 {
		err = r.savePlan(ctx, c, nil, report.Markdown.LeftAlone)
	}
	return errors.Join(err, r.summarize(report.Markdown.LeftAlone))
}

func (r *run) postPlan(ctx context.Context, p *proposal, render rendering) error {
	c, err := r.editableComment(ctx)
	if c == nil {
		return err
	}
	if err := r.leaveIfHidden(ctx, c); err != nil {
		return err
	}
	return r.savePlan(ctx, c, p, render)
}

// editableComment returns our comment on the event's pull request, or nil if
// this run is not to write there.
func (r *run) editableComment(ctx context.Context) (*comment, error) {
	pull := r.job.Pull
	if pull == nil || r.isUntrusted() {
		return nil, nil
	}
	c, err := r.findComment(ctx, pull.Number)
	if err != nil {
		return nil, err
	}
	// A plan posted after the merge would count as reviewed without having been.
	switch now, err := r.github.Pull(ctx, pull.Number); {
	case err != nil:
		return nil, err
	case now.Closed || now.Head != pull.Head:
		r.log.Print("The pull request has been closed or pushed to since this run began, so its comment is left as it is.")
		return nil, nil
	}
	return c, nil
}

// savePlan shows and records a plan. With a nil proposal it withdraws the earlier
// one, which is no longer what merging would do.
func (r *run) savePlan(ctx context.Context, c *comment, p *proposal, render rendering) error {
	c.record, c.commit = "", r.job.Pull.Head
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
