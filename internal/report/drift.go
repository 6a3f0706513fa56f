package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/orgtree/orgtree/diff"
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
	case schema.ActionAllow:
		text = fmt.Sprintf("%s does not admit %s", f.Describe(), entryText(f.Entry))
	case schema.ActionDisallow:
		text = fmt.Sprintf("%s admits %s, which the tree does not allow", f.Describe(), entryText(f.Entry))
	case schema.ActionUpdate:
		differences := mapped(f.Updates, func(u schema.SettingChange) string {
			return fmt.Sprintf("%s %s instead of %s", u.Key, cmp.Or(u.From, "unset"), u.To)
		})
		text = f.Describe() + " has " + strings.Join(differences, ", ")
	}
	if len(f.Gained) > 0 {
		text += "; there " + rightsText(f.Gained, "holds", "hold")
	}
	if len(f.Lost) > 0 {
		text += "; " + rightsText(f.Lost, "has lost", "have lost") + " on it"
	}
	if f.By != "" {
		text += fmt.Sprintf(" (by %s, %s)", f.By, f.At.UTC().Format("2006-01-02 15:04 UTC"))
	}
	return text
}

// rightsText says who has which role, as in "ann@example.com holds CLUSTER_ADMIN".
func rightsText(rights []diff.Right, singular, plural string) string {
	return strings.Join(mapped(groupBy(rights, func(r diff.Right) string { return r.Role }), func(same []diff.Right) string {
		verb := singular
		if len(same) > 1 {
			verb = plural
		}
		names := mapped(same, func(r diff.Right) string { return string(r.Principal) })
		return fmt.Sprintf("%s %s %s", strings.Join(names, ", "), verb, same[0].Role)
	}), " and ")
}

const matchesTree = "The live state matches the tree."

// Standing says how the live state stands to the tree once all the changes of d
// are made. It claims a match only if drift would then find nothing.
func Standing(d *diff.Diff) string {
	switch left, unchecked := len(d.FindingsOf(schema.SeverityDrift)), drift.Unchecked(d); {
	case left > 0:
		return fmt.Sprintf("That leaves %s which no apply removes; see orgtree drift.", count(left, "difference"))
	case d.Offline:
		return "The two revisions describe the same tree."
	case unchecked > 0:
		return fmt.Sprintf("All that the tree lists is in place; orgtree drift also checks the grants on %s.", count(unchecked, "unlisted asset"))
	}
	return matchesTree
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

// driftBlocks leaves out the reasons that are listed as differences.
func driftBlocks(found *drift.Report) (reasons []string) {
	for _, f := range found.Plan.FindingsOf(schema.SeverityBlocked) {
		if !drift.IsDifference(f) {
			reasons = append(reasons, f.String())
		}
	}
	return reasons
}

// Drift writes all that differs between the tree and the live state.
func (t Terminal) Drift(found *drift.Report) {
	t.section(plain, "Drift", mapped(found.Differences, differenceText))
	t.section(plain, "Ending within a week", mapped(found.EndingSoon, endingText))
	t.section(yellow, "Warnings", driftWarnings(found))
	t.section(boldRed, "An apply is blocked", driftBlocks(found))
	if len(found.Differences) == 0 {
		t.linef(bold, "No drift. %s", matchesTree)
		return
	}
	t.linef(bold, "%s. %s.", count(len(found.Differences), "difference"), waysOut(found))
}

// waysOut names only the commands that would do something.
func waysOut(found *drift.Report) string {
	all, undoable, acceptable := len(found.Differences), found.Undoable(), found.Acceptable()
	apply := "with orgtree apply"
	if len(found.Plan.Blocked) > 0 {
		apply += " once it is no longer blocked"
	}
	var text string
	switch undoable {
	case 0:
		text = "Undo by hand or as advised above"
	case all:
		text = "Undo " + apply
	default:
		text = fmt.Sprintf("Undo %d %s and the rest as advised above", undoable, apply)
	}
	switch acceptable {
	case 0:
		return text
	case all:
		return text + ", or accept with orgtree import --update"
	}
	return fmt.Sprintf("%s, or accept %d with orgtree import --update", text, acceptable)
}
