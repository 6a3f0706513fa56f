package workflow

import (
	"context"
	"errors"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// PlanExpiry reads the live state, and plans to revoke the grants that have
// expired and to do nothing else.
func PlanExpiry(ctx context.Context, reader reconcile.Reader, tree *schema.Tree) (*reconcile.Plan, error) {
	live, err := Read(ctx, reader, tree, capability.ReadOptions{})
	if err != nil {
		return nil, err
	}
	return planWith(tree, live, diff.Options{OnlyExpired: true})
}

// errStillOverdue fails a run that did all it safely could, so that someone looks.
var errStillOverdue = errors.New("an expired grant may still be live, as the plan's warnings say")

func checkNoneOverdue(plan *reconcile.Plan) error {
	if plan.OnlyExpired && len(plan.FindingsOf(schema.SeverityDrift)) > 0 {
		return errStillOverdue
	}
	return nil
}
