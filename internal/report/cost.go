package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/orgtree/orgtree/internal/cloud/billing"
	"github.com/orgtree/orgtree/schema"
)

// Cost writes a table for each currency, the dearest rows first.
func (t Terminal) Cost(b *billing.Breakdown) {
	title := b.Month.Name() + ", finalized"
	if b.Status != billing.Finalized {
		title = fmt.Sprintf("%s so far (%s)", b.Month.Name(), strings.ToLower(b.Status))
	}
	t.linef(bold, "%s", title)
	if len(b.Totals) == 0 {
		t.Line("Nothing was charged.")
	}
	for _, currency := range b.Totals.Currencies() {
		t.Line("")
		t.costTable(costLines(b, currency))
	}
}

// A costLine has a name, an amount, a share, and a change as an amount and in percent.
type costLine struct {
	style style
	cells [5]string
}

func costLines(b *billing.Breakdown, currency string) []costLine {
	lines := []costLine{{faint, [5]string{"", currency, "Share"}}}
	earlier := cmp.Or(b.Previous, &billing.Breakdown{})
	if b.Previous != nil {
		lines[0].cells[3] = "On " + earlier.Month.Start().Month().String()
	}
	add := func(s style, name string, now, before billing.Money, share string) {
		line := costLine{s, [5]string{name, now[currency].String(), share}}
		if b.Previous != nil {
			line.cells[3], line.cells[4] = costChange(now[currency], before[currency])
		}
		lines = append(lines, line)
	}
	var addInside func(parent *billing.Row, indent string)
	addInside = func(parent *billing.Row, indent string) {
		dearestFirst := func(a, b *billing.Row) int { return cmp.Compare(b.Totals[currency], a.Totals[currency]) }
		for _, row := range slices.SortedStableFunc(slices.Values(parent.Inside), dearestFirst) {
			// With one currency, even a cluster that has no amount is shown.
			if amount, charged := row.Totals[currency]; charged || len(b.Totals) == 1 {
				add(plain, indent+costName(b, row), row.Totals, row.Previous, percent(amount, b.Clusters.Totals[currency], "%.1f%%"))
				addInside(row, indent+"  ")
			}
		}
	}
	addInside(b.Clusters, "")
	add(bold, "All clusters", b.Clusters.Totals, b.Clusters.Previous, "")
	for _, a := range b.Adjustments {
		if _, charged := a.Totals[currency]; charged {
			add(plain, a.Name, a.Totals, earlier.Adjustment(a.Name), "")
		}
	}
	add(bold, "Invoice", b.Totals, earlier.Totals, "")
	return lines
}

func costName(b *billing.Breakdown, row *billing.Row) string {
	name := row.Name
	switch {
	case row.Kind == schema.Folder:
		name += "/"
	case b.LabelKey != "":
		name = string(row.Path)
	}
	if row.Deleted {
		name += " (deleted)"
	}
	return name
}

func costChange(now, before billing.Cents) (amount, inPercent string) {
	switch amount = (now - before).String(); {
	case now == before:
		return amount, ""
	case now > before:
		amount = "+" + amount
	}
	if before == 0 {
		return amount, "new"
	}
	return amount, percent(now-before, before, "%+.1f%%")
}

// percent is empty if whole is not positive: a share of a credit would mislead.
func percent(part, whole billing.Cents, format string) string {
	if whole <= 0 {
		return ""
	}
	return fmt.Sprintf(format, 100*float64(part)/float64(whole))
}

func (t Terminal) costTable(lines []costLine) {
	var widths [5]int
	for i := range lines {
		for column, cell := range lines[i].cells {
			lines[i].cells[column] = Printable(cell)
			widths[column] = max(widths[column], utf8.RuneCountInString(Printable(cell)))
		}
	}
	for _, line := range lines {
		padded := []string{fmt.Sprintf("%-*s", widths[0], line.cells[0])}
		for column := 1; column < len(widths); column++ {
			padded = append(padded, fmt.Sprintf("%*s", widths[column], line.cells[column]))
		}
		t.linef(line.style, "%s", strings.Join(padded, "  "))
	}
}
