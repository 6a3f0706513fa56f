package review_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/orgtree/orgtree/internal/cloud/bigquery"
	bigquerysandbox "github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	cockroachsandbox "github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const (
	cockroachTop = "version: 1\nbackend: cockroach\nactor: serviceAccount:orgtree\nteams: {all: [ann@example.com, bob@example.com]}\n"
	bigqueryTop  = "version: 1\nbackend: bigquery\nproject: acme\nlocation: us-central1\nactor: serviceAccount:orgtree@acme.iam.gserviceaccount.com\n"
	basicCluster = "plan: BASIC, cloud: GCP, regions: [us-central1]"
	someID       = "6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40"
)

// tree loads a file's body, which is BigQuery's if it has team folders.
func tree(t *testing.T, body string) *schema.Tree {
	t.Helper()
	top := cockroachTop
	if strings.Contains(body, "team_folders:") {
		top = bigqueryTop
	}
	dir := fstest.MapFS{"orgtree.yaml": {Data: []byte(top + body)}}
	loaded, err := schema.LoadFS(dir, "orgtree.yaml", cockroach.Rules(), bigquery.Rules())
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

// serve returns the backend of a sandbox. Cockroach's has no SCIM, and so names
// only the people whom it is asked about.
func serve(t *testing.T, seed *schema.Tree) reconcile.Backend {
	start := func(handler http.Handler) string {
		server := httptest.NewServer(handler)
		t.Cleanup(server.Close)
		return server.URL
	}
	if seed.Project == "" {
		url := start(treetest.Must(cockroachsandbox.New(seed, cockroachsandbox.Options{NoSCIM: true}))(t))
		return treetest.Must(cockroach.New(cockroach.Config{Endpoint: url, APIKey: "key", Rate: new(0.0)}))(t)
	}
	url := start(treetest.Must(bigquerysandbox.New(seed, bigquerysandbox.Options{}))(t))
	return treetest.Must(bigquery.New(t.Context(), bigquery.Config{Project: seed.Project, Location: seed.Location, Endpoint: url, Token: "token", Rate: new(0.0)}))(t)
}

func plan(t *testing.T, backend reconcile.Backend, head *schema.Tree, bases ...*schema.Tree) *reconcile.Plan {
	t.Helper()
	return treetest.Must(workflow.Plan(t.Context(), backend, head, bases...))(t)
}

// stored returns a plan's record as it comes back from a comment.
func stored(t *testing.T, p *reconcile.Plan) review.Record {
	t.Helper()
	return treetest.Must(review.Decode(review.NewRecord(p).Encode()))(t)
}

func stepText(step reconcile.Step) string {
	return strings.Join(strings.Fields(report.StepLine(step))[1:], " ")
}

// unreviewed words what a record leaves uncovered.
func unreviewed(record review.Record, fresh *reconcile.Plan) []string {
	var texts []string
	changes, gains := record.Unreviewed(&fresh.Diff)
	for _, change := range changes {
		texts = append(texts, string(change.Action)+" "+string(change.Path))
	}
	for _, gain := range gains {
		texts = append(texts, "gain "+string(gain.Path))
	}
	return texts
}
