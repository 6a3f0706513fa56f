package reconcile_test

import (
	"slices"
	"testing"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func TestApplyPlanMakesNoGrantThatHasExpiredSinceItWasPlanned(t *testing.T) {
	tree := treetest.Tree(t, "folders: {One: {grants: {CLUSTER_DEVELOPER: [ann@example.com, {who: bob@example.com, until: 2027-01-15}]}}}")
	now := time.Date(2027, 1, 15, 23, 59, 59, 0, time.UTC)
	tree.Clock = func() time.Time { return now }
	d, err := diff.Compare(tree, treetest.Live(t, "folders: {One: }"))
	if err != nil {
		t.Fatal(err)
	}
	plan := reconcile.Order(d)

	now = now.Add(time.Second)
	var granted []schema.Principal
	result, err := reconcile.ApplyPlan(t.Context(), doer{do: func(step reconcile.Step) error {
		granted = append(granted, step.Principal)
		return nil
	}}, plan, nil)
	if err == nil || len(result.Failed) != 1 || !slices.Equal(granted, []schema.Principal{"ann@example.com"}) {
		t.Errorf("granted to %v, with the error %v", granted, err)
	}
}
