package diff

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/access/breach"
	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/schema"
)

// namesShown is how many principals or patterns a message names before it counts the rest.
const namesShown = 3

func (b Breach) finding(severity schema.Severity) schema.Finding {
	return schema.Finding{
		Code: schema.CodeRuleBroken, Severity: severity, Message: b.Message, Pos: b.Pos,
		Object: b.Objects[0], Role: b.Role, Principal: b.Principal,
	}
}

func (c *comparison) describeBreach(v verdict) Breach {
	b := Breach{
		Status: v.status, Rule: v.Rule.Name, Why: v.Rule.Why, RuleOn: v.Owner.Ref().Path, Clause: string(v.Clause),
		Role: v.Right.Role, Principal: v.Right.Principal, Through: v.Source.Ref().Path, Members: v.Members,
		Setting: v.Requirement.Setting(), Value: v.Value, Pos: c.causeOf(v),
	}
	for _, o := range v.Objects {
		b.Objects = append(b.Objects, o.Ref())
	}
	var what, advice string
	switch v.Clause {
	case breach.Require:
		what, advice = describeSetting(v)
	case breach.MaxDays:
		what, advice = c.describeEnd(v)
	default:
		what, advice = c.describeAccess(v, b.Pos)
	}
	b.Message = fmt.Sprintf("%s is broken: %s; %s, or change the rule at %s", nameWithReason(v.Rule), what, advice, line(v.Rule.Pos))
	if v.status == BreachMended {
		b.Message = fmt.Sprintf("%s is broken: %s; an apply ends that", nameWithReason(v.Rule), what)
	}
	return b
}

func nameWithReason(rule *schema.TreeRule) string {
	if rule.Why == "" {
		return fmt.Sprintf("rule %q", rule.Name)
	}
	return fmt.Sprintf("rule %q (%s)", rule.Name, strings.Join(strings.Fields(rule.Why), " "))
}

func line(pos schema.Position) schema.Position {
	return schema.Position{File: pos.File, Line: pos.Line}
}

// tense chooses the verb for a breach that would be, or for one that is.
func (v verdict) tense(would, is string) string {
	if v.status == BreachCaused {
		return would
	}
	return is
}

// name describes o where the breach has it: a mended one is in the live state only.
func (v verdict) name(o *Object) string {
	ref := o.Ref()
	if v.status == BreachMended {
		ref.Path = o.Before.Path
	}
	return ref.Describe()
}

func (c *comparison) describeAccess(v verdict, cause schema.Position) (what, advice string) {
	who, holds, advice := string(v.Right.Principal), "holds", "remove the grant"
	switch {
	case v.Members != nil:
		who, advice = fmt.Sprintf("%s, in %s,", phrase.Few(namesShown, v.Members), who), "take them out of the group, remove the grant"
		if len(v.Members) > 1 {
			holds = "hold"
		}
	case v.Covered != "":
		who = fmt.Sprintf("%s, which takes in %s,", who, v.Covered)
	}
	// A cluster or an asset says most, and the folders above it go without saying.
	role := c.rules.Role(v.Right.Role)
	shown := slices.DeleteFunc(slices.Clone(v.Objects), func(o *Object) bool { return !o.Kind.IsLeaf() })
	if len(shown) == 0 {
		shown = v.Objects[:1]
	}
	over := "on"
	if access.ModeOf(role, shown[0].Kind) == access.Indirect {
		over = "and so can reach"
	}
	what = fmt.Sprintf("%s %s %s %s %s", who, v.tense("would hold", holds), role.Name, over, v.name(shown[0]))
	if len(shown) > 1 {
		what += fmt.Sprintf(" and %d more", len(shown)-1)
	}
	if v.Source != shown[0] {
		what += ", through the grant on " + v.name(v.Source)
	}
	switch grant, isWritten := c.writtenGrant(v.Source, v.Right); {
	case v.status == BreachMended:
	case !isWritten:
		what, advice = what+" (a grant that is not in the files)", strings.Replace(advice, "remove the grant", "revoke the grant by hand", 1)
	case grant.Pos != cause:
		what += fmt.Sprintf(" (granted at %s)", line(grant.Pos))
	}
	return what, advice
}

func (c *comparison) describeEnd(v verdict) (what, advice string) {
	end := "with no end"
	if v.Until != "" {
		end = "until " + string(v.Until)
	}
	what = fmt.Sprintf("%s %s %s on %s %s, and max_days is %d", v.Right.Principal, v.tense("would hold", "holds"), v.Right.Role, v.name(v.Source), end, v.Rule.MaxDays)
	advice = "give it"
	if !c.isWritten(v) {
		advice = "write the grant in the tree with"
	}
	return what, fmt.Sprintf("%s an until of %s or earlier", advice, c.Time.UTC().AddDate(0, 0, v.Rule.MaxDays).Format(time.DateOnly))
}

func describeSetting(v verdict) (what, advice string) {
	setting, must := v.Requirement.Setting(), ", which must be "+strings.Join(v.Requirement.Choices, " or ")
	switch {
	case v.Requirement.Key == settingkey.Allowlist:
		must = ", which must lie within " + strings.Join(v.Requirement.Choices, " and ")
	case v.IsUnset && slices.Contains(v.Requirement.Choices, "*"):
		must = ""
	}
	switch isListed := v.Source.Desired != nil; {
	case v.IsUnset && isListed && v.status != BreachMended:
		return fmt.Sprintf("%s does not write %s%s", v.name(v.Source), setting, must), "add it"
	case v.IsUnset:
		what = fmt.Sprintf("%s has no %s%s", v.name(v.Source), setting, must)
	default:
		what = fmt.Sprintf("%s %s %s %s%s", v.name(v.Source), v.tense("would have", "has"), setting, v.Value, must)
	}
	if v.Source.Desired == nil {
		return what, "list the cluster with a value that is allowed"
	}
	return what, "correct the setting, keep the cluster elsewhere"
}

// reportDoubts says where "never" cannot be judged. A new grant to a bare id is
// refused, since writing the id would otherwise get anyone past the rule.
func (c *comparison) reportDoubts(doubts []verdict) {
	nameless := map[*schema.TreeRule][]schema.Principal{}
	var rules []*schema.TreeRule
	for _, v := range doubts {
		rule, who := nameWithReason(v.Rule), v.Right.Principal
		var f schema.Finding
		switch {
		case v.status == BreachMended:
			continue
		case v.Doubt == breach.UnknownName && !before.Grants(v.Source, v.Right):
			f = schema.CodeRuleInDoubt.Block(c.causeOf(v), "%s cannot be judged: the service does not tell who %s is; write their email or name in place of the id", rule, who)
		case v.Doubt == breach.UnknownName:
			if nameless[v.Rule] == nil {
				rules = append(rules, v.Rule)
			}
			nameless[v.Rule] = append(nameless[v.Rule], who)
			continue
		case v.status == BreachCaused:
			f = schema.CodeRuleInDoubt.Warning(c.causeOf(v), "%s cannot be judged in full: %s would hold %s on %s, and the service does not tell all who are in it; check its members",
				rule, who, v.Right.Role, v.name(v.Objects[0]))
		default:
			continue
		}
		c.Report(f.About(v.Objects[0].Ref()).Of(v.Right))
	}
	for _, rule := range rules {
		slices.Sort(nameless[rule])
		c.Report(schema.CodeRuleInDoubt.Warning(rule.Pos, "%s cannot be judged for %s, as the service does not tell the name; write each one's email in the tree, or set up SCIM",
			nameWithReason(rule), phrase.Few(namesShown, slices.Compact(nameless[rule]))))
	}
}

// warnOfUnknownNamesInRules is for a "never" that names a misspelt or renamed group
// or service account, and so forbids less than it seems to. People are left out,
// as a rule may well name someone who has left.
func (c *comparison) warnOfUnknownNamesInRules() {
	if c.rules.HidesMembers != nil {
		return // such a service lists no accounts, so any name may be real
	}
	for _, rule := range c.Desired.Root.AllTreeRules() {
		for _, pattern := range rule.Never {
			name := schema.Principal(pattern)
			if class := access.ClassOf(name); !pattern.IsPlain() || class == access.Person || !c.directory.named[class] || c.directory.spellings[name] != nil {
				continue
			}
			c.Report(schema.CodeRuleInDoubt.Warning(rule.Pos, "%s forbids %s, which is not in the organization; %s",
				nameWithReason(&rule), name, c.directory.suggest(name, "if it was renamed, write the new name")).Of(Right{Principal: name}))
		}
	}
}
