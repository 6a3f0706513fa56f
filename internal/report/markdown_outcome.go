package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/reconcile"
)

// Failure stands in for a plan that could not be made.
func (m Markdown) Failure(err error) string {
	return m.withoutPlan("CAUTION", "**No plan could be made.**", err)
}

// ValidOnly stands in for an offline plan whose base could not be read.
func (m Markdown) ValidOnly(err error) string {
	return m.withoutPlan("WARNING", "**The tree is valid, but there is no offline plan:** its base revision could not be read.", err)
}

func (m Markdown) withoutPlan(kind, title string, err error) string {
	var p page
	p.addf("### orgtree plan for %s", code(m.File))
	p.add(rankVital, alert(kind, title, errorLines(err)))
	return m.render(p)
}

func errorLines(err error) []string { return strings.Split(err.Error(), "\n") }

// Applying says that an apply has begun. It is what remains if that is killed.
func (m Markdown) Applying(commit string) string {
	return m.render(page{{head: fmt.Sprintf(
		"> [!NOTE]\n> **Applying** at %s. If the run has ended and this is still here, re-run it to finish.", commitSpan(commit))}})
}

// Applied tells how an apply ended, and accounts for its steps if it failed.
func (m Markdown) Applied(commit string, result reconcile.Result, err error) string {
	var p page
	switch {
	case err != nil:
		title := fmt.Sprintf("**The apply of %s failed.** Once the cause is mended, re-run the job: it does only what is left.", commitSpan(commit))
		p.add(rankVital, alert("CAUTION", title, errorLines(err)))
		p.add(rankVital, bullets("**Failed**", mapped(result.Failed, func(o reconcile.Outcome) string {
			return fmt.Sprintf("%s: %v", changeText(o.Step.Change), o.Err)
		})))
		p.add(rankCaveat, folded(listing(count(len(result.NotRun), "step")+" never ran", stepLines(result.NotRun))))
		p.add(rankDetail, folded(listing(count(len(result.Done), "step")+" done", stepLines(result.Done))))
	case len(result.Done) == 0:
		p.addf("> [!TIP]\n> **Applied** at %s, with nothing to do. The live state matches the tree.", commitSpan(commit))
	default:
		p.addf("> [!TIP]\n> **Applied** at %s in %s. The live state matches the tree.", commitSpan(commit), count(len(result.Done), "step"))
	}
	return m.render(p)
}

func commitSpan(id string) string { return code(fmt.Sprintf("%.7s", id)) }

// An Excess is the part of a fresh plan that no review showed.
type Excess struct {
	// Why is orgtree's own sentence, without its full stop, for not applying.
	Why     string
	Changes []diff.Change
	Gains   []diff.AccessChange
	// Remarks say why pull requests did not count as reviews.
	Remarks []string
}

func (e Excess) lines(plan *reconcile.Plan) []string {
	unreviewed := plan.Diff
	unreviewed.Access = mapped(e.Gains, func(row diff.AccessChange) diff.AccessChange {
		row.Routine = false // or it would not be shown
		return row
	})
	changes := slices.SortedStableFunc(slices.Values(e.Changes), compareDangers)
	return append(
		mapped(changes, func(c diff.Change) string { return StepLine(reconcile.Step{Change: c}) }),
		mapped(foldAccess(&unreviewed), func(line accessLine) string {
			return fmt.Sprintf("+ %s gains %s on %s through %s", line.Who, line.Role, line.On, line.Through)
		})...)
}

// Excess writes what keeps plan from being applied.
func (t Terminal) Excess(plan *reconcile.Plan, e Excess) {
	t.section(boldRed, "Not reviewed", append(e.lines(plan), e.Remarks...))
}

// Refused says what keeps plan from being applied, and how to go on.
func (m Markdown) Refused(commit string, plan *reconcile.Plan, e Excess) string {
	var p page
	p.addf("> [!CAUTION]\n> **Not applied** at %s. %s, so nothing was changed.\n"+
		"> To apply it as it is now, run the apply workflow by hand with the digest %s.", commitSpan(commit), e.Why, code(plan.Digest))
	p.add(rankVital, listing("**Not reviewed**", e.lines(plan)))
	p.add(rankCaveat, bullets("**Reviews that are missing**", e.Remarks))
	p.add(rankDetail, folded(listing("The fresh plan: "+stepsTitle(plan), stepLines(shownSteps(plan)))))
	return m.render(p)
}

// Superseded says that a run wrote nothing because the tree has changed since.
func (m Markdown) Superseded(commit, tip string) string {
	return m.render(page{{head: fmt.Sprintf(
		"> [!NOTE]\n> **Superseded.** This run is for %s, but %s has changed since, and the branch is now at %s. Nothing was changed.",
		commitSpan(commit), code(m.File), commitSpan(tip))}})
}

// Drift lists the differences, and both ways to end them. The patch, which may
// be empty, is what import --update would do to the files.
func (m Markdown) Drift(found *drift.Report, patch string) string {
	var p page
	p.addf("### orgtree drift for %s", code(m.File))
	if len(found.Differences) == 0 {
		p.addf("**No drift.** The live state matches the tree.")
		p.add(rankCaveat, alert("WARNING", "**Warnings**", driftWarnings(found)))
		return m.render(p)
	}
	title := fmt.Sprintf("**%s** between the live state and the tree.", count(len(found.Differences), "difference"))
	p.add(rankVital, bullets(title, mapped(found.Differences, differenceText)))
	p.add(rankCaveat, alert("WARNING", "**Warnings**", driftWarnings(found)))

	p.addf("#### To undo it")
	if plan := found.Plan; plan.IsEmpty() {
		p.addf("An apply leaves unlisted objects alone. To delete one, name it under `destroy` in a pull request.")
	} else {
		p.addf("Run the apply workflow by hand with the digest %s.\n%s", code(plan.Digest), verdict(plan, ""))
		p.add(rankVital, alert("CAUTION", "**Blocked.** This plan cannot be applied.", plan.Blocked))
		p.addDangers(plan.Changes)
		p.addAccess(&plan.Diff)
		p.add(rankDetail, folded(listing(stepsTitle(plan), stepLines(shownSteps(plan)))))
	}

	m.addAccepting(&p, patch)
	return m.render(p)
}

// Irreversible stands in for [Markdown.Drift] when the live state has gone where
// no apply can bring it back from, as err says: something is gone, or has grown.
func (m Markdown) Irreversible(err error, patch string) string {
	var p page
	p.addf("### orgtree drift for %s", code(m.File))
	p.add(rankVital, alert("CAUTION", "**An apply cannot undo this drift,** and no plan can be made until it is undone by hand or accepted.", errorLines(err)))
	m.addAccepting(&p, patch)
	return m.render(p)
}

func (m Markdown) addAccepting(p *page, patch string) {
	p.addf("#### To accept it")
	accept := fmt.Sprintf("Run %s and open a pull request", code("orgtree import --update -f "+m.File))
	// Part of a patch is of no use, so it is shown whole or not at all.
	if patch == "" || !utf8.ValidString(patch) || m.Limit != 0 && len(patch) > m.Limit/2 {
		p.addf("%s.", accept)
	} else {
		b := fenced(accept+", or give this patch to `git apply`:", []string{strings.TrimSuffix(patch, "\n")})
		p.addf("%s\n%s\n%s", b.head, b.lines[0], b.tail)
	}
}
