package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/schema"
)

// differenceText says how the live state differs from the tree. It is not escaped.
func differenceText(f drift.Difference) string {
	var text string
	switch f.Action {
	case schema.Action(schema.CodeUnlisted):
		text = fmt.Sprintf("%s (id %s) is not in the tree", f.Describe(), f.ID)
	case schema.Action(f.Code):
		text = schema.Diagnostic{Pos: f.Pos, Message: f.Reason}.String()
	case schema.ActionCreate:
		text = f.Describe() + " is missing"
	case schema.ActionDelete:
		text = f.Describe() + " is live, and the tree would delete it"
	case schema.ActionMove, schema.ActionRename:
		text = fmt.Sprintf("%s is at %s", f.Describe(), f.From)
	case schema.ActionGrant:
		text = fmt.Sprintf("%s lacks %s on %s", f.Principal, f.Role, place(f.Path))
	case schema.ActionRevoke:
		text = fmt.Sprintf("%s holds %s on %s, which the tree does not grant", f.Principal, f.Role, place(f.Path))
		if f.IsExpiry() {
			text = fmt.Sprintf("%s still holds %s on %s, which was granted until %s and is overdue; apply --expired revokes it", f.Principal, f.Role, place(f.Path), f.Until)
		}
	case schema.ActionUpdate:
		differences := mapped(f.Updates, func(u schema.SettingChange) string {
			return fmt.Sprintf("%s %s instead of %s", u.Key, cmp.Or(u.From, "unset"), u.To)
		})
		text = f.Describe() + " has " + strings.Join(differences, ", ")
	}
	if f.By != "" {
		text += fmt.Sprintf(" (by %s, %s)", f.By, f.At.UTC().Format("2006-01-02 15:04 UTC"))
	}
	return text
}

// driftWarnings leaves out the findings that are listed in full as differences.
// That of an unlisted cluster stays, as it has the destroy line to paste.
func driftWarnings(found *drift.Report) (warnings []string) {
	for _, f := range found.Plan.Findings {
		if f.Severity == schema.SeverityWarning || f.Code == schema.CodeUnlisted {
			warnings = append(warnings, f.String())
		}
	}
	return warnings
}

// Drift writes all that differs between the tree and the live state.
func (t Terminal) Drift(found *drift.Report) {
	t.section(plain, "Drift", mapped(found.Differences, differenceText))
	t.section(plain, "Ending within a week", mapped(found.EndingSoon, endingText))
	t.section(yellow, "Warnings", driftWarnings(found))
	t.section(boldRed, "An apply is blocked", found.Plan.Blocked)
	if len(found.Differences) == 0 {
		t.linef(bold, "No drift. The live state matches the tree.")
		return
	}
	waysOut := "Undo with orgtree apply, or accept"
	if found.Irreversible != nil {
		waysOut = "Undo by hand, or accept"
	}
	t.linef(bold, "%s. %s with orgtree import --update.", count(len(found.Differences), "difference"), waysOut)
}
