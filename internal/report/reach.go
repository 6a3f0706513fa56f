package report

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/iprange"
	"github.com/orgtree/orgtree/schema"
)

// A reachLine is the changes of reach that differ only in their cluster. Its
// text is not escaped.
type reachLine struct {
	change diff.Direction
	// from is the range with its name, and how the ways to connect.
	from, how, to string
	// worldwide is true of a gain that should stand out.
	worldwide bool
}

// foldReach returns gains before losses, and the widest ranges first.
func foldReach(d *diff.Diff) []reachLine {
	rows := slices.SortedStableFunc(slices.Values(d.Reach), func(a, b diff.ReachChange) int {
		return cmp.Or(cmp.Compare(a.Change, b.Change), cmp.Compare(a.CIDR.Bits(), b.CIDR.Bits()), a.CIDR.Compare(b.CIDR))
	})
	subtrees := newSubtrees(d)
	anyCluster := func(row diff.ReachChange) diff.ReachChange {
		row.Ref = diff.Ref{}
		return row
	}
	return mapped(groupBy(rows, anyCluster), func(group []diff.ReachChange) reachLine {
		row := group[0]
		from := rangeText(row.CIDR, row.Name)
		if row.Partly {
			from = "the rest of " + from
		}
		to := subtrees.fold(mapped(group, func(row diff.ReachChange) diff.Ref { return row.Ref }))
		return reachLine{row.Change, from, portsText(row.SQL, row.UI), to, row.Change == diff.Gain && iprange.IsWorldwide(row.CIDR)}
	})
}

// rangeText gives "203.0.113.0/24 (office)". The name is the author's, and never
// hides what a worldwide range is.
func rangeText(cidr netip.Prefix, name string) string {
	if iprange.IsWorldwide(cidr) {
		name = worldText(cidr)
	}
	if name == "" {
		return iprange.Text(cidr)
	}
	return fmt.Sprintf("%s (%s)", iprange.Text(cidr), name)
}

func worldText(cidr netip.Prefix) string {
	if cidr.Bits() == 0 {
		return "every IP address"
	}
	return fmt.Sprintf("1 in %d of all IP addresses", 1<<cidr.Bits())
}

func portsText(sql, ui bool) string {
	switch {
	case sql && ui:
		return "SQL and the DB Console"
	case sql:
		return "SQL"
	case ui:
		return "the DB Console"
	}
	return "nothing"
}

// entryText gives "203.0.113.0/24 (office) for SQL".
func entryText(e *schema.AllowlistEntry) string {
	return rangeText(e.CIDR, *cmp.Or(e.Name, new(""))) + " for " + portsText(e.AdmitsSQL(), e.AdmitsUI())
}

func reachVerdicts(d *diff.Diff) (sentences []string) {
	for _, way := range []struct {
		change diff.Direction
		verb   string
	}{{diff.Gain, "Widens"}, {diff.Lose, "Narrows"}} {
		clusters := map[diff.Ref]bool{}
		for _, row := range d.Reach {
			if row.Change == way.change {
				clusters[row.Ref] = true
			}
		}
		if len(clusters) > 0 {
			sentences = append(sentences, fmt.Sprintf("%s who can connect to %s.", way.verb, count(len(clusters), "cluster")))
		}
	}
	return sentences
}

func (t Terminal) reach(d *diff.Diff) {
	lines := foldReach(d)
	if len(lines) == 0 {
		return
	}
	t.linef(bold, "Who can connect")
	width := widest(mapped(lines, func(line reachLine) string { return line.from }))
	for _, line := range lines {
		sign, verb := "+", "can now reach"
		if line.change == diff.Lose {
			sign, verb = "-", "can no longer reach"
		}
		s := signStyles[sign]
		if line.worldwide {
			s = boldRed
		}
		t.linef(s, "  %s %-*s  %s %s on %s", sign, width, line.from, verb, line.how, line.to)
	}
	t.Line("")
}

func (p *page) addReach(d *diff.Diff) {
	rows := map[diff.Direction][]string{}
	for _, line := range foldReach(d) {
		from := cell(line.from)
		if line.worldwide {
			from = "⚠️&nbsp;<b>" + from + "</b>"
		}
		rows[line.change] = append(rows[line.change], fmt.Sprintf("| %s | %s | %s |", from, line.how, cell(line.to)))
	}
	table := func(title string, lines []string) block {
		return block{head: "#### " + title + "\n\n| From | To | On |\n|:--|:--|:--|", lines: lines, more: "| and %d more | | |"}
	}
	p.add(rankAccess, table("Who can newly connect", rows[diff.Gain]))
	p.add(rankCaveat, table("Who can no longer connect", rows[diff.Lose]))
}
