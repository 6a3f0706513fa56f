package cockroach

import (
	"strings"
	"testing"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/reconcile"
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
