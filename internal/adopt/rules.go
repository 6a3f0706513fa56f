package adopt

import (
	"io/fs"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

// keepOverdue has the tree grant again what has expired and is still live.
// Accepting that as drift would write it a second time, with no end.
func keepOverdue(d *diff.Diff) {
	overdue := map[diff.Ref][]diff.Right{}
	for _, change := range d.Changes {
		if change.IsExpiry() {
			overdue[change.Ref] = append(overdue[change.Ref], diff.Right{Principal: change.Principal, Role: change.Role})
		}
	}
	for _, o := range d.Objects {
		if rights := overdue[o.Ref()]; rights != nil && o.After != nil {
			o.After.Rights = access.Sort(slices.Concat(o.After.Rights, rights))
		}
	}
}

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

// addRules puts the rules of an included file beside those that body has already.
func addRules(body *yamlfile.Value, included *yamlfile.Item) {
	section, taken := body.Own(body.Find("rules")).Open(yaml.MappingNode), yamlfile.Keys{}
	for _, rule := range section.Items() {
		taken.Claim(rule.Key())
	}
	for _, rule := range included.Value().Items() {
		rule = rule.Copy()
		// Renamed outside the section, where the old name belongs to another rule.
		yamlfile.NewValue(yamlfile.Mapping(0)).Rename(rule, taken.Claim(rule.Key()))
		section.Insert(rule, strings.Compare)
	}
}

// whoOf returns the principals and teams, as typed, of an element in a role's
// list, or of the role's value if that is no list. It is a mapping if it has an end.
func whoOf(grantee *yamlfile.Value) []string {
	if who := grantee.Find("who"); who != nil {
		return who.Value().Texts()
	}
	if grantee.Text() != "" {
		return []string{grantee.Text()}
	}
	var all []string
	for _, element := range grantee.Items() {
		all = append(all, whoOf(element.Value())...)
	}
	return all
}

// openGrantees returns a role's list to change. A lone {who: ..., until: ...} becomes a list of one.
func openGrantees(role *yamlfile.Item) *yamlfile.Value {
	if until := role.Value().Find("until"); until != nil {
		who := yamlfile.List(whoOf(role.Value()))
		if len(who.Content) == 1 {
			who = who.Content[0]
		}
		dated := yamlfile.Mapping(yaml.FlowStyle)
		yamlfile.Add(dated, "who", who)
		yamlfile.Add(dated, "until", yamlfile.String(until.Value().Text()))
		role.Set(&yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: []*yaml.Node{dated}})
	}
	return role.Open(yaml.SequenceNode)
}
