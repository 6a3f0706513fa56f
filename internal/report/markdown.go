package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
)

// Markdown writes reports about one tree file as GitHub shows them.
type Markdown struct {
	File string
	// Limit, if not zero, is the most bytes of a report. Removals and gains of
	// access are the last to be cut.
	Limit int
	// RunURL, if not empty, is the page of the run, where nothing is cut.
	RunURL string
	// Commit, if not empty, is the pull request's commit that the report is about.
	Commit string
	// AfterBase, if not nil, holds the changes and gains that a plan will have as
	// well once its base revision is applied.
	AfterBase *reconcile.Plan
}

// PlanMarkdown writes a whole plan as a pull request's comment shows it.
func PlanMarkdown(w io.Writer, plan *reconcile.Plan) error {
	_, err := io.WriteString(w, Markdown{File: plan.Desired.Root.Pos.File}.Plan(plan))
	return err
}

// Plan puts what is at stake first, and the steps last and folded.
func (m Markdown) Plan(plan *reconcile.Plan) string {
	job := "plan"
	if plan.Offline {
		job = "offline plan"
	}
	p, lines := m.newPage(job), foldAccess(&plan.Diff)
	p.addf("%s", verdict(plan, lines, Standing(&plan.Diff)))
	if plan.Offline {
		p.addf("> [!NOTE]\n> **The live service was not read.** This compares the tree with its base revision, so it shows no drift, and no object or grant that the files leave out.")
	}
	steps := shownSteps(plan)
	p.add(rankVital, alert("CAUTION", "**Blocked.** This plan cannot be applied.", plan.Blocked))
	edits, warnings := splitWarnings(&plan.Diff)
	p.add(rankVital, alert("IMPORTANT", "**Rules and dates**", edits))
	p.addWideGains(lines)
	p.addDangers(plan.Changes)
	p.addAfterBase(m.AfterBase)
	p.addInheritedSteps(steps)
	p.add(rankCaveat, alert("WARNING", "**Warnings**", warnings))
	if len(steps) > 0 {
		p.addAccess(&plan.Diff, lines)
	}
	p.add(rankCaveat, bullets("#### Interrupted on the way", foldInterruptions(plan)))
	p.add(rankPicture, listing("#### The tree, before and after", picture(&plan.Diff)))
	p.add(rankCaveat, bullets("#### Notes", stepNotes(plan)))
	p.add(rankDetail, folded(listing(stepsTitle(plan), stepLines(steps))))

	var footnotes []string
	if !plan.Offline && len(steps) > 0 {
		footnotes = append(footnotes, "Digest "+code(plan.FullDigest()))
	}
	return m.render(p, footnotes...)
}

// newPage starts a report with the heading for a job, such as "plan".
func (m Markdown) newPage(job string) (p page) {
	p.addf("### orgtree %s for %s", job, code(m.File))
	return p
}

func (m Markdown) render(p page, footnotes ...string) string {
	cutNote := "**This report is cut short.**"
	if m.Commit != "" {
		footnotes = append([]string{"Commit " + commitSpan(m.Commit)}, footnotes...)
	}
	if m.RunURL != "" {
		footnotes = append(footnotes, fmt.Sprintf("[Run](%s)", m.RunURL))
		cutNote += fmt.Sprintf(" All of it is in [the run's summary](%s).", m.RunURL)
	}
	if len(footnotes) > 0 {
		p.addf("<sub>%s</sub>", strings.Join(footnotes, " · "))
	}
	return p.render(m.Limit, cutNote)
}

// addInheritedSteps lists the steps that the edit under review does not cause.
func (p *page) addInheritedSteps(steps []reconcile.Step) {
	texts := map[reconcile.Origin][]string{}
	for _, step := range steps {
		if !step.Temporary {
			texts[step.Origin] = append(texts[step.Origin], changeText(step.Change))
		}
	}
	p.add(rankCaveat, alert("IMPORTANT", "**Not from this change.** The live state had already drifted from the tree, so merging will also:", texts[reconcile.OriginDrift]))
	p.add(rankCaveat, alert("NOTE", "**From the changes that this one builds on,** which are not merged yet:", texts[reconcile.OriginBase]))
}

func (p *page) addAfterBase(more *reconcile.Plan) {
	if more != nil {
		const title = "**If the base is applied first.** This change takes back something that the base asks for and that is not live now. Should that be applied before the merge, merging will also do this:"
		p.add(rankVital, listing(title, Excess{Changes: more.Changes, Gains: more.Access}.lines(more)))
	}
}

// changeText is a step's line without its sign and its columns.
func changeText(change diff.Change) string {
	words := strings.Split(StepLine(reconcile.Step{Change: change}), " ")[1:]
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
}

func (p *page) addAccess(d *diff.Diff, lines []accessLine) {
	rows := map[diff.Direction][]string{}
	for _, line := range lines {
		role := cell(line.Role)
		if line.Emphasis != "" {
			role = "⚠️&nbsp;<b>" + role + "</b>"
		}
		if line.indirect || line.unknownRole {
			role += "<br>" + line.Emphasis
		}
		who := cell(line.Who)
		if line.Really != "" {
			who += "<br>" + cell(line.Really)
		}
		rows[line.Change] = append(rows[line.Change], fmt.Sprintf("| %s | %s | %s | %s |", who, role, cell(line.On), cell(line.Through)))
	}
	table := func(title, through string, lines []string) block {
		head := fmt.Sprintf("#### %s\n\n| Who | Role | On | %s |\n|:--|:--|:--|:--|", title, through)
		return block{head: head, lines: lines, more: "| and %d more | | | |"}
	}
	p.add(rankAccess, table("Who gains access", "Through", rows[diff.Gain]))
	p.add(rankCaveat, table("Who loses access", "Held through", rows[diff.Lose]))
	p.addReach(d)

	var standing []string
	for _, group := range groupBy(d.Access, func(row diff.AccessChange) diff.AccessChange {
		return diff.AccessChange{Change: row.Change, Right: row.Right, Routine: row.Routine}
	}) {
		if row := group[0]; row.Change == diff.Gain && row.Routine && row.Principal != d.Actor {
			standing = append(standing, fmt.Sprintf("+ %s  %s", roleText(row.Right), who(d, row.Principal)))
		}
	}
	p.add(rankDetail, folded(listing("Organization-wide roles that reach the new objects too", standing)))
	if note := d.Desired.Rules.AccessNote; note != "" {
		p.addf("<sub>%s</sub>", note)
	}
}

func stepsTitle(plan *reconcile.Plan) string {
	if len(plan.Steps) == 0 {
		return fmt.Sprintf("<b>%s</b>, for which there is no order", count(len(plan.Changes), "change"))
	}
	return fmt.Sprintf("<b>%s</b>, in order", count(len(plan.Steps), "step"))
}

// stepLines puts each step's sign before its number, where it colours the line.
func stepLines(steps []reconcile.Step) []string {
	return mapped(steps, func(step reconcile.Step) string {
		sign, rest, _ := strings.Cut(StepLine(step), " ")
		if sign != "+" && sign != "-" {
			sign = " "
		}
		return fmt.Sprintf("%s%s  %s", sign, stepNumber(step, len(steps)), rest)
	})
}
