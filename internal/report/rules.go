package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// ruleEdits are the findings about what an edit does to rules and dates, in the
// order of the headline. They need no write, so no step shows them.
var ruleEdits = []struct {
	code         schema.Code
	format, noun string
}{
	{schema.CodeRuleRemoved, "Removes %s.", "rule"},
	{schema.CodeRuleChanged, "Changes %s.", "rule"},
	{schema.CodeRuleEscaped, "Takes %s out from under a rule.", "object"},
	{schema.CodeGrantExtended, "Extends %s.", "grant"},
	{schema.CodeGrantShortened, "Shortens %s.", "grant"},
	{schema.CodeRuleAdded, "Adds %s.", "rule"},
}

func findingsOf(d *diff.Diff, code schema.Code) []schema.Finding {
	return slices.DeleteFunc(slices.Clone(d.Findings), func(f schema.Finding) bool { return f.Code != code })
}

// ruleStakes are the headline's sentences on rules and dates.
func ruleStakes(d *diff.Diff) (stakes []string) {
	type name struct {
		rule string
		on   schema.Path
	}
	broken := map[name]bool{}
	for _, b := range d.Breaches {
		if b.Status == diff.BreachCaused {
			broken[name{b.Rule, b.RuleOn}] = true
		}
	}
	if len(broken) > 0 {
		stakes = append(stakes, "Breaks "+count(len(broken), "rule")+".")
	}
	for _, edit := range ruleEdits {
		found := findingsOf(d, edit.code)
		n := len(found)
		if edit.noun == "object" { // one object may leave several rules
			n = len(groupBy(found, func(f schema.Finding) diff.Ref { return f.Object }))
		}
		if n > 0 {
			stakes = append(stakes, fmt.Sprintf(edit.format, count(n, edit.noun)))
		}
	}
	return stakes
}

// splitWarnings parts the edits to rules and dates from the other warnings.
func splitWarnings(d *diff.Diff) (edits, others []string) {
	isEdit := map[string]bool{}
	for _, edit := range ruleEdits {
		for _, f := range findingsOf(d, edit.code) {
			edits, isEdit[f.String()] = append(edits, f.String()), true
		}
	}
	return edits, slices.DeleteFunc(slices.Clone(d.Warnings), func(warning string) bool { return isEdit[warning] })
}

// noStepsVerdict is for a plan with no steps that edits rules or dates, and so
// must not be called "No changes". For any other it is empty.
func noStepsVerdict(d *diff.Diff) string {
	stakes := ruleStakes(d)
	if stakes == nil {
		return ""
	}
	return strings.Join(stakes, " ") + " Nothing needs to be written."
}

func withEnd(text string, until schema.Until) string {
	if until == "" {
		return text
	}
	return text + " until " + string(until)
}

func endingText(e drift.Ending) string {
	return withEnd(fmt.Sprintf("%s holds %s on %s", e.Principal, e.Role, place(e.Path)), e.Until)
}

// expiry writes a plan that only revokes expired grants. It says nothing of
// whether the live state matches the tree, as such a plan does not look.
func (t Terminal) expiry(plan *reconcile.Plan) {
	steps := shownSteps(plan)
	for _, step := range steps {
		t.step(step, len(steps))
	}
	if len(steps) > 0 {
		t.Line("")
	}
	t.section(yellow, "Warnings", plan.Warnings)
	t.section(boldRed, "Blocked", plan.Blocked)
	if len(steps) == 0 && len(plan.FindingsOf(schema.SeverityDrift)) == 0 {
		t.linef(bold, "No grant is overdue.")
	}
}

// Expired tells of a plan that only revokes expired grants, once it is applied and confirmed.
func (t Terminal) Expired(result reconcile.Result) {
	t.linef(bold, "Revoked %s. Nothing else was changed.", count(len(result.Done), "expired grant"))
}

// Expired reports on a run that revokes expired grants, however it ended. The plan may be nil.
func (m Markdown) Expired(plan *reconcile.Plan, result reconcile.Result, err error) string {
	var p page
	p.addf("### orgtree expire for %s", code(m.File))
	if len(result.Done) > 0 {
		p.addf("**Revoked %s.** Nothing else was changed.", count(len(result.Done), "expired grant"))
	} else if err == nil {
		p.addf("**No grant is overdue.**")
	}
	if err != nil {
		p.add(rankVital, alert("CAUTION", "**Expired grants may still be live.**", errorLines(err)))
	}
	if plan != nil {
		p.add(rankCaveat, alert("WARNING", "**Warnings**", plan.Warnings))
	}
	p.addDone(result.Done)
	return m.render(p)
}
