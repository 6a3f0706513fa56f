package diff

import (
	"net/netip"
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/iprange"
	"github.com/orgtree/orgtree/schema"
)

// A ReachChange is a range of addresses that can newly connect to a cluster, or no
// longer can. There is none for an allowlist entry whose range the other entries admit
// anyway.
type ReachChange struct {
	Change Direction    `json:"change"`
	CIDR   netip.Prefix `json:"cidr"`
	// Name is the entry's, or else that of a network which lists the range.
	Name string `json:"name"`
	// SQL and UI say which ways to connect are gained or lost.
	SQL bool `json:"sql"`
	UI  bool `json:"ui"`
	Ref
	// Partly is true if some of the range connects in these ways both before and after.
	Partly bool `json:"partly"`
}

// A port is a way to connect, given as the test of whether an entry admits it.
type port func(schema.AllowlistEntry) bool

var (
	sqlPort port = schema.AllowlistEntry.AdmitsSQL
	uiPort  port = schema.AllowlistEntry.AdmitsUI
)

func (admits port) ranges(list schema.Allowlist) (ranges []netip.Prefix) {
	for _, e := range list {
		if admits(e) {
			ranges = append(ranges, e.CIDR)
		}
	}
	return ranges
}

// exceeds reports whether e admits an address that list does not, and whether
// list admits some of the others.
func (admits port) exceeds(e schema.AllowlistEntry, list schema.Allowlist) (exceeds, partly bool) {
	ranges := admits.ranges(list)
	exceeds = admits(e) && !iprange.Covers(ranges, e.CIDR)
	return exceeds, exceeds && slices.ContainsFunc(ranges, e.CIDR.Overlaps)
}

func (c *comparison) addReach(d *desiredNode, before, after schema.Allowlist) {
	add := func(direction Direction, list, other schema.Allowlist) {
		for _, e := range list.Sorted() {
			sql, partlySQL := sqlPort.exceeds(e, other)
			ui, partlyUI := uiPort.exceeds(e, other)
			if sql || ui {
				c.Reach = append(c.Reach, ReachChange{direction, e.CIDR, c.nameOf(e), sql, ui, d.object.Ref(), partlySQL || partlyUI})
			}
		}
	}
	add(Gain, after, before)
	add(Lose, before, after)
}

// openAtCreation gives a cluster that is created open the row that an entry for
// every address would have.
func (c *comparison) openAtCreation(d *desiredNode) []Hazard {
	if !d.Settings.OpensIPAllowlist() {
		return nil
	}
	c.addReach(d, nil, schema.Allowlist{{CIDR: netip.PrefixFrom(netip.IPv4Unspecified(), 0)}})
	return []Hazard{OpensToTheWorld}
}

// nameOf returns the entry's own name, or else that of a network that lists its range.
// Of several networks it takes the smallest, which says the most.
func (c *comparison) nameOf(e schema.AllowlistEntry) (name string) {
	if e.Name != nil && *e.Name != "" {
		return *e.Name
	}
	size := schema.Unlimited
	for network, list := range c.Desired.Networks {
		if _, ok := list.Find(e.CIDR); ok && (len(list) < size || len(list) == size && "network:"+network < name) {
			name, size = "network:"+network, len(list)
		}
	}
	return name
}

// cutsOff reports whether, with an entry removed, an address that it admitted
// cannot connect now although it can in the end.
func cutsOff(removed schema.AllowlistEntry, now, after schema.Allowlist) bool {
	for _, admits := range []port{sqlPort, uiPort} {
		for _, lasting := range admits.ranges(after) {
			if shared, ok := iprange.Shared(removed.CIDR, lasting); ok && admits(removed) && !iprange.Covers(admits.ranges(now), shared) {
				return true
			}
		}
	}
	return false
}
