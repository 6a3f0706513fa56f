package github

import (
	"context"
	"errors"

	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A baseError says why there is no base to compare with. It hides its cause,
// which may be mistakes in a tree that the pull request has already mended.
type baseError struct{ cause error }

func (e baseError) Error() string { return e.cause.Error() }

// plan shows what applying the tree would do, in the step's summary and in the
// pull request, if there is one that it can write to.
func (r *run) plan(ctx context.Context) error {
	plan, err := r.makePlan(ctx)
	render := planReport(plan)
	switch noBase, isValid := errors.AsType[baseError](err); {
	case isValid:
		r.warn("the tree is valid, but there is no offline plan: " + noBase.Error())
		render, err = func(m report.Markdown) string { return m.ValidOnly(noBase) }, nil
	case err != nil:
		render = failureReport(err)
	default:
		err = r.publish(plan)
	}
	err = errors.Join(err, r.summarize(render))
	if r.job.Pull == nil || r.isUntrusted() {
		return err
	}
	return errors.Join(err, r.postPlan(ctx, plan, render))
}

// publish puts a plan in the log and the outputs. A blocked one is an error.
func (r *run) publish(plan *reconcile.Plan) error {
	r.print(func(t report.Terminal) { t.Plan(plan) })
	errs := []error{r.setOutputs(plan, !plan.IsEmpty())}
	if len(plan.Blocked) > 0 {
		errs = append(errs, reconcile.ErrBlocked)
	}
	for _, reason := range plan.Blocked {
		errs = append(errs, errors.New(reason))
	}
	return errors.Join(errs...)
}

// isUntrusted reports whether GitHub has given this run no secrets, and a token
// that only reads.
func (r *run) isUntrusted() bool {
	return r.job.Pull != nil && (r.job.Pull.FromFork || r.job.Actor == api.Dependabot)
}

func (r *run) makePlan(ctx context.Context) (*reconcile.Plan, error) {
	head, err := r.load()
	if err != nil {
		return nil, err
	}
	base, baseErr := r.loadBase()
	if r.Offline || r.isUntrusted() {
		if baseErr != nil {
			return nil, baseError{baseErr}
		}
		r.log.Print("Offline plan: the tree against its base revision. The live service is not read.")
		return workflow.Offline(head, base)
	}

	reader, err := r.Connector.Reader(ctx, head)
	if err != nil {
		return nil, err
	}
	plan, err := workflow.Plan(ctx, reader, head, base)
	if err != nil {
		return nil, err
	}
	if baseErr == nil {
		baseErr = workflow.MarkOrigins(plan, base)
	}
	if baseErr != nil && !errors.Is(baseErr, errNoBase) && len(plan.Steps) > 0 {
		plan.Report(schema.CodeNoBase.Warning(schema.Position{}, "some steps may undo drift rather than come from this change, and the base revision cannot tell which: %v", baseErr))
	}
	return plan, nil
}

var errNoBase = errors.New("this event has no base revision; give one with --base")

// loadBase returns the tree that the change starts from, or nil for a new tree.
func (r *run) loadBase() (*schema.Tree, error) {
	switch {
	case r.Base != "":
		return r.loadAt(r.Base)
	case r.job.QueueBase != "":
		return r.loadAt(r.job.QueueBase)
	case r.job.Pull == nil:
		return nil, errNoBase
	case r.history == nil:
		return nil, r.noHistory
	}
	// GitHub checks out a test merge, whose first parent is fresher than the payload's base.
	if head, err := r.history.Commit("HEAD"); err == nil && len(head.Parents) == 2 && head.Parents[1] == r.job.Pull.Head {
		return r.loadAt(head.Parents[0])
	}
	return r.loadAt(r.job.Pull.Base)
}

// postPlan shows and records a plan in the pull request. With a nil plan it
// withdraws the earlier one, which is no longer what merging would do.
func (r *run) postPlan(ctx context.Context, plan *reconcile.Plan, render rendering) error {
	c, err := r.findComment(ctx, r.job.Pull.Number)
	if err != nil {
		return err
	}
	// A plan posted after the merge would count as reviewed without having been.
	switch now, err := r.github.Pull(ctx, r.job.Pull.Number); {
	case err != nil:
		return err
	case now.Closed || now.Head != r.job.Pull.Head:
		r.log.Print("The pull request has been closed or pushed to since this run began, so its comment is left as it is.")
		return nil
	}

	c.record = ""
	if plan != nil {
		record := review.NewRecord(plan)
		if c.record = record.Encode(); len(c.record) > maxRecord {
			c.record = record.DigestOnly().Encode()
			r.warn("the plan is too large to record change by change, so merging applies it only if it is still exactly the same")
		}
	}
	c.plan = r.forPost(render, maxPost-maxResult-len(c.record))
	return r.saveComment(ctx, c)
}
