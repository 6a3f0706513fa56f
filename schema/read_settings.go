package schema

import (
	"cmp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// A settingKey ties a key of the file to its field of [Settings].
type settingKey struct {
	key   string
	read  func(*loader, field, *Settings)
	write func(*Settings) *yaml.Node // nil if the setting is not written
}

// settingKeys are in the order that [Marshal] writes them.
var settingKeys = []settingKey{
	textSetting("plan", strings.ToUpper, func(s *Settings) *string { return &s.Plan }),
	textSetting("cloud", strings.ToUpper, func(s *Settings) *string { return &s.Cloud }),
	{"regions", (*loader).readRegions, regionsNode},
	textSetting("primary_region", asTyped, func(s *Settings) *string { return &s.PrimaryRegion }),
	numberSetting("vcpus", func(s *Settings) *int { return &s.VCPUs }),
	numberSetting("request_unit_limit", func(s *Settings) *int { return &s.RequestUnitLimit }),
	numberSetting("storage_mib_limit", func(s *Settings) *int { return &s.StorageMiBLimit }),
	textSetting("upgrade_type", strings.ToUpper, func(s *Settings) *string { return &s.UpgradeType }),
	flagSetting("open_ip_allowlist", func(s *Settings) **bool { return &s.OpenIPAllowlist }),
	textSetting("machine_type", asTyped, func(s *Settings) *string { return &s.MachineType }),
	numberSetting("storage_gib", func(s *Settings) *int { return &s.StorageGiB }),
	numberSetting("disk_iops", func(s *Settings) *int { return &s.DiskIOPS }),
	textSetting("network_visibility", strings.ToUpper, func(s *Settings) *string { return &s.NetworkVisibility }),
	textSetting("cidr_range", asTyped, func(s *Settings) *string { return &s.CIDRRange }),
	flagSetting("delete_protection", func(s *Settings) **bool { return &s.DeleteProtection }),
	{"labels", (*loader).readLabels, labelsNode},
}

func asTyped(text string) string { return text }

func textSetting(key string, canonical func(string) string, in func(*Settings) *string) settingKey {
	return settingKey{
		key,
		func(l *loader, f field, s *Settings) { *in(s) = canonical(l.word(f)) },
		func(s *Settings) *yaml.Node { return unlessEmpty(*in(s), yamlfile.String) },
	}
}

func numberSetting(key string, in func(*Settings) *int) settingKey {
	return settingKey{
		key,
		func(_ *loader, f field, s *Settings) { *in(s) = f.number() },
		func(s *Settings) *yaml.Node { return unlessEmpty(numberText(*in(s)), yamlfile.Plain) },
	}
}

func flagSetting(key string, in func(*Settings) **bool) settingKey {
	return settingKey{
		key,
		func(_ *loader, f field, s *Settings) { *in(s) = f.flag() },
		func(s *Settings) *yaml.Node { return unlessEmpty(switchText(*in(s)), yamlfile.Plain) },
	}
}

func (l *loader) readSettings(n *Node, fields []field) {
	s := &n.Settings
	for _, f := range fields {
		name := f.Name()
		if i := slices.IndexFunc(settingKeys, func(s settingKey) bool { return s.key == name }); i >= 0 {
			if s.Positions == nil {
				s.Positions = map[string]Position{}
			}
			s.Positions[name] = f.pos()
			settingKeys[i].read(l, f, s)
		}
	}
	if s.Positions == nil {
		return
	}
	for _, err := range l.rules.Settings.Check(n.Kind, *s) {
		l.errorf(cmp.Or(s.Positions[err.Key], n.Pos), "%s", err.Message)
	}
}

func (l *loader) readLabels(labels field, s *Settings) {
	s.Labels = map[string]string{}
	for _, f := range labels.entries() {
		if l.fits(f) {
			s.Labels[f.Name()] = f.text()
		}
	}
}

func (l *loader) readRegions(regions field, s *Settings) {
	seen := map[string]bool{}
	add := func(name *yaml.Node, nodes int) {
		region := Region{yamlfile.Trim(yamlfile.Text(name)), nodes}
		if seen[region.Name] {
			l.errorf(regions.file.at(name), "region %q is listed twice; remove one", region.Name)
			return
		}
		seen[region.Name] = true
		s.Regions = append(s.Regions, region)
	}
	if yamlfile.Resolve(regions.Value).Kind != yaml.MappingNode {
		for _, item := range yamlfile.Items(regions.Value) {
			add(item, 0)
		}
		return
	}
	counts := regions.entries()
	if len(counts) == 0 {
		l.errorf(regions.pos(), "%q must be %s", regions.Name(), regions.shape.Title)
	}
	for _, f := range counts {
		if l.fits(f) {
			add(f.Key, f.number())
		}
	}
}
