package cli

import (
	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/workflow"
)

func (a *app) driftCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "drift",
		Short: "Show how the live service differs from the tree",
		Long: `Drift lists all that differs, unlisted clusters too, and who made each change
where the audit log shows it. Its client cannot write.

It exits with status 0 for no drift, 2 for drift and 1 for an error.`,
		Example: "  orgtree drift --format json",
		Args:    noArguments,
	}
	format := formatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		tree, err := a.tree(cmd)
		if err != nil {
			return err
		}
		reader, err := a.connector.Reader(cmd.Context(), tree)
		if err != nil {
			return err
		}
		found, _, err := workflow.Drift(cmd.Context(), reader, tree)
		if err != nil {
			return err
		}
		if *format == "json" {
			err = report.DriftJSON(a.out.Out, found)
		} else {
			a.out.Drift(found)
		}
		if err == nil && len(found.Differences) > 0 {
			return errDiffers
		}
		return err
	}
	return cmd
}
