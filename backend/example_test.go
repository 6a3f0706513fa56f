package backend_test

import (
	"context"
	"fmt"
	"log"

	"github.com/orgtree/orgtree/backend"
	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// The example company's reorganization is validated, planned and applied.
// Without the Sandbox option, this would change a real organization.
func Example() {
	ctx := context.Background()
	desired, err := schema.Load("../fixtures/acme/orgtree.yaml", backend.Rules()...)
	if err != nil {
		log.Fatal(err)
	}
	service, err := backend.Connect(ctx, desired, backend.Options{Sandbox: "../fixtures/acme/live.yaml"})
	if err != nil {
		log.Fatal(err)
	}
	defer service.Close()

	makePlan := func() *reconcile.Plan {
		live, err := service.Read(ctx, desired)
		if err != nil {
			panic(err)
		}
		changes, err := diff.Compare(desired, live)
		if err != nil {
			panic(err)
		}
		return reconcile.Order(changes)
	}

	plan := makePlan()
	for _, step := range plan.Steps {
		if step.Action == schema.ActionDelete {
			fmt.Println("deletes", step.Describe())
		}
	}
	result, err := reconcile.ApplyPlan(ctx, service, plan, nil)
	fmt.Println("all done:", len(result.Done) == len(plan.Steps), err)
	fmt.Println("nothing left:", makePlan().IsEmpty())
	// Output:
	// deletes cluster Payments/Legacy/old-reports
	// deletes folder Payments/Legacy
	// all done: true <nil>
	// nothing left: true
}
