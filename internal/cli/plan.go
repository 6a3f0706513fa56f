package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/gitrepo"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func (a *app) planCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan",
		Short: "Show the steps that apply would take, and who gains and loses access",
		Long:  "Plan compares the tree with the live service. Its client cannot write.\nA blocked plan is shown with its reasons, and exits with status 1.",
		Example: `  orgtree plan --out reorg.plan
  orgtree plan --base origin/main
  orgtree plan --base origin/main --offline`,
		Args: noArguments,
	}
	var (
		format   = formatFlag(cmd, "markdown")
		out      = cmd.Flags().String("out", "", "save the plan to `FILE`, for apply")
		base     = cmd.Flags().String("base", "", "mark the steps that the tree at this git `REV` already asked for as drift")
		offline  = cmd.Flags().Bool("offline", false, "compare with the tree at --base (default HEAD) instead of the live service")
		cost     = cmd.Flags().Bool("cost", false, "price each move and deleted cluster from the latest finalized invoice")
		detailed = cmd.Flags().Bool("detailed-exitcode", false, "exit with status 2 if there are steps")
	)
	allowRemovalsFlag(cmd)
	cmd.MarkFlagsMutuallyExclusive("offline", "out")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		tree, err := a.tree(cmd)
		if err != nil {
			return err
		}
		var plan *reconcile.Plan
		if *offline {
			plan, err = a.planOffline(tree, cmp.Or(*base, "HEAD"))
		} else {
			plan, err = a.planLive(cmd.Context(), tree, *base)
		}
		if err != nil {
			return err
		}
		if *cost {
			a.price(cmd.Context(), plan)
		}
		if err := a.showPlan(plan, *format); err != nil {
			return err
		}
		if *out != "" {
			// Even a blocked plan, so that an earlier one there is not applied in its place.
			if err := planfile.Write(*out, plan); err != nil {
				return err
			}
			a.tell("Saved the plan to " + *out + ".")
		}
		switch {
		case len(plan.Blocked) > 0:
			return errors.New("the plan is blocked, and cannot be applied")
		case *detailed && !plan.IsEmpty():
			return errDiffers
		}
		return nil
	}
	return cmd
}

func (a *app) planLive(ctx context.Context, tree *schema.Tree, baseRev string) (*reconcile.Plan, error) {
	reader, err := a.connector.Reader(ctx, tree)
	if err != nil {
		return nil, err
	}
	if baseRev == "" {
		return workflow.Plan(ctx, reader, tree)
	}
	base, err := a.baseTree(baseRev)
	if err != nil {
		return nil, err
	}
	plan, err := workflow.Plan(ctx, reader, tree, base)
	if err != nil {
		return nil, err
	}
	if err := workflow.MarkOrigins(plan, base); err != nil {
		plan.Report(schema.CodeNoBase.Warning(schema.Position{}, "steps are not marked as change or drift: %v", err))
	}
	return plan, nil
}

func (a *app) planOffline(tree *schema.Tree, baseRev string) (*reconcile.Plan, error) {
	base, err := a.baseTree(baseRev)
	if err != nil {
		return nil, err
	}
	return workflow.Offline(tree, base)
}

// baseTree returns nil for a tree that is new since rev.
func (a *app) baseTree(rev string) (*schema.Tree, error) {
	base, err := gitrepo.Load(a.file, rev, cloud.Rules()...)
	if err != nil && !errors.Is(err, gitrepo.ErrAbsent) {
		return nil, fmt.Errorf("the base tree at %s cannot be read:\n%w", rev, err)
	}
	return base, nil
}

func (a *app) showPlan(plan *reconcile.Plan, format string) error {
	switch format {
	case "json":
		return report.PlanJSON(a.out.Out, plan)
	case "markdown":
		return report.PlanMarkdown(a.out.Out, plan)
	}
	a.out.Plan(plan)
	return nil
}
