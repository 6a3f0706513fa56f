package schema

import (
	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// treeRulesNode writes one folder's rules. Two of one name, which come from two
// files, cannot share a key, so the second is numbered.
func treeRulesNode(rules []TreeRule) *yaml.Node {
	section, taken := yamlfile.Mapping(0), yamlfile.Keys{}
	for _, rule := range rules {
		// A rule against a team that has no members says nothing once the team is written out.
		if rule.JudgesGrants() || len(rule.Require) > 0 {
			add(section, taken.Claim(rule.Name), treeRuleNode(rule))
		}
	}
	return section
}

func treeRuleNode(rule TreeRule) *yaml.Node {
	body := yamlfile.Mapping(0)
	addText(body, "why", rule.Why)
	if rule.JudgesGrants() {
		addFilled(body, "roles", yamlfile.List(rule.Roles))
	}
	if rule.Only != nil {
		add(body, "only", yamlfile.List(rule.Only))
	}
	addFilled(body, "never", yamlfile.List(rule.Never))
	add(body, "max_days", unlessEmpty(numberText(rule.MaxDays), yamlfile.Plain))
	addFilled(body, "require", requirementsNode(rule.Require))
	return body
}

func requirementsNode(requirements []Requirement) *yaml.Node {
	section := yamlfile.Mapping(0)
	for _, r := range requirements {
		if r.Part == "" {
			add(section, r.Key, yamlfile.List(r.Choices))
			continue
		}
		setting, ok := yamlfile.Find(section, r.Key)
		if !ok {
			setting.Value = yamlfile.Mapping(0)
			add(section, r.Key, setting.Value)
		}
		add(setting.Value, r.Part, yamlfile.List(r.Choices))
	}
	return section
}

// granteesNode lists those who hold one role, each with their end if they have one.
func granteesNode(grants []Grant) *yaml.Node {
	principals := make([]Principal, len(grants))
	for i, grant := range grants {
		principals[i] = grant.Principal
	}
	list := yamlfile.List(principals)
	for i, grant := range grants {
		if grant.Until != "" {
			dated := yamlfile.Mapping(yaml.FlowStyle)
			add(dated, "who", list.Content[i])
			addText(dated, "until", string(grant.Until))
			list.Content[i], list.Style = dated, 0
		}
	}
	return list
}
