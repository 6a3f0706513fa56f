package report

import (
	"errors"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func commitSpan(id string) string { return code(fmt.Sprintf("%.7s", id)) }

// applyPage starts a report on an apply with one of GitHub's coloured boxes.
func (m Markdown) applyPage(kind, format string, args ...any) page {
	p := m.newPage("apply")
	p.addf("> [!%s]\n> %s", kind, fmt.Sprintf(format, args...))
	return p
}

// Applying says that an apply has begun. It is what remains if that is killed.
func (m Markdown) Applying(commit string) string {
	return m.render(m.applyPage("NOTE", "**Applying** at %s. If the run has ended and this is still here, re-run it to finish.", commitSpan(commit)))
}

// Applied lists the steps of an apply that succeeded.
func (m Markdown) Applied(commit string, plan *reconcile.Plan, done []reconcile.Step) string {
	how := ", with nothing to do"
	if len(done) > 0 {
		how = " in " + count(len(done), "step")
	}
	p := m.applyPage("TIP", "**Applied** at %s%s. %s", commitSpan(commit), how, Standing(&plan.Diff))
	p.addDone(done)
	return m.render(p)
}

// Undone stands in for [Markdown.Applied] on a pull request that asked for some
// number of changes, of which later commits have undone some or all.
func (m Markdown) Undone(commit string, plan *reconcile.Plan, done []reconcile.Step, undone []diff.Change, asked int) string {
	title := "**Not in effect.** Later commits undid or replaced what this pull request changed."
	if len(undone) < asked {
		title = fmt.Sprintf("**Partly in effect.** Later commits undid or replaced %d of this pull request's %d changes.", len(undone), asked)
	}
	p := m.applyPage("NOTE", "%s The tree at %s is applied. %s", title, commitSpan(commit), Standing(&plan.Diff))
	p.add(rankVital, listing("**No longer in the tree**", Excess{Changes: undone}.changeLines()))
	p.addDone(done)
	return m.render(p)
}

func (p *page) addDone(done []reconcile.Step) {
	const mostUnfolded = 10
	inOrder := slices.SortedFunc(slices.Values(done), func(a, b reconcile.Step) int { return a.Number - b.Number })
	b := listing(count(len(done), "step")+" done", stepLines(inOrder))
	if len(done) > mostUnfolded {
		b = folded(b)
	}
	p.add(rankDetail, b)
}

// Failed accounts for the steps of an apply that failed, which may have been
// approved by a digest.
func (m Markdown) Failed(commit string, result reconcile.Result, err error, byDigest bool) string {
	remedy := "Once the cause is mended, re-run the job: it does only what is left."
	if _, ok := errors.AsType[schema.Diagnostics](err); ok && len(result.Done) == 0 {
		remedy = "Nothing was changed. Mend the tree in a new pull request, whose merge applies this one too."
	} else if byDigest && len(result.Done) > 0 {
		remedy = "Once the cause is mended, start the apply workflow again. What is left has a new digest, which that run shows if it needs one."
	}
	p := m.newPage("apply")
	p.add(rankVital, alert("CAUTION", fmt.Sprintf("**The apply of %s failed.** %s", commitSpan(commit), remedy), errorLines(err)))
	p.add(rankVital, bullets("**Failed**", mapped(result.Failed, func(o reconcile.Outcome) string {
		return fmt.Sprintf("%s: %v", changeText(o.Step.Change), o.Err)
	})))
	p.add(rankCaveat, folded(listing(count(len(result.NotRun), "step")+" never ran", stepLines(result.NotRun))))
	p.addDone(result.Done)
	return m.render(p)
}

// Blocked says why a merged plan cannot be applied, and how to go on.
func (m Markdown) Blocked(commit string, plan *reconcile.Plan) string {
	p := m.applyPage("CAUTION", "**Not applied** at %s. The plan is blocked, so nothing was changed.", commitSpan(commit))
	p.add(rankVital, bullets("**Why**", plan.Blocked))
	p.addFreshPlan(plan)
	if len(findingsOf(&plan.Diff, schema.CodeTooManyRemovals)) == 0 {
		p.addf("Mend the tree in a new pull request, whose merge applies this one too. If the cause is in the service, mend it there and re-run the job.")
		return m.render(p)
	}
	removals := Removals(plan.Changes)
	p.addf("**To go on**\n"+
		"1. If the removals are a mistake, take them back in a new pull request.\n"+
		"2. If they are meant, raise `limits.max_removals` to %d in a new pull request.\n"+
		"3. Or, for this once, run the apply workflow by hand with `allow-removals` %[1]d and the digest %s.", removals, code(plan.FullDigest()))
	return m.render(p)
}

// Removals counts the deletions and revocations among changes.
func Removals(changes []diff.Change) (n int) {
	for _, change := range changes {
		if change.IsRemoval() {
			n++
		}
	}
	return n
}

func (p *page) addFreshPlan(plan *reconcile.Plan) {
	p.add(rankDetail, folded(listing("The fresh plan: "+stepsTitle(plan), stepLines(shownSteps(plan)))))
}

// An Excess is the part of a fresh plan that no review showed.
type Excess struct {
	// Why is orgtree's own sentence, without its full stop, for not applying.
	Why     string
	Changes []diff.Change
	Gains   []diff.AccessChange
	// Remarks say why pull requests did not count as reviews.
	Remarks []string
}

// IsEmpty reports whether all of the plan was shown.
func (e Excess) IsEmpty() bool { return len(e.Changes)+len(e.Gains) == 0 }

func (e Excess) changeLines() []string {
	changes := slices.SortedStableFunc(slices.Values(e.Changes), compareDangers)
	return mapped(changes, func(c diff.Change) string { return StepLine(reconcile.Step{Change: c}) })
}

func (e Excess) lines(plan *reconcile.Plan) []string {
	unreviewed := plan.Diff
	unreviewed.Access = mapped(e.Gains, func(row diff.AccessChange) diff.AccessChange {
		row.Routine = false // or it would not be shown
		return row
	})
	return append(e.changeLines(), mapped(foldAccess(&unreviewed), func(line accessLine) string {
		return fmt.Sprintf("+ %s gains %s on %s through %s", line.Who, line.Role, line.On, line.Through)
	})...)
}

// Excess writes what keeps plan from being applied.
func (t Terminal) Excess(plan *reconcile.Plan, e Excess) {
	t.section(boldRed, "Not reviewed", append(e.lines(plan), e.Remarks...))
}

func (p *page) addExcess(plan *reconcile.Plan, e Excess) {
	p.add(rankVital, listing("**Not reviewed**", e.lines(plan)))
	p.add(rankCaveat, bullets("**Reviews that are missing**", e.Remarks))
}

// Refused says what keeps plan from being applied, and how to go on. The digest
// comes last, as it is the one way that gets round a review.
func (m Markdown) Refused(commit string, plan *reconcile.Plan, e Excess) string {
	p := m.applyPage("CAUTION", "**Not applied** at %s. %s, so nothing was changed.", commitSpan(commit), e.Why)
	p.addExcess(plan, e)
	p.addFreshPlan(plan)
	p.addf("**To go on**\n"+
		"1. If the plan would undo a hand edit, undo that by hand and re-run the job, or keep it: run %s and open a pull request.\n"+
		"2. If it comes from a commit, revert that, or open a pull request that changes the tree's files, if only a comment. Its plan shows all of this, and merging applies it.\n"+
		"3. As a last resort, read the fresh plan and run the apply workflow by hand with the digest %s.",
		code("orgtree import --update -f "+m.File), code(plan.FullDigest()))
	return m.render(p)
}

// RefusedInQueue says what a pull request adds, together with those ahead of it,
// that it did not show.
func (m Markdown) RefusedInQueue(plan *reconcile.Plan, e Excess) string {
	var p page
	p.addf("### orgtree in the merge queue, for %s", code(m.File))
	p.addf("> [!CAUTION]\n> **The apply would refuse this merge.** With what is ahead of it, the pull request goes beyond its plan.\n" +
		"> Once those ahead are merged, update its branch, review the new plan and queue it again.")
	p.addExcess(plan, e)
	return m.render(p)
}

// Superseded says that a run wrote nothing because the tree has changed since.
func (m Markdown) Superseded(commit, tip string) string {
	return m.render(m.applyPage("WARNING",
		"**Superseded.** This run is for %s, but the tree has changed since, and the branch is now at %s. Nothing was changed.\n"+
			"> The run for the newer commit takes over. If that commit started none, as with `[skip ci]` or a push by a workflow, start the apply workflow by hand.",
		commitSpan(commit), commitSpan(tip)))
}
