package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/cloud/billing"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
)

func (a *app) costCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cost",
		Short: "Divide a CockroachDB Cloud invoice by folder and cluster, or by a label",
		Long: `Cost shows each folder's and cluster's amount, its share, and its change on the
month before. It needs no tree. The key needs BILLING_COORDINATOR or
CLUSTER_ADMIN on the organization.`,
		Example: `  orgtree cost
  orgtree cost --month 2026-11 --by label:cost-center --format csv`,
		Args: noArguments,
	}
	var (
		format    = formatFlag(cmd, "csv")
		monthText = cmd.Flags().String("month", "", "the month, as `YYYY-MM` (default the latest that is finalized)")
		by        = cmd.Flags().String("by", "folder", "group by `folder|label:KEY`; a cluster without the label takes it from the nearest folder")
	)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		labelKey, err := parseGrouping(*by)
		if err != nil {
			return err
		}
		var month billing.Month
		if *monthText != "" {
			if month, err = billing.ParseMonth(*monthText); err != nil {
				return fmt.Errorf("--month: %w", err)
			}
		}
		// The tree, if there is one, only says which organization the key must belong to.
		tree, err := a.treeOrScope(cmd, importFlags{})
		if err != nil {
			return err
		}
		statement, err := workflow.Statement(cmd.Context(), a.connector.Reader, tree, month)
		if err != nil {
			return err
		}
		a.warnOfSandboxPrices()
		breakdown := billing.Divide(statement, labelKey)
		a.warn(breakdown.Warnings...)
		switch *format {
		case "json":
			return report.CostJSON(a.out.Out, breakdown)
		case "csv":
			return report.CostCSV(a.out.Out, breakdown)
		}
		a.out.Cost(breakdown)
		return nil
	}
	return cmd
}

// parseGrouping returns the key of the label to group by, or nothing for folders.
func parseGrouping(by string) (labelKey string, err error) {
	kind, key, _ := strings.Cut(strings.ToLower(by), ":") // the service has no upper case in keys
	kind, key = strings.TrimSpace(kind), strings.TrimSpace(key)
	if kind == "folder" && key == "" || kind == "label" && key != "" {
		return key, nil
	}
	return "", fmt.Errorf("--by is %q; give folder, or label:KEY such as label:cost-center", by)
}

func (a *app) price(ctx context.Context, plan *reconcile.Plan) {
	workflow.Price(ctx, a.connector.Reader, plan)
	a.warnOfSandboxPrices()
}

func (a *app) warnOfSandboxPrices() {
	if a.connector.SandboxFile != "" {
		a.warn("the sandbox's prices are made up")
	}
}
