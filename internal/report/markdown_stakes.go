package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/iprange"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// verdict is the plan in one line, the worst first, with the counts under it.
func verdict(plan *reconcile.Plan, lines []accessLine, whyEmpty string) string {
	var stakes []string
	if len(plan.Blocked) > 0 {
		stakes = append(stakes, "Blocked.")
	}
	if plan.IsEmpty() && len(stakes) == 0 {
		if edits := noStepsVerdict(&plan.Diff); edits != "" {
			return "**" + edits + "**"
		}
		return "**No changes.** " + whyEmpty
	}
	stakes = append(stakes, ruleStakes(&plan.Diff)...)
	var deleted []string
	deletions := slices.DeleteFunc(slices.Clone(plan.Changes), func(c diff.Change) bool { return c.Action != schema.ActionDelete })
	slices.SortStableFunc(deletions, compareDangers)
	for _, group := range groupBy(deletions, func(c diff.Change) schema.Kind { return c.Kind }) {
		deleted = append(deleted, count(len(group), group[0].Kind.Noun()))
	}
	if len(deleted) > 0 {
		stakes = append(stakes, "Deletes "+strings.Join(deleted, " and ")+".")
	}
	stakes = slices.Concat(stakes, hazardVerdicts(plan.Changes), reachVerdicts(&plan.Diff))
	if len(lines) > 0 || len(plan.Reach) == 0 { // a change in who can connect is a change of access too
		stakes = append(stakes, accessVerdict(lines))
	}
	line := "**" + strings.Join(stakes, " ") + "**"
	if !plan.IsEmpty() {
		line += "\n" + Summary(plan)
	}
	return line
}

// addWideGains puts access for a domain or the public above all other dangers.
func (p *page) addWideGains(lines []accessLine) {
	var texts []string
	for _, line := range lines {
		if line.isWide() {
			texts = append(texts, fmt.Sprintf("> - **Opens %s to %s:** %s gains %s", code(line.On), audience(line.principal), code(line.Who), code(line.Role)))
		}
	}
	p.add(rankVital, block{head: "> [!CAUTION]", lines: texts, more: "> - and %d more"})
}

func (p *page) addDangers(changes []diff.Change) {
	var lines []string
	for _, change := range slices.SortedStableFunc(slices.Values(changes), compareDangers) {
		if _, text := danger(change); text != "" {
			lines = append(lines, "> - "+text)
		}
	}
	p.add(rankVital, block{head: "> [!CAUTION]", lines: lines, more: "> - and %d more"})
}

// danger says, in Markdown, what a change removes or exposes, and how grave
// that is. For other changes it returns zero and nothing.
func danger(c diff.Change) (gravity int, text string) {
	object := func() string { return c.Kind.Noun() + " " + code(string(c.Path)) }
	unprotects := func(u schema.SettingChange) bool { return u.Key == "delete_protection" && u.To == "false" }
	switch {
	case c.Action == schema.ActionDelete && c.Kind.IsLeaf():
		return 5, "**Deletes " + object() + " and all its data**"
	case len(c.Hazards) > 0:
		return 4, "**" + hazardText(c, object()) + "**"
	case c.Action == schema.ActionUpdate && slices.ContainsFunc(c.Updates, unprotects):
		return 3, "Turns off the delete protection of " + object()
	case c.Action == schema.ActionDelete:
		return 2, "Deletes " + object() + ", once it is empty"
	case c.Action == schema.ActionRevoke:
		return 1, fmt.Sprintf("Revokes %s from %s on %s", code(c.Role), code(string(c.Principal)), placeSpan(c.Path))
	case c.Action == schema.ActionDisallow:
		return 1, fmt.Sprintf("Removes %s from the allowlist of %s", code(iprange.Text(c.Entry.CIDR)), object())
	}
	return 0, ""
}

func compareDangers(a, b diff.Change) int {
	gravityOfA, _ := danger(a)
	gravityOfB, _ := danger(b)
	return gravityOfB - gravityOfA
}

func placeSpan(path schema.Path) string {
	if path == "" {
		return place(path)
	}
	return code(place(path))
}
