package report

import (
	"fmt"

	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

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
	p := m.newPage("expire")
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
