package report

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/schema"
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
	p := m.newPage("plan")
	p.add(rankVital, alert(kind, title, errorLines(err)))
	return m.render(p)
}

func errorLines(err error) []string { return strings.Split(err.Error(), "\n") }

// LeftAlone stands in for the plan of a change that is not about the tree.
func (m Markdown) LeftAlone() string {
	p := m.newPage("plan")
	p.addf("**Nothing to plan.** This change leaves the tree's files alone, so merging it applies nothing and reviews nothing.")
	return m.render(p)
}

// Replaced is what remains of a plan comment that was hidden when a new plan came.
func (m Markdown) Replaced() string {
	return m.render(page{{head: fmt.Sprintf("This comment was hidden, so the plan for %s is now in a new one below.", code(m.File))}})
}

// Drift lists the differences, and both ways to end them. The patch, which may
// be empty, is what import --update would do to the files.
func (m Markdown) Drift(found *drift.Report, patch string) string {
	p := m.newPage("drift")
	if len(found.Differences) == 0 {
		p.addf("**No drift.** The live state matches the tree.")
		p.addDriftCaveats(found)
		return m.render(p)
	}
	title := fmt.Sprintf("**%s** between the live state and the tree.", count(len(found.Differences), "difference"))
	p.add(rankVital, bullets(title, mapped(found.Differences, differenceText)))
	p.addDriftCaveats(found)

	if found.Irreversible != nil {
		const title = "**An apply cannot undo this drift as it is,** and no plan can be made until these are undone by hand or accepted."
		p.add(rankVital, alert("CAUTION", title, errorLines(found.Irreversible)))
	}
	plan := found.Plan
	refused := len(findingsOf(&plan.Diff, schema.CodeCannotAccept)) > 0
	if patch != "" || found.Acceptable() > 0 && !refused {
		m.addAccepting(&p, patch)
	}
	if found.Irreversible != nil {
		return m.render(p)
	}

	p.addf("#### To undo it")
	if plan.IsEmpty() {
		p.addf("An apply would change none of this. The lines above say what to do.")
		return m.render(p)
	}
	lines := foldAccess(&plan.Diff)
	p.addf("%s", verdict(plan, lines, ""))
	p.add(rankVital, alert("CAUTION", "**Blocked.** This plan cannot be applied.", plan.Blocked))
	p.addDangers(plan.Changes)
	p.addAccess(&plan.Diff, lines)
	p.add(rankDetail, folded(listing(stepsTitle(plan), stepLines(shownSteps(plan)))))
	p.addf("The next pull request that changes the tree's files shows these steps, and merging it applies them. "+
		"To do so now, without a review, run the apply workflow by hand with the digest %s.", code(plan.FullDigest()))
	if left := len(plan.FindingsOf(schema.SeverityDrift)); left > 0 {
		p.addf("That leaves %s which no apply removes. The lines above say what to do.", count(left, "difference"))
	}
	return m.render(p)
}

// DriftChanged is the comment that tells an issue's readers of new drift.
func (m Markdown) DriftChanged(found *drift.Report) string {
	var p page
	p.addf("**The drift from %s has changed.** The top of this issue says how to end it.", code(m.File))
	p.add(rankVital, bullets(count(len(found.Differences), "difference")+" now:", mapped(found.Differences, differenceText)))
	return m.render(p)
}

// DriftEnded is the comment with which an issue is closed.
func (m Markdown) DriftEnded(commit string) string {
	return m.render(page{{head: fmt.Sprintf("**No drift.** The live state matches %s at %s.", code(m.File), commitSpan(commit))}})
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

func (p *page) addDriftCaveats(found *drift.Report) {
	p.add(rankCaveat, bullets("**Ending within a week**", mapped(found.EndingSoon, endingText)))
	p.add(rankCaveat, alert("WARNING", "**Warnings**", driftWarnings(found)))
}
