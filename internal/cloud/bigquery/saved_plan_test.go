package bigquery

import (
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/schema"
)

// The sample's steps are in the first release's order, which today's differs from.
func TestEverydayUseDoesNotMakeASavedPlanStale(t *testing.T) {
	const sample = "../../testing/conformance/testdata/first-release/colleagues/"
	seed, err := schema.Load(sample+"live.yaml", Rules())
	if err != nil {
		t.Fatal(err)
	}
	saved, err := planfile.Read(sample+"saved.plan", Rules())
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t, seed, withAnn(sandbox.Options{}))
	costs := addressOfNode(r.node("Finance/Reports/Costs")).String()
	r.ann().shares(costs, viewer, "user:bob@example.com")
	r.ann().call("PATCH", costs+"?updateMask=displayName", `{"displayName":"Spend"}`)
	if _, err := saved.Resume(r.plan(saved.Tree)); err != nil {
		t.Error(err)
	}

	r.ann().saves("secret", "sql", addressOfNode(r.node("Finance/Reports")).String())
	_, err = saved.Resume(r.plan(saved.Tree))
	wantError(t, err, "stale", "secret was created")
}
