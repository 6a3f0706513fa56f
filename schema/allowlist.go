package schema

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/iprange"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// The actions that add an entry to a cluster's allowlist, and remove one.
const (
	ActionAllow    Action = "allow"
	ActionDisallow Action = "disallow"
)

// An AllowlistEntry lets a range of addresses connect to a cluster. On a desired
// entry a nil field is not written, and so not compared.
type AllowlistEntry struct {
	// CIDR identifies the entry. Only a live one can have host bits set.
	CIDR netip.Prefix `json:"cidr"`
	Name *string      `json:"name,omitzero"`
	// SQL admits connections to the database, and UI to its console.
	SQL *bool `json:"sql,omitzero"`
	UI  *bool `json:"ui,omitzero"`
}

// AdmitsSQL reports whether e admits connections to the database. If SQL is nil it
// does, as that is the default for a new entry.
func (e AllowlistEntry) AdmitsSQL() bool { return e.SQL == nil || *e.SQL }

// AdmitsUI reports whether e admits connections to the console. If UI is nil it does
// not, as that is the default for a new entry.
func (e AllowlistEntry) AdmitsUI() bool { return e.UI != nil && *e.UI }

// With returns a copy of e in which each of Name, SQL and UI is replaced by that of
// other, unless that is nil.
func (e AllowlistEntry) With(other AllowlistEntry) AllowlistEntry {
	return AllowlistEntry{e.CIDR, cmp.Or(other.Name, e.Name), cmp.Or(other.SQL, e.SQL), cmp.Or(other.UI, e.UI)}
}

// ChangesFrom returns what must be set to make live agree with e: a copy of e in which
// each field that live has already is nil.
func (e AllowlistEntry) ChangesFrom(live AllowlistEntry) AllowlistEntry {
	return AllowlistEntry{e.CIDR, ifOther(e.Name, live.Name), ifOther(e.SQL, live.SQL), ifOther(e.UI, live.UI)}
}

func ifOther[T comparable](desired, live *T) *T {
	if desired != nil && live != nil && *desired == *live {
		return nil
	}
	return desired
}

// LimitedTo returns the part of a live entry that the desired entry written has a say
// in: a copy of e without host bits, in which each field is nil that is nil in
// written.
func (e AllowlistEntry) LimitedTo(written AllowlistEntry) AllowlistEntry {
	return AllowlistEntry{e.CIDR.Masked(), ifWritten(written.Name, e.Name), ifWritten(written.SQL, e.SQL), ifWritten(written.UI, e.UI)}
}

func ifWritten[T any](desired, live *T) *T {
	if desired == nil {
		return nil
	}
	return live
}

// IsBare reports whether Name, SQL and UI are all nil.
func (e AllowlistEntry) IsBare() bool { return e == AllowlistEntry{CIDR: e.CIDR} }

// An Allowlist holds all the entries of a cluster.
type Allowlist []AllowlistEntry

// Find returns the entry for a range, whatever its host bits.
func (list Allowlist) Find(cidr netip.Prefix) (AllowlistEntry, bool) {
	i := slices.IndexFunc(list, func(e AllowlistEntry) bool { return e.CIDR.Masked() == cidr.Masked() })
	if i < 0 {
		return AllowlistEntry{}, false
	}
	return list[i], true
}

// Sorted returns a copy of the list in the order of [netip.Prefix.Compare].
func (list Allowlist) Sorted() Allowlist {
	sorted := slices.Clone(list)
	slices.SortStableFunc(sorted, func(a, b AllowlistEntry) int { return a.CIDR.Compare(b.CIDR) })
	return sorted
}

// liesWithin reports whether the ranges together cover cidr.
func liesWithin(cidr string, ranges []string) bool {
	allowed := make([]netip.Prefix, len(ranges))
	for i, text := range ranges {
		allowed[i], _ = netip.ParsePrefix(text) // one that is invalid covers nothing
	}
	entry, err := netip.ParsePrefix(cidr)
	return err == nil && iprange.Covers(allowed, entry)
}

func allowlistNode(s *Settings) *yaml.Node {
	if s.Allowlist == nil {
		return nil
	}
	return entriesNode(s.Allowlist)
}

// entriesNode gives each entry a line of its own, unless all are bare and few.
func entriesNode(list Allowlist) *yaml.Node {
	list = list.Sorted()
	ranges := make([]string, len(list))
	for i, e := range list {
		ranges[i] = iprange.Text(e.CIDR)
	}
	node := yamlfile.List(ranges)
	for i, e := range list {
		node.Content[i] = yamlfile.Plain(ranges[i]) // a bare address looks like a number, but needs no quotes
		if e.IsBare() {
			continue
		}
		mapping := yamlfile.Mapping(yaml.FlowStyle)
		add(mapping, "cidr", node.Content[i])
		if e.Name != nil {
			add(mapping, "name", yamlfile.String(*e.Name))
		}
		add(mapping, "sql", unlessEmpty(switchText(e.SQL), yamlfile.Plain))
		add(mapping, "ui", unlessEmpty(switchText(e.UI), yamlfile.Plain))
		node.Content[i], node.Style = mapping, 0
	}
	return node
}

// allowlistTexts shows of each live entry just the fields that the file writes for it.
func allowlistTexts(live, desired *Settings) (from, to string) {
	if desired.Allowlist == nil {
		return "", ""
	}
	if live.Allowlist != nil {
		shown := Allowlist{}
		for _, e := range live.Allowlist {
			written, _ := desired.Allowlist.Find(e.CIDR)
			shown = append(shown, e.LimitedTo(written))
		}
		from = entriesText(shown)
	}
	return from, entriesText(desired.Allowlist)
}

func entriesText(list Allowlist) string {
	var parts []string
	for _, entry := range entriesNode(list).Content {
		parts = append(parts, nodeText(entry))
	}
	return "[" + strings.Join(slices.Compact(parts), ", ") + "]"
}
