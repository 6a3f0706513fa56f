package cli

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func (a *app) applyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply [PLAN]",
		Short: "Make the live service match the tree",
		Long: `Apply plans, asks, runs the steps, and confirms that nothing is left to do.
Given a plan saved with plan --out, it runs exactly those steps without asking,
or refuses if the live state has changed under them. With --expired it revokes
the grants whose until is past, without asking, and changes nothing else.

If it fails or is interrupted, run it again: it finishes from where things stand.`,
		Example: `  orgtree apply
  orgtree apply reorg.plan
  orgtree apply --expired
  orgtree apply --sandbox live.yaml --auto-approve`,
		Args: cobra.MaximumNArgs(1),
	}
	approved := cmd.Flags().Bool("auto-approve", false, "do not ask; needed without a terminal")
	expired := cmd.Flags().Bool("expired", false, "only revoke the grants that have expired")
	allowRemovalsFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 1 {
			if *expired {
				return errors.New("--expired takes no saved plan; name the tree with -f")
			}
			if cmd.Flags().Changed(allowRemovals) {
				return errors.New("a saved plan carries its own limits; give --allow-removals to plan instead")
			}
			return a.applySaved(cmd.Context(), args[0])
		}
		tree, err := a.tree(cmd)
		if err != nil {
			return err
		}
		if *expired {
			return a.applyExpired(cmd.Context(), tree)
		}
		if !*approved && !isTerminal(os.Stdin) {
			return errors.New("there is no terminal to ask on, and nothing was changed; pass --auto-approve, or apply a plan saved with plan --out")
		}
		return a.applyTree(cmd.Context(), tree, *approved)
	}
	return cmd
}

func (a *app) connectAndPlan(ctx context.Context, tree *schema.Tree, bases ...*schema.Tree) (reconcile.Backend, *reconcile.Plan, error) {
	backend, err := a.connector.Backend(ctx, tree)
	if err != nil {
		return nil, nil, err
	}
	plan, err := workflow.Plan(ctx, backend, tree, bases...)
	return backend, plan, err
}

func (a *app) applySaved(ctx context.Context, path string) error {
	saved, err := planfile.Read(path, cloud.Rules()...)
	if err != nil {
		return err
	}
	saved.Tree.Clock = a.clock
	// As its own base, the tree is not blocked by an old breach that it was not blocked by when it was saved.
	backend, fresh, err := a.connectAndPlan(ctx, saved.Tree, saved.Tree)
	if err != nil {
		return err
	}
	plan, err := saved.Resume(fresh)
	if err != nil {
		return err
	}
	a.out.Plan(plan)
	return a.apply(ctx, backend, plan)
}

func (a *app) applyExpired(ctx context.Context, tree *schema.Tree) error {
	backend, err := a.connector.Backend(ctx, tree)
	if err != nil {
		return err
	}
	plan, err := workflow.PlanExpiry(ctx, backend, tree)
	if err != nil {
		return err
	}
	a.out.Plan(plan)
	return a.apply(ctx, backend, plan)
}

func (a *app) applyTree(ctx context.Context, tree *schema.Tree, approved bool) error {
	backend, plan, err := a.connectAndPlan(ctx, tree)
	if err != nil {
		return err
	}
	a.out.Plan(plan)
	if approved || len(plan.Steps) == 0 || len(plan.Blocked) > 0 {
		return a.apply(ctx, backend, plan)
	}
	if !a.ask(ctx, "Apply this plan?") {
		return errors.New("not approved, and nothing was changed")
	}
	// The question may have stood for hours.
	fresh, err := workflow.Plan(ctx, backend, tree)
	if err != nil {
		return err
	}
	if !review.HadDigest(&fresh.Diff, plan.FullDigest()) {
		return errors.New("the live state changed while you were asked, and nothing was changed; run apply again")
	}
	return a.apply(ctx, backend, fresh)
}

func (a *app) apply(ctx context.Context, backend reconcile.Backend, plan *reconcile.Plan) error {
	if len(plan.Steps) > 0 && len(plan.Blocked) == 0 {
		a.tell("\nApplying")
	}
	told := make(chan struct{})
	stopWatching := context.AfterFunc(ctx, func() {
		a.tell("Interrupted: finishing the calls in flight. Press Ctrl-C again to quit at once.")
		close(told)
	})
	result, err := workflow.Apply(ctx, backend, plan, func(outcome reconcile.Outcome) {
		a.logMu.Lock()
		defer a.logMu.Unlock()
		a.log.Progress(outcome, len(plan.Steps))
	})
	if !stopWatching() {
		<-told // so that the report comes last
	}
	switch {
	case result.Err() != nil:
		a.out.Unfinished(result)
	case err == nil && len(result.Done) > 0 && plan.OnlyExpired:
		a.out.Expired(result)
	case err == nil && len(result.Done) > 0:
		a.out.Applied(plan, result)
	}
	return err
}
