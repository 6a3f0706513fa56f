package workflow

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access/states"
	"github.com/orgtree/orgtree/internal/cloud/billing"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Connect returns a reader for the service that a tree is about.
type Connect func(context.Context, *schema.Tree) (reconcile.Reader, error)

// Statement reads the invoices of the tree's organization, as [capability.Billing] describes.
func Statement(ctx context.Context, connect Connect, tree *schema.Tree, month billing.Month) (billing.Statement, error) {
	reader, err := connect(ctx, tree)
	if err != nil {
		return billing.Statement{}, err
	}
	biller, ok := reader.(capability.Billing)
	if !ok {
		return billing.Statement{}, errors.New("only CockroachDB Cloud has invoices by folder")
	}
	return biller.Statement(ctx, tree.Organization, month)
}

// Price adds a note to each move and to each deletion of a cluster, with the
// amount that it concerns on the latest finalized invoice. Whatever goes wrong
// becomes a warning, for a plan is no less true without prices.
func Price(ctx context.Context, connect Connect, plan *reconcile.Plan) {
	if !slices.ContainsFunc(plan.Changes, hasPrice) {
		return
	}
	statement, err := billing.Statement{}, errors.New("an offline plan reads no invoice")
	if !plan.Offline {
		statement, err = Statement(ctx, connect, plan.Desired, "")
	}
	if err != nil {
		plan.Report(schema.CodeNotPriced.Warning(schema.Position{}, "the plan is not priced: %v", err))
		return
	}
	notes := priceNotes(plan.Objects, &statement.Invoice)
	annotate := func(change *diff.Change) {
		if note := notes[change.ID]; note != "" && hasPrice(*change) {
			change.Notes = append(slices.Clip(change.Notes), note) // a step shares its notes with its change
		}
	}
	for i := range plan.Changes {
		annotate(&plan.Changes[i])
	}
	// An object may take a detour. Its note goes on the last step that moves it.
	for i, step := range slices.Backward(plan.Steps) {
		if hasPrice(step.Change) {
			annotate(&plan.Steps[i].Change)
			delete(notes, step.ID)
		}
	}
}

func hasPrice(change diff.Change) bool {
	return change.Action == schema.ActionMove || change.Action == schema.ActionDelete && change.Kind == schema.Cluster
}

// priceNotes returns the notes by the id of their object.
func priceNotes(objects []*diff.Object, invoice *billing.Invoice) map[string]string {
	costs, month := invoice.ByCluster(), invoice.Month.Name()
	carried := carriedCosts(objects, costs)
	notes := map[string]string{}
	for _, o := range objects {
		if o.Before == nil || o.After != nil && o.After.Parent == o.Before.Parent {
			continue
		}
		subject, cost := o.Before.Name, costs[o.Live.ID]
		if o.Kind != schema.Cluster {
			subject, cost = "the clusters that move with "+o.Before.Name, carried[o]
		}
		switch {
		case len(cost) == 0 && o.Kind == schema.Cluster:
			notes[o.Live.ID] = fmt.Sprintf("%s has no charge on the invoice for %s", subject, month)
		case len(cost) == 0:
		case o.After == nil:
			notes[o.Live.ID] = fmt.Sprintf("%s cost %s in %s", subject, cost, month)
		default:
			notes[o.Live.ID] = fmt.Sprintf("%s cost %s in %s, which shifts from %s to %s",
				subject, cost, month, billOf(o.Before.Parent.Before), billOf(o.After.Parent.After))
		}
	}
	return notes
}

// carriedCosts returns, for each folder, the cost of the clusters that are
// inside it both before and after. One that leaves or joins it has its own note.
func carriedCosts(objects []*diff.Object, costs map[string]billing.Money) map[*diff.Object]billing.Money {
	carried := map[*diff.Object]billing.Money{}
	for _, o := range objects {
		if o.Kind != schema.Cluster || o.Before == nil || o.After == nil {
			continue
		}
		for folder := range states.After.Lineage(o.After.Parent) {
			if states.Before.Contains(folder, o) {
				carried[folder] = carried[folder].Plus(costs[o.Live.ID])
			}
		}
	}
	return carried
}

func billOf(folder *diff.State) string {
	if folder.Path == "" {
		return "the top level"
	}
	return string(folder.Path)
}
