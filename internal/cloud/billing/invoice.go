// Package billing is invoices, and the arithmetic that divides one among
// folders or labels. It does no I/O.
package billing

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// A Month is written as in "2026-11", so that months sort as text.
type Month string

const monthLayout = "2006-01"

// MonthOf returns the month that t falls in, in UTC.
func MonthOf(t time.Time) Month { return Month(t.UTC().Format(monthLayout)) }

// ParseMonth reads a month as it was typed.
func ParseMonth(text string) (Month, error) {
	start, err := time.Parse("2006-1", strings.TrimSpace(text))
	if err != nil {
		return "", fmt.Errorf("%q is not a month; write it as YYYY-MM, such as 2026-11", text)
	}
	return MonthOf(start), nil
}

// Start returns the month's first moment.
func (m Month) Start() time.Time {
	start, _ := time.Parse(monthLayout, string(m)) // a Month is made from a time
	return start
}

// Before returns the month before m.
func (m Month) Before() Month { return MonthOf(m.Start().AddDate(0, -1, 0)) }

// Name returns the month in words, as in "November 2026".
func (m Month) Name() string { return m.Start().Format("January 2006") }

// The statuses of an invoice.
const (
	Finalized = "FINALIZED"
	Draft     = "DRAFT"
)

// An Invoice is all that one month cost.
type Invoice struct {
	Month  Month
	Status string
	// Folders are by id, with the names and places that they had in that month.
	Folders     map[string]Folder
	Charges     []Charge
	Adjustments []Adjustment
	Totals      Money
	// Warnings say where the folders may not be those of that month.
	Warnings []string
}

// A Folder is a place on an invoice. ParentID is empty at the top.
type Folder struct {
	Name, ParentID string
	Labels         map[string]string
}

// A Charge is what a cluster cost. A cluster may have several.
type Charge struct {
	ClusterID, Name string
	// FolderID is empty at the top.
	FolderID string
	Labels   map[string]string
	Deleted  bool
	Totals   Money
}

// An Adjustment is a cost or a credit that belongs to no cluster.
type Adjustment struct {
	Name   string `json:"name"`
	Totals Money  `json:"totals"`
}

// A Statement is one month's invoice, and the one to compare it with.
type Statement struct {
	Invoice
	// Previous is nil if the month before has no invoice.
	Previous *Invoice
}

// ByCluster returns what each cluster cost, by its id.
func (inv *Invoice) ByCluster() map[string]Money {
	costs := map[string]Money{}
	for _, charge := range inv.Charges {
		costs[charge.ClusterID] = costs[charge.ClusterID].Plus(charge.Totals)
	}
	return costs
}

// lineage returns the ids of a folder and of those above it, from the top down.
// A folder that the invoice lacks, or has inside itself, is taken to be at the top.
func (inv *Invoice) lineage(id string) []string {
	var ids []string
	for id != "" {
		if i := slices.Index(ids, id); i >= 0 {
			return ids[i:]
		}
		ids = slices.Insert(ids, 0, id)
		id = inv.Folders[id].ParentID
	}
	return ids
}

// label returns the cluster's own value for key, or else that of the nearest
// folder that has one.
func (inv *Invoice) label(charge Charge, key string) (value string, found bool) {
	if value, found = charge.Labels[key]; found {
		return value, true
	}
	for _, id := range slices.Backward(inv.lineage(charge.FolderID)) {
		if value, found = inv.Folders[id].Labels[key]; found {
			return value, true
		}
	}
	return "", false
}
