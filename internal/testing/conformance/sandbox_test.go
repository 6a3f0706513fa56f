package conformance

import (
	"flag"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/bigquery"
	bigquerysandbox "github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	cockroachsandbox "github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

var sandboxPairs = flag.Int("sandboxed", effort.Pick(12, 60), "random pairs for each rule set to try against the sandboxes")

const key = "key-for-a-sandbox"

type sandbox interface {
	http.Handler
	State() *schema.Node
	Refusals() []string
}

// startSandbox serves the pair's live tree on loopback, to the real client.
func startSandbox(t *testing.T, p pair) service {
	svc, _ := startFaultySandbox(t, p)
	return svc
}

func startFaultySandbox(t *testing.T, p pair) (service, *faults.Injector) {
	t.Helper()
	var (
		mu     sync.Mutex
		states []*schema.Node
	)
	record := func(state *schema.Node) {
		mu.Lock()
		defer mu.Unlock()
		states = append(states, state)
	}
	box, err := p.newSandbox(record)
	if err != nil {
		t.Fatal(err)
	}
	record(box.State())
	network := faults.New(box, faults.Options{IsRead: func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, ":testIamPermissions") }})
	server := httptest.NewServer(network)
	t.Cleanup(server.Close)
	backend, err := p.connect(t, server.URL)
	if err != nil {
		t.Fatal(err)
	}
	return service{backend, func() []*schema.Node {
		mu.Lock()
		defer mu.Unlock()
		return slices.Clone(states)
	}, box.Refusals}, network
}

func (p pair) newSandbox(afterWrite func(*schema.Node)) (sandbox, error) {
	if p.bigQuery {
		return bigquerysandbox.New(p.live, bigquerysandbox.Options{Token: key, MoveSize: p.live.Rules.MoveSize, AfterWrite: afterWrite})
	}
	return cockroachsandbox.New(p.live, cockroachsandbox.Options{Key: key, AfterWrite: afterWrite})
}

func (p pair) connect(t *testing.T, url string) (reconcile.Backend, error) {
	unpaced := new(0.0)
	if p.bigQuery {
		return bigquery.New(t.Context(), bigquery.Config{Project: p.live.Project, Location: p.live.Location, Endpoint: url, Token: key, Rate: unpaced})
	}
	return cockroach.New(cockroach.Config{Endpoint: url, APIKey: key, Rate: unpaced})
}

func TestRandomPairsAgainstTheSandboxes(t *testing.T) {
	for _, set := range ruleSets {
		t.Run(set.name, func(t *testing.T) {
			t.Parallel()
			var sum tally
			// Among fewer pairs there may be none with ids.
			forEachPair(t, set, max(6, cases(*sandboxPairs)), func(t *testing.T, p pair, seed uint64) { checkPair(t, p, seed, startSandbox, &sum) })
			if sum.steps == 0 {
				t.Errorf("no pair with ids was applied: %+v", sum)
			}
		})
	}
}
