package adopt

import (
	"io/fs"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// Consequences says what the files that [Update] changed mean for the tree's
// rules and dates: which rules are broken, which are gone with their folder or
// bind less, and which grants are still overdue or have lost their end. It also
// lists any other drift that is left. dir is as it was for Update.
func Consequences(dir fs.FS, changed map[string][]byte, tree *schema.Tree, live *schema.Live) ([]schema.Finding, error) {
	original := map[string][]byte{}
	for _, name := range tree.Files {
		var err error
		if original[name], err = fs.ReadFile(dir, name); err != nil {
			return nil, err
		}
	}
	updated, err := reload(tree, original, changed)
	if err != nil {
		return nil, err
	}
	d, err := diff.CompareWith(updated, live, diff.Options{Base: tree})
	if err != nil {
		return nil, err
	}
	var findings []schema.Finding
	for _, f := range d.Findings {
		if slices.Contains([]schema.Code{schema.CodeRuleBroken, schema.CodeRuleRemoved, schema.CodeRuleEscaped}, f.Code) {
			findings = append(findings, f.Code.Warning(f.Pos, "with this drift accepted, %s", f.Message))
		} else if f.Severity == schema.SeverityDrift {
			findings = append(findings, schema.CodeCannotAccept.Warning(f.Pos, "no edit accepts this, so it is still drift: %s", f.Message))
		}
	}
	for _, change := range d.Changes {
		if change.IsExpiry() {
			findings = append(findings, schema.CodeCannotAccept.Warning(schema.Position{}, "%s of %s on %s ended on %s, and its date is kept; revoke it with apply --expired, or extend it",
				change.Role, change.Principal, change.Describe(), change.Until))
		}
	}
	return append(findings, lostDates(tree, updated)...), nil
}

// lostDates warns of each grant with an end whose place seems to be taken by one
// without, as when its folder was renamed by hand and could not be recognised.
func lostDates(tree, updated *schema.Tree) (findings []schema.Finding) {
	type written struct {
		diff.Right
		until schema.Until
	}
	count := func(tree *schema.Tree) map[written]int {
		counts := map[written]int{}
		for _, n := range tree.Root.All() {
			for _, grant := range n.Grants {
				counts[written{diff.Right{Principal: grant.Principal, Role: grant.Role}, grant.Until}]++
			}
		}
		return counts
	}
	was, is := count(tree), count(updated)
	for path, n := range tree.Root.All() {
		for _, grant := range n.Grants {
			right := diff.Right{Principal: grant.Principal, Role: grant.Role}
			dated, endless := written{right, grant.Until}, written{right, ""}
			if is[dated] < was[dated] && is[endless] > was[endless] {
				findings = append(findings, schema.CodeGrantExtended.Warning(schema.Position{},
					"with this drift accepted, %s holds %s with no end, where the tree had it on %s until %s; if that is the same grant, put the date back",
					grant.Principal, grant.Role, diff.Ref{Kind: n.Kind, Path: path}.Describe(), grant.Until))
			}
		}
	}
	return findings
}
