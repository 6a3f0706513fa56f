package report_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/cloud/billing"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/testing/effort"
)

// invoiceReader returns a function that takes a list of invoices through the real client.
func invoiceReader(t *testing.T) func(invoices string) billing.Statement {
	replies := make(chan string, 1)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/api/v1/invoices" {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		fmt.Fprintf(w, `{"invoices":[%s]}`, <-replies)
	}))
	t.Cleanup(server.Close)
	backend, err := cockroach.New(cockroach.Config{Endpoint: server.URL, APIKey: "key", Rate: new(0.0)})
	if err != nil {
		t.Fatal(err)
	}
	return func(invoices string) billing.Statement {
		replies <- invoices
		statement, err := backend.Statement(t.Context(), "", "")
		if err != nil {
			t.Fatal(err)
		}
		return statement
	}
}

// The newest comes first. Since October, db-two has moved to Ops and been deleted.
// Its own parent_id is out of date, and the folder Ops is known only from its path.
const twoMonths = `
{"status":"DRAFT","period_start":"2026-12-01T00:00:00Z","totals":[],"invoice_items":[]},
{"status":"FINALIZED","period_start":"2026-11-01T00:00:00Z",
 "totals":[{"amount":1285.012,"currency":"USD"},{"amount":50,"currency":"COCKROACH_CREDITS"}],
 "adjustments":[{"name":"=Free allowance","amount":{"amount":-15,"currency":"USD"}}],
 "invoice_items":[
  {"cluster":{"id":"1","name":"db-one","parent_id":"prod"},"totals":[{"amount":1000.004,"currency":"USD"},{"amount":40,"currency":"COCKROACH_CREDITS"}]},
  {"cluster":{"id":"2","name":"db-two","parent_id":"prod","state":"DELETED"},"totals":[{"amount":200.004,"currency":"USD"}]},
  {"cluster":{"id":"3","name":"db-new","parent_id":"prod","labels":{"team":"data"}},"totals":[{"amount":100.004,"currency":"USD"},{}]}],
 "folder_resources":[
  {"resource_id":"2","resource_type":"CLUSTER","parent_id":"ops","path":[{"id":"ops","name":"Ops"}]},
  {"resource_id":"prod","resource_type":"FOLDER","name":"Prod","parent_id":"pay","labels":{"team":"pay-prod"},"path":[{"id":"pay","name":"Pay"}]},
  {"resource_id":"pay","resource_type":"FOLDER","name":"Pay","parent_id":"root","labels":{"team":"pay"}}]},
{"status":"FINALIZED","period_start":"2026-10-01T00:00:00Z","totals":[{"amount":1200,"currency":"USD"}],
 "invoice_items":[
  {"cluster":{"id":"1","name":"db-one","parent_id":"pay"},"totals":[{"amount":800,"currency":"USD"}]},
  {"cluster":{"id":"2","name":"db-two","parent_id":"pay"},"totals":[{"amount":400,"currency":"USD"}]}],
 "folder_resources":[{"resource_id":"pay","resource_type":"FOLDER","name":"Payments","parent_id":"root"}]}`

func TestCostUsesTheFoldersOfEachInvoiceAndKeepsCurrenciesApart(t *testing.T) {
	statement := invoiceReader(t)(twoMonths)
	var got bytes.Buffer
	report.Terminal{Out: &got}.Cost(billing.Divide(statement, ""))
	if err := report.CostCSV(&got, billing.Divide(statement, "team")); err != nil {
		t.Fatal(err)
	}
	const want = `November 2026, finalized

                             COCKROACH_CREDITS   Share  On October
Pay/                                     40.00  100.0%      +40.00  new
  Prod/                                  40.00  100.0%      +40.00  new
    db-one                               40.00  100.0%      +40.00  new
All clusters                             40.00              +40.00  new
Not itemized on the invoice              10.00              +10.00  new
Invoice                                  50.00              +50.00  new

                         USD  Share  On October
Pay/                1,100.00  84.6%     -100.00   -8.3%
  Prod/             1,100.00  84.6%   +1,100.00     new
    db-one          1,000.00  76.9%     +200.00  +25.0%
    db-new            100.00   7.7%     +100.00     new
Ops/                  200.00  15.4%     +200.00     new
  db-two (deleted)    200.00  15.4%     -200.00  -50.0%
All clusters        1,300.00            +100.00   +8.3%
=Free allowance       -15.00             -15.00     new
Rounding                0.01              +0.01     new
Invoice             1,285.01             +85.01   +7.1%
month,status,kind,id,path,deleted,currency,amount,share_percent,previous,change
2026-11,FINALIZED,label,data,team=data,false,USD,100.00,7.7,0.00,100.00
2026-11,FINALIZED,label,pay-prod,team=pay-prod,false,COCKROACH_CREDITS,40.00,100.0,0.00,40.00
2026-11,FINALIZED,label,pay-prod,team=pay-prod,false,USD,1000.00,76.9,0.00,1000.00
2026-11,FINALIZED,unlabelled,,no team,false,USD,200.00,15.4,1200.00,-1000.00
2026-11,FINALIZED,adjustment,,'=Free allowance,false,USD,-15.00,,0.00,-15.00
2026-11,FINALIZED,adjustment,,Not itemized on the invoice,false,COCKROACH_CREDITS,10.00,,0.00,10.00
2026-11,FINALIZED,adjustment,,Rounding,false,USD,0.01,,0.00,0.01
2026-11,FINALIZED,total,,,false,COCKROACH_CREDITS,50.00,,0.00,50.00
2026-11,FINALIZED,total,,,false,USD,1285.01,,1200.00,85.01
`
	if d := cmp.Diff(want, got.String()); d != "" {
		t.Errorf("(-want +got):\n%s", d)
	}
}

// A randomInvoice is JSON, with what a correct reading must find in it.
type randomInvoice struct {
	*rand.Rand
	json string
	// totals and clusters are in millionths, so that the test's own sums are exact.
	totals   map[string]int64
	clusters map[string]map[string]int64
}

func amountJSON(currency string, millionths int64) string {
	return fmt.Sprintf(`{"amount":%de-6,"currency":%q}`, millionths, currency)
}

func (inv *randomInvoice) charge(sign int64) (currency string, millionths int64) {
	currency = []string{"USD", "USD", "COCKROACH_CREDITS"}[inv.IntN(3)]
	millionths = sign * []int64{0, 5000, 4999, inv.Int64N(1e5), inv.Int64N(1e6) * 5000, inv.Int64N(1e12)}[inv.IntN(6)]
	inv.totals[currency] += millionths
	return currency, millionths
}

// place may name a folder that the invoice lacks, or one that is inside itself.
func (inv *randomInvoice) place() string {
	parent := []string{"root", "", "f0", "f1", "f2", "f3", "f4", "f5"}[inv.IntN(8)]
	return fmt.Sprintf(`"parent_id":%q,"labels":{%s}`, parent, []string{"", "", `"team":"a"`, `"team":"b"`, `"team":""`}[inv.IntN(5)])
}

func newRandomInvoice(r *rand.Rand, month string) *randomInvoice {
	inv := &randomInvoice{Rand: r, totals: map[string]int64{}, clusters: map[string]map[string]int64{}}
	var items, adjustments, folders, totals []string
	for i := range r.IntN(6) {
		folders = append(folders, fmt.Sprintf(`{"resource_id":"f%d","resource_type":"FOLDER","name":"F%[1]d",%s}`, i, inv.place()))
	}
	for range r.IntN(30) {
		id := fmt.Sprint("c", r.IntN(40)) // some clusters have two items
		currency, millionths := inv.charge(1)
		if inv.clusters[id] == nil {
			inv.clusters[id] = map[string]int64{}
		}
		inv.clusters[id][currency] += toCents(millionths)
		items = append(items, fmt.Sprintf(`{"cluster":{"id":%q,"name":"db-%d","state":%q,%s},"totals":[%s]}`,
			id, r.IntN(9), []string{"CREATED", "DELETED"}[r.IntN(2)], inv.place(), amountJSON(currency, millionths)))
	}
	for range r.IntN(4) {
		adjustments = append(adjustments, fmt.Sprintf(`{"name":"A%d","amount":%s}`, r.IntN(3), amountJSON(inv.charge(1-2*r.Int64N(2)))))
	}
	if r.IntN(5) == 0 {
		inv.charge(1) // which no line shows
	}
	for currency, millionths := range inv.totals {
		totals = append(totals, amountJSON(currency, millionths))
	}
	inv.json = fmt.Sprintf(`{"status":"FINALIZED","period_start":"%s-01T00:00:00Z","totals":[%s],"invoice_items":[%s],"adjustments":[%s],"folder_resources":[%s]}`,
		month, strings.Join(totals, ","), strings.Join(items, ","), strings.Join(adjustments, ","), strings.Join(folders, ","))
	return inv
}

func toCents(millionths int64) int64 {
	if millionths < 0 {
		return -toCents(-millionths)
	}
	return (millionths + 5000) / 10000
}

// sums are cents by currency, without the zeros.
type sums map[string]int64

func (s sums) add(currency string, cents int64) {
	if s[currency] += cents; s[currency] == 0 {
		delete(s, currency)
	}
}

func (s sums) addDecimal(t *testing.T, currency, amount string) {
	var cents int64
	if _, err := fmt.Sscanf(strings.Replace(amount, ".", "", 1), "%d", &cents); err != nil || amount[len(amount)-3] != '.' {
		t.Fatalf("%q is not an amount in cents", amount)
	}
	s.add(currency, cents)
}

type printedTotals []struct {
	Amount   json.Number
	Currency string
}

func (p printedTotals) addTo(t *testing.T, s sums) sums {
	for _, total := range p {
		s.addDecimal(t, total.Currency, total.Amount.String())
	}
	return s
}

func TestRandomInvoicesAddUpToTheCent(t *testing.T) {
	read := invoiceReader(t)
	for seed := range uint64(effort.Pick(200, 2000)) {
		r := rand.New(rand.NewPCG(seed, 0))
		inv := newRandomInvoice(r, "2026-11")
		statement := read(inv.json + "," + newRandomInvoice(r, "2026-10").json)
		for _, labelKey := range []string{"", "team"} {
			checkSums(t, inv, billing.Divide(statement, labelKey))
			if t.Failed() {
				t.Fatalf("seed %d, by %q: %s", seed, labelKey, inv.json)
			}
		}
	}
}

func checkSums(t *testing.T, inv *randomInvoice, b *billing.Breakdown) {
	same := func(what string, want, got sums) {
		if !cmp.Equal(want, got) {
			t.Errorf("%s: got %v, want %v", what, got, want)
		}
	}
	var asJSON, asCSV bytes.Buffer
	var doc struct {
		Rows, Adjustments []struct {
			Kind, ID, Path string
			Totals         printedTotals
		}
		Totals printedTotals
	}
	if report.CostJSON(&asJSON, b) != nil || report.CostCSV(&asCSV, b) != nil || json.Unmarshal(asJSON.Bytes(), &doc) != nil {
		t.Fatalf("unreadable: %s", &asJSON)
	}
	invoiced, lines, csvLines := sums{}, sums{}, sums{}
	for currency, millionths := range inv.totals {
		invoiced.add(currency, toCents(millionths))
	}
	for _, row := range append(doc.Rows, doc.Adjustments...) {
		want := sums{}
		switch row.Kind {
		case "folder":
			for _, other := range doc.Rows {
				if other.Kind == "cluster" && strings.HasPrefix(other.Path, row.Path+"/") {
					other.Totals.addTo(t, want)
				}
			}
			same(row.Path, want, row.Totals.addTo(t, sums{}))
			continue
		case "cluster":
			for currency, cents := range inv.clusters[row.ID] {
				want.add(currency, cents)
			}
			same(row.Path, want, row.Totals.addTo(t, sums{}))
		}
		row.Totals.addTo(t, lines)
	}
	records, err := csv.NewReader(&asCSV).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		if kind := record[2]; kind != "folder" && kind != "total" {
			csvLines.addDecimal(t, record[6], record[7])
		}
	}
	same("the totals", invoiced, doc.Totals.addTo(t, sums{}))
	same("the lines of JSON", invoiced, lines)
	same("the lines of CSV", invoiced, csvLines)
}
