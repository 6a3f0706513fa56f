package report

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// The wording in this file is shared by all formats. None of it is escaped.

var signs = map[schema.Action]string{
	schema.ActionCreate: "+", schema.ActionGrant: "+", schema.ActionAllow: "+",
	schema.ActionRename: "~", schema.ActionUpdate: "~",
	schema.ActionMove:   ">",
	schema.ActionDelete: "-", schema.ActionRevoke: "-", schema.ActionDisallow: "-",
}

// shownSteps returns the plan's steps, or if it found no order its changes,
// as steps without numbers.
func shownSteps(plan *reconcile.Plan) []reconcile.Step {
	if len(plan.Steps) > 0 {
		return plan.Steps
	}
	steps := make([]reconcile.Step, len(plan.Changes))
	for i, change := range plan.Changes {
		steps[i].Change = change
	}
	return steps
}

// StepLine words a step without its number, as in "+ create  folder   Payments".
func StepLine(step reconcile.Step) string {
	line := fmt.Sprintf("%s %-7s ", signs[step.Action], step.Action)
	switch step.Action {
	case schema.ActionGrant:
		line += withEnd(fmt.Sprintf("%s to %s on %s", step.Role, step.Principal, place(step.Path)), step.Until)
	case schema.ActionRevoke:
		line += fmt.Sprintf("%s from %s on %s", step.Role, step.Principal, place(step.Path))
	case schema.ActionAllow, schema.ActionDisallow:
		line += fmt.Sprintf("%s on %s", entryText(step.Entry), step.Path)
	default:
		line += fmt.Sprintf("%-7s  %s", step.Kind.Noun(), objectDetail(step.Change))
	}
	if remarks := stepRemarks(step); len(remarks) > 0 {
		line += " (" + strings.Join(remarks, "; ") + ")"
	}
	return line
}

func objectDetail(change diff.Change) string {
	fromDir, oldName := change.From.Split()
	switch change.Action {
	case schema.ActionRename:
		return fmt.Sprintf("%s -> %s", change.From, change.Name)
	case schema.ActionMove:
		detail := fmt.Sprintf("%-19s %s -> %s", oldName, cmp.Or(fromDir, "(root)"), cmp.Or(change.Parent.Path, "(root)"))
		if change.Name != oldName {
			detail += ", as " + change.Name
		}
		return detail
	}
	var settings []string
	for _, update := range change.Updates {
		if change.Action == schema.ActionCreate || update.From == "" {
			settings = append(settings, update.Key+": "+update.To)
		} else {
			settings = append(settings, fmt.Sprintf("%s: %s -> %s", update.Key, update.From, update.To))
		}
	}
	return strings.TrimSuffix(fmt.Sprintf("%s  %s", change.Path, strings.Join(settings, ", ")), "  ")
}

// stepRemarks gives the step's reason, unless the action already says it all.
func stepRemarks(step reconcile.Step) []string {
	var remarks []string
	if step.AssetType != "" {
		remarks = append(remarks, step.AssetType)
	}
	relocates := step.Action == schema.ActionMove || step.Action == schema.ActionRename
	switch {
	case step.Temporary:
		remarks = append(remarks, "temporary: "+step.Reason)
	case step.IsExpiry():
		return []string{withEnd("expired: it was granted", step.Until)}
	case step.Action == schema.ActionDelete, relocates && step.Kind != schema.Cluster:
		remarks = append(remarks, step.Reason)
	}
	switch step.Origin {
	case reconcile.OriginDrift:
		remarks = append(remarks, "drift that was already there")
	case reconcile.OriginBase:
		remarks = append(remarks, "from the base branch")
	}
	return remarks
}

func place(path schema.Path) string {
	if path == "" {
		return "the organization"
	}
	return string(path)
}

// count gives "1 step" or "2 steps".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Summary is the plan in one line, as in "1 to create, 2 to move. Folders: 12 of 65."
func Summary(plan *reconcile.Plan) string {
	changes := map[schema.Action]int{}
	for _, change := range plan.Changes {
		changes[change.Action]++
	}
	var parts []string
	for _, action := range []schema.Action{
		schema.ActionCreate, schema.ActionRename, schema.ActionMove, schema.ActionUpdate,
		schema.ActionDelete, schema.ActionGrant, schema.ActionRevoke, schema.ActionAllow, schema.ActionDisallow,
	} {
		if changes[action] > 0 {
			parts = append(parts, fmt.Sprintf("%d to %s", changes[action], action))
		}
	}
	if temporary := temporarySteps(plan); temporary > 0 {
		parts = append(parts, count(temporary, "temporary step"))
	}
	summary := strings.Join(parts, ", ") + "."
	if limit := plan.Desired.Limits.Folders; limit != schema.Unlimited {
		summary += fmt.Sprintf(" Folders: %d of %d.", foldersAfter(plan), limit)
	}
	if plan.Duration > 0 {
		summary += fmt.Sprintf(" The quotas on moves make it take about %s.", plan.Duration.Round(time.Second))
	}
	return summary
}

func temporarySteps(plan *reconcile.Plan) int {
	n := 0
	for _, step := range plan.Steps {
		if step.Temporary {
			n++
		}
	}
	return n
}

func foldersAfter(plan *reconcile.Plan) int {
	n := 0
	for _, o := range plan.Objects {
		if o.Kind == schema.Folder && o.After != nil {
			n++
		}
	}
	return n
}

// stepNotes gives each note once, with the steps that it is about.
func stepNotes(plan *reconcile.Plan) []string {
	var notes []string
	numbers := map[string][]string{}
	for _, step := range plan.Steps {
		for _, note := range step.Notes {
			if numbers[note] == nil {
				notes = append(notes, note)
			}
			numbers[note] = append(numbers[note], fmt.Sprint(step.Number))
		}
	}
	for i, note := range notes {
		noun := "step"
		if len(numbers[note]) > 1 {
			noun = "steps"
		}
		notes[i] = fmt.Sprintf("%s %s: %s", noun, phrase.Few(8, numbers[note]), note)
	}
	return notes
}
