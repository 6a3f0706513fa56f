package cockroach

import (
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func TestAnAuditorsKeyPlansWhatAnAdminsDoesAndChangesNothing(t *testing.T) {
	const auditing = "grants:\n  AUDITOR: serviceAccount:planner\n  ORG_ADMIN"
	seed, tree := strings.Replace(before, "grants:\n  ORG_ADMIN", auditing, 1), strings.Replace(after, "grants:\n  ORG_ADMIN", auditing, 1)
	r := newRig(t, seed, sandbox.Options{})
	planner := r.as("serviceAccount:planner")
	live, err := planner.Read(t.Context(), load(t, tree))
	if err != nil {
		t.Fatal(err)
	}
	r.wantTrueState(live)
	d, err := diff.Compare(load(t, tree), live)
	if err != nil {
		t.Fatal(err)
	}
	if plan := reconcile.Order(d); plan.Digest != r.plan(tree).Digest || len(plan.Blocked) > 0 {
		t.Errorf("the auditor's plan differs: %+v", plan.Steps)
	}
	if _, err := planner.Authors(t.Context(), d.Changes); err != nil {
		t.Error(err)
	}
	r.wantNoRefusals()

	wantError(t, r.applyWith(planner, tree), "403")
	r.wantTrueState(live)
}

func TestOrganizationGrantsUseTheEmptyID(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	r.converge(after)
	bob := routeRoles + "/" + r.sandbox.PrincipalID("bob@example.com")
	if len(r.calls("POST", bob+"/ORGANIZATION//BILLING_COORDINATOR")) != 1 || len(r.calls("DELETE", bob+"/ORGANIZATION//BILLING_VIEWER")) != 1 {
		t.Errorf("calls: %+v", r.calls("POST", bob))
	}
}

func TestAGroupKeepsARoleThroughout(t *testing.T) {
	const (
		// The clusters trade places, so each grant would leak until the other folder is clear.
		seed    = "folders:\n  One: {clusters: {first-db:}, grants: {CLUSTER_DEVELOPER: GROUP}}\n  Two: {clusters: {second-db:}}"
		swapped = "folders:\n  One: {clusters: {second-db:}}\n  Two: {clusters: {first-db:}, grants: {CLUSTER_MONITOR: GROUP}}"
		revoked = "folders:\n  One: {clusters: {first-db:}}\n  Two: {clusters: {second-db:}}"
		deleted = "folders:\n  Two: {clusters: {first-db:, second-db:}}"
	)
	for _, opts := range []sandbox.Options{{}, {NoSCIM: true}} {
		r := newRig(t, acting+strings.ReplaceAll(seed, "GROUP", "group:Ops"), opts)
		r.wantFindings(acting+revoked, schema.CodeIllegalEndState, "would lose its last role, CLUSTER_DEVELOPER on folder One")
		r.wantFindings(acting+deleted, schema.CodeIllegalEndState, "grant it another")
		r.converge(acting + strings.ReplaceAll(swapped, "GROUP", "id:"+r.sandbox.PrincipalID("group:Ops")))
		r.wantNoRefusals()
	}
}

func TestAGroupsOnlyRoleCannotMoveIntoANewObjectUnderIt(t *testing.T) {
	const inner = "folders:\n  Team:\n    clusters: {new-db: {plan: BASIC, cloud: GCP, regions: us-east1, grants: {CLUSTER_MONITOR: group:Ops}}}\n"
	const old = "    grants: {CLUSTER_ADMIN: group:Ops}\n"
	r := newRig(t, acting+"folders:\n  Team:\n"+old, sandbox.Options{})
	r.wantFindings(acting+inner, schema.CodeNoOrder, "the rule that a group keeps a role")
	r.converge(acting + inner + old)
	r.converge(acting + inner)
}

func TestAnUnknownRoleIsDriftUntilItIsIgnored(t *testing.T) {
	const tree = acting + "folders: {Team:}\n"
	r := newRig(t, acting+"folders: {Team: {grants: {CLUSTER_MONITOR: ann@example.com, METRICS_VIEWER: ann@example.com}}}", sandbox.Options{})
	r.alter(func(e *exchange) { e.reply = strings.ReplaceAll(e.reply, "CLUSTER_MONITOR", "CLUSTER_ORACLE") })
	for ignored, want := range map[string][]schema.Action{
		"[]":                               {schema.ActionRevoke, "unknown-role"},
		"Metrics Viewer":                   {"unknown-role"},
		"[cluster_oracle, METRICS_VIEWER]": nil,
	} {
		file, err := schema.Marshal(load(t, tree+"ignore: {roles: "+ignored+"}"))
		if err != nil {
			t.Fatal(err)
		}
		report, err := drift.Find(load(t, string(file)), r.read(tree))
		if err != nil {
			t.Fatal(err)
		}
		if !slices.EqualFunc(report.Differences, want, func(d drift.Difference, action schema.Action) bool { return d.Action == action }) {
			t.Errorf("ignoring %s: %+v", ignored, report.Differences)
		}
	}
}
