package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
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
