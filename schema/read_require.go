package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v5"
	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/internal/syntax/wildcard"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// readRequirements reads "require". Each choice is read and checked as a
// cluster's own setting would be, so that a misspelt one is an error here too.
func (l *loader) readRequirements(section field) []Requirement {
	if l.rules.Settings == nil {
		l.errorf(section.pos(), `backend %s has no clusters, so "require" can never apply; remove it`, l.rules.Backend)
		return nil
	}
	if len(section.entries()) == 0 {
		l.reportShape(section)
	}
	var all []Requirement
	for _, f := range (field{section.Entry, section.file, clusterShape()}).entries() {
		setting, known := findSetting(f.Name())
		switch {
		case !known:
			l.errorf(f.pos(), "unknown setting %q; %s", f.Name(), settingHint(f.Name()))
		case setting.key == settingkey.Allowlist:
			all = append(all, l.readRequiredRanges(f))
		case !hasParts(f):
			all = append(all, l.readChoices(Requirement{Key: setting.key}, f, f))
		case len(f.entries()) == 0:
			l.reportShape(f)
		default:
			for _, part := range l.knownParts(f) {
				all = append(all, l.readChoices(Requirement{Key: setting.key, Part: part.Name()}, f, part))
			}
		}
	}
	slices.SortFunc(all, compareRequirements)
	return all
}

func clusterShape() *jsonschema.Schema {
	return treeShape().Properties["clusters"].Ref.AdditionalProperties.(*jsonschema.Schema).Ref
}

// hasParts reports whether a setting is required key by key: it can only be a
// mapping, or it is written as one whose keys are fixed.
func hasParts(f field) bool {
	return slices.Contains(f.shape.Types, "object") && !slices.Contains(f.shape.Types, "string") ||
		len(f.shape.Properties) > 0 && len(f.entries()) > 0
}

// readRequiredRanges reads the ranges that every entry of an allowlist must lie
// within. "*" is all addresses, which asks only that the list be written.
func (l *loader) readRequiredRanges(f field) Requirement {
	r := Requirement{Key: settingkey.Allowlist}
	switch {
	case yamlfile.Trim(f.text()) == "*":
		r.Choices = []string{"0.0.0.0/0"}
	case slices.ContainsFunc(yamlfile.Items(f.Value), func(n *yaml.Node) bool { return len(yamlfile.Entries(n)) > 0 }):
		l.errorf(f.pos(), "%q must be the ranges that every entry lies within, such as [203.0.113.0/24, network:NAME]", f.Name())
	case l.fits(f):
		for _, e := range l.readEntries(f) {
			r.Choices = append(r.Choices, e.CIDR.String())
		}
	}
	return r
}

func settingHint(typed string) string {
	var keys []string
	for _, setting := range settingKeys {
		keys = append(keys, setting.key)
	}
	return suggest.Or(typed, slices.Values(keys), "the settings are "+phrase.List(keys, "and"))
}

func (l *loader) knownParts(setting field) []field {
	return slices.DeleteFunc(setting.entries(), func(part field) bool {
		if part.shape == nil {
			l.errorf(part.pos(), "unknown key %q; %s", part.Name(), l.keyHint(part.Name(), setting, Cluster))
		}
		return part.shape == nil
	})
}

// readChoices completes r from f, which is the setting itself or a part of it.
func (l *loader) readChoices(r Requirement, setting, f field) Requirement {
	items := yamlfile.Items(f.Value)
	if len(items) == 0 || slices.ContainsFunc(items, func(n *yaml.Node) bool { return yamlfile.Resolve(n).Kind != yaml.ScalarNode }) {
		l.errorf(f.pos(), `%q must be a value, a list of choices, or a pattern with "*"`, f.Name())
		return r
	}
	for _, item := range items {
		choice := field{yamlfile.Entry{Key: f.Key, Value: item}, f.file, f.shape}
		switch {
		case strings.Contains(choice.text(), "*"):
			r.Choices = append(r.Choices, l.readValuePattern(choice))
			if r.Key == "labels" { // the label's name, and the rest of the pattern, must still be legal
				choice.Value = yamlfile.String(strings.ReplaceAll(choice.text(), "*", "x"))
				l.readValue(r, setting, choice)
			}
		case l.fits(choice):
			r.Choices = append(r.Choices, l.readValue(r, setting, choice)...)
		}
	}
	r.Choices = sortedSet(r.Choices)
	return r
}

var otherHalfOfWindow = map[string][]*yaml.Node{
	"start": {yamlfile.Plain("hours"), yamlfile.Plain("24")},
	"hours": {yamlfile.Plain("start"), yamlfile.Plain("Mon 00:00")},
}

// readValue returns the canonical spelling of a choice that is no pattern.
func (l *loader) readValue(r Requirement, setting, choice field) []string {
	if r.Part != "" {
		whole := yamlfile.Mapping(0)
		whole.Content = []*yaml.Node{choice.Key, choice.Value}
		if r.Key == settingkey.MaintenanceWindow { // half a window cannot be read, so any other half is added
			whole.Content = append(whole.Content, otherHalfOfWindow[r.Part]...)
		}
		setting.Value = whole
	} else {
		setting.Value = choice.Value
	}
	var alone Settings
	key, _ := findSetting(r.Key)
	key.read(l, setting, &alone)
	for _, err := range l.rules.Settings.Check(Cluster, alone) {
		if err.Key == r.Key {
			l.errorf(choice.pos(), "%s", err.Message)
		}
	}
	values, _ := r.Values(&alone)
	return values
}

func (l *loader) readValuePattern(choice field) string {
	pattern := yamlfile.Trim(choice.text())
	if pattern == "*" {
		return pattern
	}
	if !slices.Contains(choice.shape.Types, "string") || slices.Contains(choice.shape.Types, "integer") {
		l.errorf(choice.pos(), `%q must be %s, a list of those, or "*" for any`, choice.Name(), choice.shape.Title)
		return pattern
	}
	if len(choice.shape.Examples) == 0 {
		return pattern
	}
	// The JSON Schema gives examples for a setting with a few fixed values, and then gives them all.
	pattern = strings.ToUpper(pattern)
	var values []string
	for _, example := range choice.shape.Examples {
		values = append(values, fmt.Sprint(example))
	}
	if !slices.ContainsFunc(values, func(value string) bool { return wildcard.Match(pattern, value) }) {
		l.errorf(choice.pos(), "%q matches no %s; use %s", choice.text(), choice.Name(), phrase.List(values, "or"))
	}
	return pattern
}
