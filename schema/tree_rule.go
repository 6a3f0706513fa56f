package schema

import (
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/internal/syntax/wildcard"
)

// A TreeRule is an entry under "rules" in a tree file. It binds the folder that
// it is written on, or the root, and everything inside. What the service itself
// allows is another matter: see [Rules].
//
// [Load] only reads these rules. Package diff holds the tree and the live state to them.
type TreeRule struct {
	Name, Why string
	// Roles are those that Only, Never and MaxDays are about. Nil means every role.
	Roles []string
	// Only lists all who may hold the roles. Nil allows everybody, and an empty list
	// nobody.
	Only []Pattern
	// Never are those who may not hold the roles, not even through a group.
	Never []Pattern
	// MaxDays, unless it is zero, requires each grant of the roles to end within so many
	// days.
	MaxDays int
	// Require is what every cluster's settings must be, sorted by setting.
	Require []Requirement
	Pos     Position
}

// Covers reports whether role is one of those that r is about.
func (r *TreeRule) Covers(role string) bool { return r.Roles == nil || slices.Contains(r.Roles, role) }

// JudgesGrants reports whether r says anything of who holds roles, or for how long.
func (r *TreeRule) JudgesGrants() bool { return r.Only != nil || len(r.Never) > 0 || r.MaxDays > 0 }

// A Requirement is what a rule asks of one cluster setting.
type Requirement struct {
	// Key is the setting's key. Part is set for a setting that is a mapping: it
	// is the key inside, such as a label's name.
	Key, Part string
	// Choices are values and patterns, sorted. Each of the setting's values must fit one.
	// For an allowlist they are ranges, which together must cover each entry.
	Choices []string
}

// Setting names what is required, as in "regions" or "labels.cost-center".
func (r Requirement) Setting() string {
	if r.Part == "" {
		return r.Key
	}
	return r.Key + "." + r.Part
}

// Values returns what s has for the setting, as text. A list has one value for
// each entry. isSet is false if s lacks the setting.
func (r Requirement) Values(s *Settings) (values []string, isSet bool) {
	switch r.Key {
	case "labels":
		value, ok := s.Labels[r.Part]
		return []string{value}, ok
	case "plan":
		plan := s.EffectivePlan()
		return []string{plan}, plan != ""
	case "regions":
		for _, region := range s.Regions {
			values = append(values, region.Name)
		}
		return values, len(values) > 0
	case settingkey.Allowlist:
		for _, e := range s.Allowlist {
			values = append(values, e.CIDR.String())
		}
		return values, s.Allowlist != nil
	case settingkey.Backups:
		return s.Backups.part(r.Part)
	case settingkey.MaintenanceWindow:
		if r.Part != "" {
			return partOf(windowNode(s), r.Part)
		}
	case "open_ip_allowlist": // it has no text in the table, as it is never compared
		return []string{switchText(s.OpenIPAllowlist)}, s.OpenIPAllowlist != nil
	}
	setting, _ := findSetting(r.Key)
	text, _ := setting.texts(s, s)
	return []string{text}, text != ""
}

// Allows reports whether value, which is one of those from [Requirement.Values], meets
// the requirement.
func (r Requirement) Allows(value string) bool {
	switch {
	case r.Key == settingkey.Allowlist:
		return liesWithin(value, r.Choices)
	case r.Key == settingkey.MaintenanceWindow && value == noWindow: // which "*" must not let pass
		return slices.Contains(r.Choices, noWindow)
	}
	return slices.ContainsFunc(r.Choices, func(choice string) bool { return wildcard.Match(choice, value) })
}

func compareRequirements(a, b Requirement) int { return strings.Compare(a.Setting(), b.Setting()) }

// AllTreeRules returns the rules on n and on everything under it, parents first.
func (n *Node) AllTreeRules() []TreeRule {
	rules := slices.Clone(n.TreeRules)
	for _, child := range n.Children {
		rules = append(rules, child.AllTreeRules()...)
	}
	return rules
}
