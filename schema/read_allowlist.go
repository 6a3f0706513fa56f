package schema

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v5"
	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/iprange"
	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// A network is a named list of entries, which is expanded when it is first needed.
type network struct {
	field
	list                Allowlist
	expanding, expanded bool
}

func (l *loader) readNetworks(section field) {
	l.networks = map[string]*network{}
	fields := section.entries()
	for _, f := range fields {
		name := yamlfile.Trim(f.Name())
		if first, ok := l.networks[name]; ok {
			l.errorf(f.pos(), "network %q is already on line %d; join the two, or rename one", name, first.Key.Line)
		}
		l.networks[name] = &network{field: f, expanded: !l.fits(f)}
	}
	if len(fields) > 0 {
		l.tree.Networks = map[string]Allowlist{}
	}
	for _, f := range fields {
		name := yamlfile.Trim(f.Name())
		l.tree.Networks[name] = l.network(name, f.pos())
	}
}

func (l *loader) network(name string, use Position) Allowlist {
	n, ok := l.networks[name]
	switch {
	case l.stopped:
		return nil
	case !ok:
		l.errorf(use, "unknown network %q; %s", name, suggest.Or(name, maps.Keys(l.networks), `define it under the top-level "networks"`))
		return nil
	case n.expanding:
		l.errorf(use, "this makes network %q a part of itself; remove it", name)
		return nil
	case l.listDepth > yamlfile.MaxNesting:
		l.stopf(use, "networks are nested more than %d deep; list the ranges directly", yamlfile.MaxNesting)
	case !n.expanded:
		n.expanding = true
		l.listDepth++
		n.list = l.readEntries(n.field)
		l.listDepth--
		n.expanding, n.expanded = false, true
	}
	return n.list
}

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
		entries := l.network(name, item.pos())
		if !l.spend(item.pos(), len(entries)) {
			return nil
		}
		return entries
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
	_, isNetwork := l.networks[typed]
	switch {
	case err == nil:
	case isNetwork:
		l.errorf(f.valuePos(), `%q is a network; write "network:%[1]s" as an entry of its own`, typed)
	default:
		l.errorf(f.valuePos(), "%v", err)
	}
	return cidr
}
