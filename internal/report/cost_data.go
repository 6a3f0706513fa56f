package report

import (
	"cmp"
	"encoding/csv"
	"io"
	"strconv"

	"github.com/orgtree/orgtree/internal/cloud/billing"
	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/schema"
)

type costRow struct {
	Kind    schema.Kind   `json:"kind"`
	ID      string        `json:"id"`
	Path    schema.Path   `json:"path"`
	Deleted bool          `json:"deleted"`
	Totals  billing.Money `json:"totals"`
	// Previous is empty if the row is new, or the month before has no invoice.
	Previous billing.Money `json:"previous"`
	// Clusters are those that a label's row covers.
	Clusters []schema.Path `json:"clusters,omitzero"`
}

// costRows lists what is inside parent, each folder before its contents. By
// label there is a row for each value and none for clusters, so they add up as they stand.
func costRows(parent *billing.Row) []costRow {
	rows := []costRow{}
	for _, row := range parent.Inside {
		rows = append(rows, costRow{Kind: row.Kind, ID: row.ID, Path: row.Path, Deleted: row.Deleted, Totals: row.Totals, Previous: row.Previous})
		switch row.Kind {
		case schema.Folder:
			rows = append(rows, costRows(row)...)
		case billing.Label, billing.Unlabelled:
			rows[len(rows)-1].Clusters = mapped(row.Inside, func(cluster *billing.Row) schema.Path { return cluster.Path })
		}
	}
	return rows
}

// CostJSON writes a breakdown for programs.
func CostJSON(w io.Writer, b *billing.Breakdown) error {
	return planfile.WriteJSON(w, struct {
		FormatVersion int                  `json:"format_version"`
		Month         billing.Month        `json:"month"`
		Status        string               `json:"status"`
		Rows          []costRow            `json:"rows"`
		Adjustments   []billing.Adjustment `json:"adjustments"`
		Totals        billing.Money        `json:"totals"`
		Previous      billing.Money        `json:"previous"`
	}{planfile.FormatVersion, b.Month, b.Status, costRows(b.Clusters), planfile.OrEmpty(b.Adjustments), b.Totals, cmp.Or(b.Previous, &billing.Breakdown{}).Totals})
}

// CostCSV writes a breakdown for spreadsheets, with a line for each row and currency.
func CostCSV(w io.Writer, b *billing.Breakdown) error {
	earlier := cmp.Or(b.Previous, &billing.Breakdown{})
	rows := costRows(b.Clusters)
	shared := len(rows)
	for _, a := range b.Adjustments {
		rows = append(rows, costRow{Kind: "adjustment", Path: schema.Path(a.Name), Totals: a.Totals, Previous: earlier.Adjustment(a.Name)})
	}
	rows = append(rows, costRow{Kind: "total", Totals: b.Totals, Previous: earlier.Totals})

	records := [][]string{{"month", "status", "kind", "id", "path", "deleted", "currency", "amount", "share_percent", "previous", "change"}}
	for i, row := range rows {
		for _, currency := range row.Totals.Currencies() {
			var share, previous, change string
			amount := row.Totals[currency]
			if i < shared {
				share = percent(amount, b.Clusters.Totals[currency], "%.1f")
			}
			if b.Previous != nil {
				previous, change = row.Previous[currency].Decimal(), (amount - row.Previous[currency]).Decimal()
			}
			records = append(records, []string{
				string(b.Month), textCell(b.Status), string(row.Kind), textCell(row.ID), textCell(string(row.Path)), strconv.FormatBool(row.Deleted),
				textCell(currency), amount.Decimal(), share, previous, change,
			})
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}
