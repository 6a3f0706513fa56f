package schema

import (
	"cmp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// A settingKey ties a key of the file to its field of [Settings].
type settingKey struct {
	key   string
	read  func(*loader, field, *Settings)
	write func(*Settings) *yaml.Node // nil if the setting is not written
	// texts gives the two values as a plan shows them, and equal values have
	// equal texts. The desired one is empty if there is nothing to compare.
	texts func(live, desired *Settings) (from, to string)
}

// settingKeys are in the order in which files and plans list them.
var settingKeys []settingKey

// The table cannot be its variable's initial value, because some of its readers
// look keys up in it.
func init() {
	settingKeys = []settingKey{
		scalar("plan", choice, func(s *Settings) *string { return &s.Plan }),
		scalar("edition", choice, func(s *Settings) *string { return &s.Edition }),
		scalar("cloud", choice, func(s *Settings) *string { return &s.Cloud }),
		{"regions", (*loader).readRegions, regionsNode, regionsTexts},
		scalar("primary_region", word, func(s *Settings) *string { return &s.PrimaryRegion }),
		byRegion(scalar("vcpus", count, func(s *Settings) *int { return &s.VCPUs }), func(r Region) string { return numberText(r.VCPUs) }),
		scalar("request_unit_limit", count, func(s *Settings) *int { return &s.RequestUnitLimit }),
		scalar("storage_mib_limit", count, func(s *Settings) *int { return &s.StorageMiBLimit }),
		scalar("upgrade_type", choice, func(s *Settings) *string { return &s.UpgradeType }),
		neverCompared(scalar("open_ip_allowlist", onOff, func(s *Settings) **bool { return &s.OpenIPAllowlist })),
		byRegion(scalar("machine_type", word, func(s *Settings) *string { return &s.MachineType }), func(r Region) string { return r.MachineType }),
		scalar("storage_gib", count, func(s *Settings) *int { return &s.StorageGiB }),
		scalar("disk_iops", count, func(s *Settings) *int { return &s.DiskIOPS }),
		scalar("network_visibility", choice, func(s *Settings) *string { return &s.NetworkVisibility }),
		scalar("cidr_range", word, func(s *Settings) *string { return &s.CIDRRange }),
		scalar("delete_protection", onOff, func(s *Settings) **bool { return &s.DeleteProtection }),
		{"labels", (*loader).readLabels, labelsNode, labelsTexts},
		{settingkey.Allowlist, (*loader).readAllowlist, allowlistNode, allowlistTexts},
		{settingkey.Backups, (*loader).readBackups, backupsNode, backupsTexts},
		{settingkey.MaintenanceWindow, (*loader).readWindow, windowNode, windowTexts},
	}
}

// A scalarType is how a single value is read, shown and written.
type scalarType[T any] struct {
	read func(*loader, field) T
	text func(T) string
	node func(text string) *yaml.Node
}

var (
	word   = scalarType[string]{(*loader).word, asTyped, yamlfile.String}
	choice = scalarType[string]{func(l *loader, f field) string { return strings.ToUpper(l.word(f)) }, asTyped, yamlfile.String}
	count  = scalarType[int]{func(_ *loader, f field) int { return f.number() }, numberText, yamlfile.Plain}
	onOff  = scalarType[*bool]{func(_ *loader, f field) *bool { return f.flag() }, switchText, yamlfile.Plain}
)

func asTyped(text string) string { return text }

func scalar[T any](key string, t scalarType[T], in func(*Settings) *T) settingKey {
	return settingKey{
		key,
		func(l *loader, f field, s *Settings) { *in(s) = t.read(l, f) },
		func(s *Settings) *yaml.Node { return unlessEmpty(t.text(*in(s)), t.node) },
		func(live, desired *Settings) (from, to string) { return t.text(*in(live)), t.text(*in(desired)) },
	}
}

func neverCompared(setting settingKey) settingKey {
	setting.texts = func(_, _ *Settings) (from, to string) { return "", "" }
	return setting
}

// byRegion shows each live region's own value, where they differ.
func byRegion(setting settingKey, own func(Region) string) settingKey {
	whole := setting.texts
	setting.texts = func(live, desired *Settings) (from, to string) {
		if from, to = whole(live, desired); len(live.Regions) > 0 && own(live.Regions[0]) != "" {
			from = regionsText(live.Regions, own)
		}
		return from, to
	}
	return setting
}

func findSetting(key string) (settingKey, bool) {
	i := slices.IndexFunc(settingKeys, func(s settingKey) bool { return s.key == key })
	if i < 0 {
		return neverCompared(settingKey{}), false
	}
	return settingKeys[i], true
}

func (l *loader) readSettings(n *Node, fields []field) {
	s := &n.Settings
	for _, f := range fields {
		if setting, ok := findSetting(f.Name()); ok {
			if s.Positions == nil {
				s.Positions = map[string]Position{}
			}
			s.Positions[setting.key] = f.pos()
			setting.read(l, f, s)
		}
	}
	if s.Positions == nil {
		return
	}
	for _, err := range l.rules.Settings.Check(n.Kind, *s) {
		l.errorf(cmp.Or(s.Positions[err.Key], n.Pos), "%s", err.Message)
	}
}
