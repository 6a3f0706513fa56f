package cockroach

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/billing"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
)

func (r *rig) statement(month billing.Month) billing.Statement {
	r.t.Helper()
	statement, err := r.Statement(r.t.Context(), "org-sandbox", month)
	if err != nil {
		r.t.Fatal(err)
	}
	return statement
}

// pathOf returns where a cluster is on an invoice.
func pathOf(row *billing.Row, name string) (path string) {
	if row.Name == name {
		path = string(row.Path)
		if row.Deleted {
			path += " (deleted)"
		}
	}
	for _, inside := range row.Inside {
		path += pathOf(inside, name)
	}
	return path
}

func TestCostTakesAtMostThreeCalls(t *testing.T) {
	for calls, places := range map[int]string{2: "folder_resources", 3: "left_out"} {
		r := newRig(t, before, sandbox.Options{})
		r.alter(func(e *exchange) { e.reply = strings.ReplaceAll(e.reply, "folder_resources", places) })
		statement := r.statement("")
		if got := r.calls("GET", "/"); len(got) != calls || len(statement.Warnings) != calls-2 {
			t.Errorf("%d calls, want %d; warnings: %q", len(got), calls, statement.Warnings)
		}
		if got := pathOf(billing.Divide(statement, "").Clusters, "pay-big"); got != "Payments/Legacy/pay-big" {
			t.Errorf("pay-big is at %q", got)
		}
	}
}

func TestOnlyTheDraftFollowsAReorganization(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	r.converge(after)
	for month, want := range map[billing.Month][2]string{
		"":                          {"Payments/Legacy/pay-big", "Payments/Legacy/pay-old"},
		billing.MonthOf(time.Now()): {"Payments/Production/pay-big", "Payments/Legacy/pay-old (deleted)"},
	} {
		b := billing.Divide(r.statement(month), "")
		if got := [2]string{pathOf(b.Clusters, "pay-big"), pathOf(b.Clusters, "pay-old")}; got != want || b.Previous == nil || b.Adjustment(billing.NotItemized) != nil {
			t.Errorf("%s: got %q with %v, want %q", b.Month, got, b.Adjustments, want)
		}
	}
}

func TestAKeyThatMayNotReadInvoicesIsToldTheRole(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	r.converge(after)
	_, err := r.as("ann@example.com").Statement(t.Context(), "", "")
	wantError(t, err, "BILLING_COORDINATOR or CLUSTER_ADMIN")
	if _, err := r.as("bob@example.com").Statement(t.Context(), "org-sandbox", ""); err != nil {
		t.Errorf("a billing coordinator: %v", err)
	}
	_, err = r.Statement(t.Context(), "org-other", "")
	wantError(t, err, `belongs to "org-sandbox"`)
}

func TestInvoicesThatCannotBeUsed(t *testing.T) {
	for _, tc := range []struct {
		month             billing.Month
		pattern, to, want string
	}{
		{"2020-01", "^$", "", "no invoice for 2020-01; the latest is for"},
		{"2999-01", "^$", "", "no invoice for 2999-01, or for any month since"},
		{"", "FINALIZED", "DRAFT", "no invoice is finalized yet"},
		{"", ".+", `{"invoices":[]}`, "no invoice yet"},
		{"", ".+", `{}`, "no list"},
		{"", "invoice_items", "items", "lacks its totals or its items"},
		{"", `"amount":-15`, `"amount":1e99`, "not a likely amount"},
	} {
		r := newRig(t, before, sandbox.Options{})
		r.alter(func(e *exchange) { e.reply = regexp.MustCompile(tc.pattern).ReplaceAllString(e.reply, tc.to) })
		_, err := r.Statement(t.Context(), "", tc.month)
		wantError(t, err, tc.want)
	}
}

func TestSeveralInvoicesForOneMonthAreCountedOnceEach(t *testing.T) {
	invoice := func(status, day, amount string) string {
		return `{"status":"` + status + `","period_start":"2026-11-` + day + `T00:00:00Z","invoice_items":[],"totals":[{"currency":"USD","amount":` + amount + `}]}`
	}
	r := newRig(t, before, sandbox.Options{})
	r.alter(func(e *exchange) {
		if e.is(http.MethodGet, routeInvoices) {
			e.reply = `{"invoices":[` + invoice("DRAFT", "01", "9") + "," + invoice("FINALIZED", "01", "10") + "," + invoice("FINALIZED", "15", "5") + `]}`
		}
	})
	if got := r.statement(""); got.Totals.String() != "15.00 USD" || got.Status != billing.Finalized || got.Previous != nil {
		t.Errorf("got %+v", got)
	}
}
