package schema

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v5"
	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/iprange"
	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

func (l *loader) readAllowlist(list field, s *Settings) { s.Allowlist = l.readEntries(list) }

// readEntries returns a list that is sorted and not nil. A range may come twice,
// as it does where networks overlap, if the two do not contradict each other.
func (l *loader) readEntries(list field) Allowlist {
	byRange := map[netip.Prefix]AllowlistEntry{}
	for _, item := range yamlfile.Items(list.Value) {
		for _, e := range l.readItem(field{yamlfile.Entry{Key: item, Value: item}, list.file, list.shape.Items.(*jsonschema.Schema).Ref}) {
			earlier := byRange[e.CIDR]
			if byRange[e.CIDR] = e.With(earlier); !e.ChangesFrom(byRange[e.CIDR]).IsBare() {
				l.errorf(list.file.at(item), "%s is in this list twice, with another name, sql or ui; make the two agree, or remove one", e.CIDR)
			}
		}
	}
	return slices.AppendSeq(Allowlist{}, maps.Values(byRange)).Sorted()
}

// readItem returns the entry that an item of a list writes, or those of its network.
func (l *loader) readItem(item field) Allowlist {
	if yamlfile.Resolve(item.Value).Kind == yaml.MappingNode {
		return l.readLongEntry(item)
	}
	typed := yamlfile.Trim(item.text())
	if name, ok := spelling.Network(typed); ok {
		return l.networks.use(l, name, item.pos())
	}
	if cidr := l.readRange(item); cidr.IsValid() {
		return Allowlist{{CIDR: cidr}}
	}
	return nil
}

func (l *loader) readLongEntry(item field) Allowlist {
	if misread, ok := yamlfile.Find(item.Value, "network"); ok {
		l.errorf(item.pos(), `write "network:%s", with no space after the colon`, yamlfile.Text(misread.Value))
		return nil
	}
	var e AllowlistEntry
	fields := l.knownFields(item, Cluster)
	for _, f := range fields {
		switch f.Name() {
		case "cidr":
			e.CIDR = l.readRange(f)
		case "name":
			e.Name = new(f.text())
		case "sql":
			e.SQL = f.flag()
		case "ui":
			e.UI = f.flag()
		}
	}
	l.needKeys(item, fields, "cidr")
	if !e.CIDR.IsValid() {
		return nil
	}
	return Allowlist{e}
}

// readRange returns the zero range after a mistake.
func (l *loader) readRange(f field) netip.Prefix {
	typed := yamlfile.Trim(f.text())
	cidr, err := iprange.Parse(typed)
	switch {
	case err == nil:
	case l.networks.has(typed):
		l.errorf(f.valuePos(), `%q is a network; write "network:%[1]s" as an entry of its own`, typed)
	default:
		l.errorf(f.valuePos(), "%v", err)
	}
	return cidr
}
