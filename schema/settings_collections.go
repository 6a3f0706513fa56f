package schema

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

func (l *loader) readRegions(regions field, s *Settings) {
	seen := map[string]bool{}
	add := func(name *yaml.Node, nodes int) {
		region := Region{Name: yamlfile.Trim(yamlfile.Text(name)), Nodes: nodes}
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
		l.reportShape(regions)
	}
	for _, f := range counts {
		if l.fits(f) {
			add(f.Key, f.number())
		}
	}
}

func regionsNode(s *Settings) *yaml.Node {
	var names []string
	counts := yamlfile.Mapping(yaml.FlowStyle)
	for _, region := range s.Regions {
		names = append(names, region.Name)
		if region.Nodes > 0 {
			add(counts, region.Name, numberNode(region.Nodes))
		}
	}
	switch {
	case len(names) == 0:
		return nil
	case len(counts.Content) == 2*len(names):
		return counts
	}
	return yamlfile.List(names)
}

// regionsTexts leaves out the node counts if the file does.
func regionsTexts(live, desired *Settings) (from, to string) {
	var nodes func(Region) string
	if slices.ContainsFunc(desired.Regions, func(r Region) bool { return r.Nodes > 0 }) {
		nodes = func(r Region) string { return strconv.Itoa(r.Nodes) }
	}
	return regionsText(live.Regions, nodes), regionsText(desired.Regions, nodes)
}

// regionsText lists regions, each with a detail unless that is nil.
func regionsText(regions []Region, detail func(Region) string) string {
	if len(regions) == 0 {
		return ""
	}
	parts := make([]string, len(regions))
	for i, r := range regions {
		parts[i] = r.Name
		if detail != nil {
			parts[i] += ": " + detail(r)
		}
	}
	slices.Sort(parts)
	return "[" + strings.Join(parts, ", ") + "]"
}

func (l *loader) readLabels(labels field, s *Settings) {
	s.Labels = map[string]string{}
	for _, f := range labels.entries() {
		if l.fits(f) {
			s.Labels[f.Name()] = f.text()
		}
	}
}

func labelsNode(s *Settings) *yaml.Node {
	const mostOnOneLine = 3
	if s.Labels == nil {
		return nil
	}
	mapping := yamlfile.Mapping(0)
	if len(s.Labels) <= mostOnOneLine {
		mapping.Style = yaml.FlowStyle
	}
	for _, key := range slices.Sorted(maps.Keys(s.Labels)) {
		add(mapping, key, yamlfile.String(s.Labels[key]))
	}
	return mapping
}

func labelsTexts(live, desired *Settings) (from, to string) {
	if desired.Labels == nil {
		return "", ""
	}
	return labelsText(live.Labels), labelsText(desired.Labels)
}

func labelsText(labels map[string]string) string {
	var parts []string
	for _, key := range slices.Sorted(maps.Keys(labels)) {
		parts = append(parts, key+": "+labels[key])
	}
	return "{" + strings.Join(parts, ", ") + "}"
}
