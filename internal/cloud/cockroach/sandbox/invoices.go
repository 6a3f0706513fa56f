package sandbox

import (
	"cmp"
	"hash/crc32"
	"slices"
	"strconv"
	"time"

	"github.com/orgtree/orgtree/schema"
)

// The sandbox's prices are made up. Like the service's, they give fractions of a cent.
const (
	hoursInMonth   = 730
	vcpuHour       = 0.1875
	gibHour        = 0.0004
	millionUnits   = 0.2
	freeAllowance  = 15.0
	supportPercent = 5
	finalizedCount = 3
)

type invoiceList struct {
	Invoices []invoice `json:"invoices"`
}

type invoice struct {
	ID          string          `json:"invoice_id"`
	Status      string          `json:"status"`
	Start       time.Time       `json:"period_start"`
	End         time.Time       `json:"period_end"`
	Totals      []amount        `json:"totals"`
	Balances    [0]amount       `json:"balances"`
	Items       []invoiceItem   `json:"invoice_items"`
	Adjustments []adjustment    `json:"adjustments"`
	Resources   []resourceReply `json:"folder_resources"`
}

type amount struct {
	Amount   float64 `json:"amount"`
	Currency string  `json:"currency"`
}

type invoiceItem struct {
	Cluster clusterReply `json:"cluster"`
	Totals  []amount     `json:"totals"`
	Lines   []lineItem   `json:"line_items"`
}

type lineItem struct {
	Description string  `json:"description"`
	Quantity    float64 `json:"quantity"`
	Unit        string  `json:"quantity_unit"`
	UnitCost    float64 `json:"unit_cost"`
	Total       amount  `json:"total"`
}

type adjustment struct {
	Name   string `json:"name"`
	Amount amount `json:"amount"`
}

// listInvoices gives the last few months, which are finalized and show the
// organization as the seed has it, and a draft that shows it as it is now.
func (s *Server) listInvoices(c *call) (invoiceList, error) {
	if err := c.require(s.root, "BILLING_COORDINATOR", clusterAdmin); err != nil {
		return invoiceList{}, err
	}
	status := c.URL.Query().Get("status")
	if !slices.Contains([]string{"", "FINALIZED", "DRAFT"}, status) {
		return invoiceList{}, invalid("invalid status")
	}
	from, fromErr := c.time("start_time")
	until, untilErr := c.time("end_time")
	past, seedErr := New(s.seed, s.opts)
	if err := cmp.Or(fromErr, untilErr, seedErr); err != nil {
		return invoiceList{}, err
	}
	var all []invoice
	for monthsAgo := finalizedCount; monthsAgo > 0; monthsAgo-- {
		all = append(all, past.invoice(monthsAgo))
	}
	return invoiceList{slices.DeleteFunc(append(all, s.invoice(0)), func(inv invoice) bool {
		return status != "" && status != inv.Status || inv.Start.Before(from) || !until.IsZero() && inv.End.After(until)
	})}, nil
}

func (c *call) time(parameter string) (time.Time, error) {
	text := c.URL.Query().Get(parameter)
	t, err := time.Parse(time.RFC3339, text)
	if text != "" && err != nil {
		return t, invalid("invalid %s", parameter)
	}
	return t, nil
}

// invoice bills a cluster's whole month to the folder that it is in, or was in
// when it was deleted. The amounts depend on monthsAgo, not on the date.
func (s *Server) invoice(monthsAgo int) invoice {
	year, month, _ := time.Now().UTC().Date()
	start := time.Date(year, month-time.Month(monthsAgo), 1, 0, 0, 0, 0, time.UTC)
	inv := invoice{
		ID: derivedID("invoice", start.String()), Status: "FINALIZED", Start: start, End: start.AddDate(0, 1, 0),
		Items: []invoiceItem{}, Resources: []resourceReply{},
	}
	hours := float64(hoursInMonth)
	if monthsAgo == 0 {
		inv.Status, hours = "DRAFT", hours/2
	}
	usage := 0.0
	for _, o := range sortedBy(s.all(schema.Cluster, func(*object) bool { return true }), (*object).sortKey) {
		item := s.bill(o, hours, monthsAgo)
		usage += item.Totals[0].Amount
		inv.Items, inv.Resources = append(inv.Items, item), append(inv.Resources, s.resource(o))
	}
	for _, o := range sortedBy(s.all(schema.Folder, func(o *object) bool { return !o.deleted }), (*object).sortKey) {
		inv.Resources = append(inv.Resources, s.resource(o))
	}
	credit, support := -min(usage, freeAllowance), usage*supportPercent/100
	inv.Adjustments = []adjustment{{"Free allowance", s.amount(credit)}, {"Support", s.amount(support)}}
	inv.Totals = []amount{s.amount(usage + credit + support)}
	return inv
}

func (s *Server) bill(o *object, hours float64, monthsAgo int) invoiceItem {
	settings, nodes := o.cluster.settings(), 0
	for _, region := range settings.Regions {
		nodes += region.Nodes
	}
	nodes = max(nodes, 1)
	// Usage differs from cluster to cluster and from month to month.
	load := 1 + float64(crc32.ChecksumIEEE([]byte(o.name+strconv.Itoa(monthsAgo)))%1000)/1000
	item, total := invoiceItem{Cluster: describeCluster(o)}, 0.0
	add := func(description, unit string, quantity, unitCost float64) {
		cost := float64(quantity * unitCost) // the conversion keeps the product from being fused into the sum
		item.Lines = append(item.Lines, lineItem{description, quantity, unit, unitCost, s.amount(cost)})
		total += cost
	}
	if settings.VCPUs > 0 {
		add("Compute", "VCPU_HOURS", float64(settings.VCPUs*nodes)*hours, vcpuHour)
	} else {
		add("Request units", "REQUEST_UNITS", load*hours*1e5, millionUnits/1e6)
	}
	add("Storage and backups", "GIB_HOURS", float64(cmp.Or(settings.StorageGiB, 10+40*settings.VCPUs)*nodes)*load*hours, gibHour)
	item.Totals = []amount{s.amount(total)}
	return item
}

func (s *Server) amount(value float64) amount {
	if s.opts.Continuum {
		return amount{value, "COCKROACH_CREDITS"}
	}
	return amount{value, "USD"}
}
