package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/iprange"
	"github.com/orgtree/orgtree/reconcile"
)

// Plan writes the steps, then what follows from them, and the verdict last,
// where the eye rests.
func (t Terminal) Plan(plan *reconcile.Plan) {
	if plan.OnlyExpired {
		t.expiry(plan)
		return
	}
	verdict := "No changes. " + Standing(&plan.Diff)
	if plan.Offline {
		t.linef(yellow, "Offline plan: the tree is compared with its base revision, not with the live service.")
		t.Line("")
	}
	steps := shownSteps(plan)
	for _, step := range steps {
		t.step(step, len(steps))
	}
	if len(steps) > 0 {
		t.Line("")
		t.access(&plan.Diff)
		t.reach(&plan.Diff)
	}
	t.section(yellow, "Interrupted on the way", foldInterruptions(plan))
	t.section(plain, "Notes", stepNotes(plan))
	edits, warnings := splitWarnings(&plan.Diff)
	t.section(yellow, "Rules and dates", edits)
	t.section(yellow, "Warnings", warnings)
	t.section(boldRed, "Caution", hazardLines(plan.Changes))
	t.section(boldRed, "Blocked", plan.Blocked)

	switch {
	case len(steps) > 0:
		t.linef(bold, "Plan: %s", Summary(plan))
	case len(plan.Blocked) == 0:
		t.linef(bold, "%s", cmp.Or(noStepsVerdict(&plan.Diff), verdict))
	}
}

func (t Terminal) step(step reconcile.Step, total int) {
	s := signStyles[signs[step.Action]]
	if step.Temporary {
		s = faint
	} else if len(step.Hazards) > 0 {
		s = boldRed
	}
	t.linef(s, "%s  %s", stepNumber(step, total), StepLine(step))
}

func stepNumber(step reconcile.Step, total int) string {
	number := ""
	if step.Number > 0 {
		number = strconv.Itoa(step.Number)
	}
	return fmt.Sprintf("%*s", max(3, len(strconv.Itoa(total))), number)
}

func (t Terminal) access(d *diff.Diff) {
	t.linef(bold, "Access")
	lines := foldAccess(d)
	what := func(line accessLine) string { return fmt.Sprintf("%ss %s on %s", line.Change, line.Role, line.On) }
	whoWidth, whatWidth := widest(mapped(lines, func(line accessLine) string { return line.Who })), widest(mapped(lines, what))
	for _, line := range lines {
		sign, through, mark := "+", "through", ""
		if line.Change == diff.Lose {
			sign, through = "-", "held through"
		}
		s := signStyles[sign]
		if line.Emphasis != "" {
			s, mark = bold+";"+s, "  ["+line.Emphasis+"]"
		}
		if line.isWide() {
			s = boldRed
		}
		if line.Really != "" {
			mark += "  (" + line.Really + ")"
		}
		t.linef(s, "  %s %-*s  %-*s   %s %s%s", sign, whoWidth, line.Who, whatWidth, what(line), through, line.Through, mark)
	}
	stake := "access"
	if len(d.Reach) > 0 {
		stake = "a role" // being able to connect is access too
	}
	switch {
	case len(lines) > 0:
	case slices.ContainsFunc(d.Access, func(row diff.AccessChange) bool { return row.Routine }):
		t.linef(plain, "  Nobody gains or loses %s, except by what is created or deleted.", stake)
	default:
		t.linef(plain, "  Nobody gains or loses %s.", stake)
	}
	if note := d.Desired.Rules.AccessNote; note != "" {
		t.linef(faint, "  %s", note)
	}
	t.Line("")
}

// widest returns the width of a column, which one long cell must not stretch.
func widest(cells []string) int {
	const limit = 48
	width := 0
	for _, cell := range cells {
		width = max(width, min(limit, utf8.RuneCountInString(cell)))
	}
	return width
}

// Progress tells of a step that has just ended.
func (t Terminal) Progress(outcome reconcile.Outcome, total int) {
	s, status := plain, "done"
	if outcome.Err != nil {
		s, status = red, "FAILED"
	}
	change := outcome.Step.Change
	what := change.Describe()
	if change.Role != "" {
		what = fmt.Sprintf("%s of %s on %s", change.Role, change.Principal, place(change.Path))
	} else if change.Entry != nil {
		what = fmt.Sprintf("%s on %s", iprange.Text(change.Entry.CIDR), change.Path)
	}
	t.linef(s, "%s  %-6s  %s %s", stepNumber(outcome.Step, total), status, change.Action, what)
}

// Applied tells of an apply that is complete and confirmed.
func (t Terminal) Applied(plan *reconcile.Plan, result reconcile.Result) {
	t.Line("")
	standing := Standing(&plan.Diff)
	if standing == matchesTree {
		standing = "Nothing is left to do: the live state matches the tree."
	}
	t.linef(bold, "Applied %s. %s", count(len(result.Done), "step"), standing)
}

// Unfinished accounts for every step of an apply that stopped short.
func (t Terminal) Unfinished(result reconcile.Result) {
	total := len(result.Done) + len(result.Failed) + len(result.NotRun)
	line := func(step reconcile.Step) string { return stepNumber(step, total) + "  " + StepLine(step) }
	var failed []string
	for _, outcome := range result.Failed {
		failed = append(failed, line(outcome.Step), "       "+outcome.Err.Error())
	}
	t.Line("")
	t.section(plain, "Done", mapped(result.Done, line))
	t.section(red, "Failed", failed)
	t.section(yellow, "Never ran", mapped(result.NotRun, line))
	t.Line("Run apply again to finish: it plans afresh from what is live.")
}
