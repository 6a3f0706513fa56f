package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

// findingText says how the live state differs from the tree. It is not escaped.
func findingText(f workflow.Finding) string {
	var text string
	switch f.Action {
	case workflow.Unlisted:
		text = fmt.Sprintf("%s (id %s) is not in the tree", f.Describe(), f.ID)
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

// Drift writes all that differs between the tree and the live state.
func (t Terminal) Drift(drift *workflow.Drift) {
	t.section(plain, "Drift", mapped(drift.Findings, findingText))
	t.section(yellow, "Warnings", drift.Plan.Warnings)
	t.section(boldRed, "An apply is blocked", drift.Plan.Blocked)
	if len(drift.Findings) == 0 {
		t.linef(bold, "No drift. The live state matches the tree.")
		return
	}
	waysOut := "Undo with orgtree apply, or accept"
	if drift.Irreversible != nil {
		waysOut = "Undo by hand, or accept"
	}
	t.linef(bold, "%s. %s with orgtree import --update.", count(len(drift.Findings), "difference"), waysOut)
}
