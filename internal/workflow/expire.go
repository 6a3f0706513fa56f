package workflow

import (
	"context"
	"errors"
	"slices"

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
	plan, err := planWith(tree, live, diff.Options{OnlyExpired: true})
	if err != nil || len(plan.Blocked) == 0 {
		return plan, err
	}
	return planAroundBlocks(plan)
}

// planAroundBlocks keeps a grant that cannot be revoked, such as the last admin's,
// from holding up the others. It takes every date off a copy of the tree, and
// puts each back unless that blocks the plan.
func planAroundBlocks(blocked *reconcile.Plan) (*reconcile.Plan, error) {
	tree := blocked.Desired.At(blocked.Time)
	tree.Root = cloneNode(tree.Root)
	type dated struct {
		grant *schema.Grant
		until schema.Until
	}
	var overdue []dated
	for _, n := range tree.Root.All() {
		n.Grants = slices.Clone(n.Grants)
		for i, grant := range n.Grants {
			if slices.ContainsFunc(blocked.Changes, func(c diff.Change) bool { return c.Role == grant.Role && c.Until == grant.Until }) {
				overdue, n.Grants[i].Until = append(overdue, dated{&n.Grants[i], grant.Until}), ""
			}
		}
	}
	best := blocked
	for _, candidate := range overdue {
		candidate.grant.Until = candidate.until
		switch plan, err := planWith(tree, blocked.Live, diff.Options{OnlyExpired: true}); {
		case err != nil:
			return nil, err
		case len(plan.Blocked) > 0:
			candidate.grant.Until = ""
		case len(plan.Steps) > 0:
			best = plan
		}
	}
	if best != blocked {
		for _, f := range blocked.FindingsOf(schema.SeverityBlocked) {
			f.Severity, f.Message = schema.SeverityDrift, "an expired grant is not revoked: "+f.Message
			best.Report(f)
		}
	}
	return best, nil
}

// errStillOverdue fails a run that did all it safely could, so that someone looks.
var errStillOverdue = errors.New("not every expired grant could be revoked; see the warnings")

func checkNoneOverdue(plan *reconcile.Plan) error {
	if plan.OnlyExpired && len(plan.FindingsOf(schema.SeverityDrift)) > 0 {
		return errStillOverdue
	}
	return nil
}
