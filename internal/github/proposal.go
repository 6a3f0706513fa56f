package github

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A proposal is all that merging a change would do.
type proposal struct {
	plan *reconcile.Plan
	// compared is set if plan is an offline one.
	compared *comparison
	// ofBase is what the base asks of the live state, if that is known.
	ofBase *diff.Diff
	// afterBase is the offline plan, if it has anything that plan lacks. That
	// happens when the change takes back something that is yet to be applied:
	// there is nothing to undo now, but there may be by the time of the merge.
	afterBase *reconcile.Plan
}

func (p *proposal) render(m report.Markdown) string {
	if p.afterBase != nil {
		m.AfterBase = onlyOffline(p.afterBase, p.plan)
	}
	return m.Plan(p.plan)
}

func (p *proposal) record() review.Record {
	if p.afterBase == nil {
		return review.NewRecord(p.plan)
	}
	return review.Join(review.NewRecord(p.plan), review.NewRecord(p.afterBase))
}

// A baseError says why there is no base to compare with. It hides its cause,
// which may be mistakes in a tree that the pull request has already mended.
type baseError struct{ cause error }

func (e baseError) Error() string { return e.cause.Error() }

var errNoBase = errors.New("this event has no base revision; give one with --base")

// eventBase returns the commit that the event's change starts from.
func (r *run) eventBase() (string, error) {
	switch {
	case r.job.QueueBase != "":
		return r.job.QueueBase, nil
	case r.job.Pull == nil:
		return "", errNoBase
	case r.history == nil:
		return "", r.noHistory
	}
	// GitHub checks out a test merge, whose first parent is fresher than the payload's base.
	if head, err := r.history.Commit("HEAD"); err == nil && len(head.Parents) == 2 && head.Parents[1] == r.job.Pull.Head {
		return head.Parents[0], nil
	}
	return r.job.Pull.Base, nil
}

// loadBase returns the tree that the change starts from, which is nil for a new
// tree, and the ids of the two commits.
func (r *run) loadBase() (base *schema.Tree, compared comparison, err error) {
	rev := r.Base
	if rev == "" {
		if rev, err = r.eventBase(); err != nil {
			return nil, compared, err
		}
	}
	if base, err = r.loadAt(rev); err != nil {
		return nil, compared, err
	}
	from, fromErr := r.history.Commit(rev)
	to, toErr := r.history.Commit("HEAD")
	return base, comparison{from.ID, to.ID}, errors.Join(fromErr, toErr)
}

func (r *run) propose(ctx context.Context) (*proposal, error) {
	head, err := r.load()
	if err != nil {
		return nil, err
	}
	base, compared, baseErr := r.loadBase()
	if r.Offline || r.isUntrusted() {
		if baseErr != nil {
			return nil, cmp.Or[error](workflow.CheckRules(head), baseError{baseErr})
		}
		r.log.Print("Offline plan: the tree against its base revision. The live service is not read.")
		plan, err := workflow.Offline(head, base)
		if err != nil {
			return nil, err
		}
		return &proposal{plan: plan, compared: &compared}, nil
	}

	reader, err := r.Connector.Reader(ctx, head)
	if err != nil {
		return nil, err
	}
	plan, err := workflow.Plan(ctx, reader, head, base)
	if err != nil {
		return nil, err
	}
	p := &proposal{plan: plan}
	if baseErr == nil {
		p.compareWithBase(base)
		baseErr = r.markOrigins(ctx, plan, base)
	} else if !errors.Is(baseErr, errNoBase) && r.job.Pull != nil {
		plan.Report(schema.CodeNoBase.Warning(schema.Position{}, "the base revision cannot be read, so any edit to rules or dates is not shown; look for one in the files"))
	}
	if baseErr != nil && !errors.Is(baseErr, errNoBase) && len(plan.Steps) > 0 {
		plan.Report(schema.CodeNoBase.Warning(schema.Position{}, "some steps may undo drift rather than come from this change, and the base revision cannot tell which: %v", baseErr))
	}
	return p, nil
}

func (p *proposal) compareWithBase(base *schema.Tree) {
	if workflow.IsNew(p.plan.Desired, base) {
		return
	}
	// The base may well have mistakes, which the pull request mends.
	if p.ofBase, _ = diff.CompareWith(base, p.plan.Live, diff.Options{BestEffort: true}); p.ofBase == nil {
		return
	}
	// The change may take back one of the base's changes, or give back access that those take away.
	takenBack, _ := review.OfChanges(&p.plan.Diff).Unreviewed(p.ofBase)
	if len(takenBack) == 0 && !slices.ContainsFunc(p.ofBase.Access, func(row diff.AccessChange) bool { return row.Change == diff.Lose }) {
		return
	}
	if offline, err := workflow.Offline(p.plan.Desired, base); err == nil {
		if more := onlyOffline(offline, p.plan); len(more.Changes)+len(more.Access) > 0 {
			p.afterBase = offline
		}
	}
}

// onlyOffline returns the changes and gains of an offline plan that a live one lacks.
// It goes by paths, as an offline plan has few ids.
func onlyOffline(offline, live *reconcile.Plan) *reconcile.Plan {
	changeKey := func(c diff.Change) string {
		id := c.Identity()
		id.Object.ID, id.Parent.ID, id.PrincipalID, id.Updates = "", "", "", slices.Clone(id.Updates)
		for i := range id.Updates {
			id.Updates[i].From = ""
		}
		key, _ := json.Marshal(id) // it is all plain data
		return string(key)
	}
	accessKey := func(row diff.AccessChange) string {
		return fmt.Sprintf("%q %q %q %q", row.Change, row.Kind, row.Path, row.Right)
	}
	known := map[string]bool{}
	for _, c := range live.Changes {
		known[changeKey(c)] = true
	}
	for _, row := range live.Access {
		known[accessKey(row)] = true
	}
	rest := *offline
	rest.Changes = slices.DeleteFunc(slices.Clone(rest.Changes), func(c diff.Change) bool { return known[changeKey(c)] })
	rest.Access = slices.DeleteFunc(slices.Clone(rest.Access), func(row diff.AccessChange) bool {
		return row.Change != diff.Gain || row.Routine || known[accessKey(row)]
	})
	return &rest
}

// markOrigins tells the change's own steps from the others. If the base is ahead
// of the default branch, as for a stacked or queued pull request, only those that
// the default branch asks for too are drift.
func (r *run) markOrigins(ctx context.Context, plan *reconcile.Plan, base *schema.Tree) error {
	if err := workflow.MarkOrigins(plan, base); err != nil {
		return err
	}
	isInherited := func(step reconcile.Step) bool { return step.Origin == reconcile.OriginDrift }
	if r.Base != "" || !slices.ContainsFunc(plan.Steps, isInherited) {
		return nil
	}
	branch, _, err := r.defaultBranch(ctx)
	if err != nil || r.job.Pull != nil && r.job.Pull.BaseBranch == branch {
		return err
	}
	tip, err := r.github.Tip(ctx, branch)
	if err != nil {
		return err
	}
	merged, err := r.loadAt(tip)
	if err != nil {
		return err
	}
	fromTip := *plan
	fromTip.Steps = slices.Clone(plan.Steps)
	if err := workflow.MarkOrigins(&fromTip, merged); err != nil {
		return err
	}
	for i, step := range plan.Steps {
		if isInherited(step) && !isInherited(fromTip.Steps[i]) {
			plan.Steps[i].Origin = reconcile.OriginBase
		}
	}
	return nil
}
