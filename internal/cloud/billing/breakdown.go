package billing

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// The kinds of row, besides folders and clusters.
const (
	// Label is the clusters with one value of a label, which is the row's ID.
	Label schema.Kind = "label"
	// Unlabelled is the clusters without that label.
	Unlabelled schema.Kind = "unlabelled"
)

// A Row is a cluster, or a group of clusters.
type Row struct {
	Kind     schema.Kind
	ID, Name string
	Path     schema.Path
	Deleted  bool
	// Totals cover everything inside the row. Previous is what the row of the same
	// kind and id came to in the month before, wherever it was then.
	Totals, Previous Money
	// Inside is sorted by kind and name.
	Inside []*Row
}

// A Breakdown is an invoice as lines that add up to it exactly: in each
// currency, Clusters and Adjustments make Totals.
type Breakdown struct {
	Month  Month
	Status string
	// LabelKey is empty if the rows are folders.
	LabelKey string
	// Clusters is the row that holds all the others.
	Clusters    *Row
	Adjustments []Adjustment
	Totals      Money
	// Previous is the month before, divided in the same way, or nil.
	Previous *Breakdown
	Warnings []string
}

// Divide groups the statement's clusters by the label with the given key, or by
// folder if that is empty.
func Divide(s Statement, labelKey string) *Breakdown {
	b, rows := divide(&s.Invoice, labelKey)
	if groups := b.Clusters.Inside; len(groups) == 1 && groups[0].Kind == Unlabelled {
		b.Warnings = append(slices.Clip(b.Warnings), fmt.Sprintf("no cluster on this invoice has the label %q, or is in a folder that has it; check the spelling", labelKey))
	}
	if s.Previous != nil {
		var earlier map[rowKey]*Row
		b.Previous, earlier = divide(s.Previous, labelKey)
		for key, row := range rows {
			if same := earlier[key]; same != nil {
				row.Previous = same.Totals
			}
		}
	}
	return b
}

type rowKey struct {
	kind schema.Kind
	id   string
}

func divide(inv *Invoice, labelKey string) (*Breakdown, map[rowKey]*Row) {
	top := &Row{Kind: schema.Organization}
	rows, routes := map[rowKey]*Row{{top.Kind, ""}: top}, map[string][]*Row{}
	for _, charge := range inv.Charges {
		// All of a cluster's charges go where its first one does.
		if routes[charge.ClusterID] == nil {
			route := []*Row{top}
			for _, row := range inv.route(charge, labelKey) {
				key, parent := rowKey{row.Kind, row.ID}, route[len(route)-1]
				if rows[key] == nil {
					rows[key], parent.Inside = row, append(parent.Inside, row)
				}
				route = append(route, rows[key])
			}
			routes[charge.ClusterID] = route
		}
		for _, row := range routes[charge.ClusterID] {
			row.Totals = row.Totals.Plus(charge.Totals)
		}
	}
	for _, row := range rows {
		slices.SortFunc(row.Inside, func(a, b *Row) int {
			return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID))
		})
	}
	b := &Breakdown{Month: inv.Month, Status: inv.Status, LabelKey: labelKey, Clusters: top, Warnings: inv.Warnings}
	b.balance(inv)
	return b, rows
}

// route returns new rows for the groups that a charge counts in, from the top
// down, and last for its cluster.
func (inv *Invoice) route(charge Charge, labelKey string) []*Row {
	var (
		route []*Row
		path  schema.Path
	)
	for _, id := range inv.lineage(charge.FolderID) {
		name := cmp.Or(inv.Folders[id].Name, "id:"+id)
		path = path.Child(name)
		route = append(route, &Row{Kind: schema.Folder, ID: id, Name: name, Path: path})
	}
	if labelKey != "" {
		group := &Row{Kind: Unlabelled, Name: "no " + labelKey}
		if value, found := inv.label(charge, labelKey); found {
			group = &Row{Kind: Label, ID: value, Name: labelKey + "=" + value}
		}
		group.Path, route = schema.Path(group.Name), []*Row{group}
	}
	return append(route, &Row{Kind: schema.Cluster, ID: charge.ClusterID, Name: charge.Name, Path: path.Child(charge.Name), Deleted: charge.Deleted})
}

// The names of the adjustments that make the lines add up.
const (
	Rounding    = "Rounding"
	NotItemized = "Not itemized on the invoice"
)

// balance lists the adjustments, and gives whatever the lines leave over a line
// of its own. Spreading it over the clusters would make them disagree with the invoice.
func (b *Breakdown) balance(inv *Invoice) {
	adjust := func(name string, amount Money) {
		i := slices.IndexFunc(b.Adjustments, func(a Adjustment) bool { return a.Name == name })
		if i < 0 {
			i, b.Adjustments = len(b.Adjustments), append(b.Adjustments, Adjustment{Name: name})
		}
		b.Adjustments[i].Totals = b.Adjustments[i].Totals.Plus(amount)
	}
	itemized := b.Clusters.Totals
	for _, a := range inv.Adjustments {
		adjust(a.Name, a.Totals)
		itemized = itemized.Plus(a.Totals)
	}
	// Each line, and the total, was rounded by up to half a cent.
	roundedBy := Cents(len(inv.Charges)+len(inv.Adjustments)+1) / 2
	b.Totals = Money{}
	for _, currency := range itemized.Plus(inv.Totals).Currencies() {
		b.Totals[currency] = inv.Totals[currency]
		switch rest := inv.Totals[currency] - itemized[currency]; {
		case max(rest, -rest) > roundedBy:
			adjust(NotItemized, Money{currency: rest})
		case rest != 0:
			adjust(Rounding, Money{currency: rest})
		}
	}
}

// Adjustment returns the amount of the adjustment with the given name, or nil.
func (b *Breakdown) Adjustment(name string) Money {
	for _, a := range b.Adjustments {
		if a.Name == name {
			return a.Totals
		}
	}
	return nil
}
