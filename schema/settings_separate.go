package schema

import (
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// WithoutSeparate returns s without its Allowlist, Backups and MaintenanceWindow.
func (s Settings) WithoutSeparate() Settings {
	s.Allowlist, s.Backups, s.MaintenanceWindow = nil, nil, nil
	return s
}

// SeparateRules is an optional extension of [SettingsRules], for a service whose
// clusters have the separate settings: an allowlist, backups and a maintenance window.
type SeparateRules interface {
	// Initial returns the separate settings that a new cluster starts with, as
	// far as they are known.
	Initial() Settings
	// AfterUpdate returns live, with whatever the service itself does to the
	// separate settings when the other settings are changed to desired.
	AfterUpdate(live, desired Settings) Settings
	// AllowlistRoom returns the most entries that a cluster like s can have.
	AllowlistRoom(s Settings) int
}

// AllowlistRoom returns the most entries that a cluster like s can have: the
// service's limit, unless the file raises it.
func (t *Tree) AllowlistRoom(s Settings) int {
	if rules, ok := t.Rules.Settings.(SeparateRules); ok {
		return max(rules.AllowlistRoom(s), t.Limits.Allowlist)
	}
	return Unlimited
}

// Backups say how a cluster is backed up. On a desired node a number that is zero is
// not written in the file, and so not managed.
type Backups struct {
	// Enabled is true unless the file says otherwise, so that backups that
	// someone turns off are drift wherever the key is written.
	Enabled          bool `json:"enabled"`
	FrequencyMinutes int  `json:"frequency_minutes,omitzero"`
	RetentionDays    int  `json:"retention_days,omitzero"`
}

// LimitedTo returns the part of live backups that the desired ones, written, have a
// say in: a copy of b in which each number is zero that is zero in written.
func (b Backups) LimitedTo(written Backups) Backups {
	if written.FrequencyMinutes == 0 {
		b.FrequencyMinutes = 0
	}
	if written.RetentionDays == 0 {
		b.RetentionDays = 0
	}
	return b
}

// part returns the text under a key of b, which may be nil. Backups that are off
// have no frequency or retention, whatever the service remembers.
func (b *Backups) part(key string) (values []string, isSet bool) {
	if b != nil && key == "enabled" {
		return []string{strconv.FormatBool(b.Enabled)}, true
	}
	if b == nil || !b.Enabled {
		return nil, false
	}
	return partOf(backupsNode(&Settings{Backups: b}), key)
}

// partOf returns the text under a key of a setting's node, which may be nil.
func partOf(setting *yaml.Node, key string) (values []string, isSet bool) {
	if setting != nil {
		if e, ok := yamlfile.Find(setting, key); ok {
			return []string{e.Value.Value}, true
		}
	}
	return nil, false
}

func (l *loader) readBackups(backups field, s *Settings) {
	s.Backups = &Backups{Enabled: true}
	for _, f := range l.knownFields(backups, Cluster) {
		switch f.Name() {
		case "enabled":
			s.Backups.Enabled = *f.flag()
		case "frequency_minutes":
			s.Backups.FrequencyMinutes = f.number()
		case "retention_days":
			s.Backups.RetentionDays = f.number()
		}
	}
}

func backupsNode(s *Settings) *yaml.Node {
	b := s.Backups
	if b == nil {
		return nil
	}
	mapping := yamlfile.Mapping(yaml.FlowStyle)
	if !b.Enabled || *b == (Backups{Enabled: true}) {
		add(mapping, "enabled", yamlfile.Plain(strconv.FormatBool(b.Enabled)))
	}
	add(mapping, "frequency_minutes", unlessEmpty(numberText(b.FrequencyMinutes), yamlfile.Plain))
	add(mapping, "retention_days", unlessEmpty(numberText(b.RetentionDays), yamlfile.Plain))
	return mapping
}

func backupsTexts(live, desired *Settings) (from, to string) {
	if desired.Backups != nil && live.Backups != nil {
		from = nodeText(backupsNode(&Settings{Backups: new(live.Backups.LimitedTo(*desired.Backups))}))
	}
	return from, nodeText(backupsNode(desired))
}

// nodeText writes a scalar, or a mapping of scalars, on one line. It is empty for nil.
func nodeText(n *yaml.Node) string {
	switch {
	case n == nil:
		return ""
	case n.Kind == yaml.ScalarNode && n.Style != 0:
		return strconv.Quote(n.Value)
	case n.Kind == yaml.ScalarNode:
		return n.Value
	}
	var parts []string
	for _, e := range yamlfile.Entries(n) {
		parts = append(parts, e.Name()+": "+nodeText(e.Value))
	}
	return "{" + strings.Join(parts, ", ") + "}"
}
