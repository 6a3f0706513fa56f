package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

func (a *app) validateCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "validate [FILE...]",
		Short: "Check a tree against the schema and the service's rules",
		Long:  "Validate reports every mistake as file:line:column, with a likely fix.\nIt needs no network and no credentials.",
		Example: `  orgtree validate
  orgtree validate prod.yaml staging.yaml`,
		RunE: func(cmd *cobra.Command, files []string) error {
			if len(files) == 0 || cmd.Flags().Changed("file") {
				files = append([]string{a.file}, files...)
			}
			var errs []error
			for _, file := range files {
				errs = append(errs, a.validate(file))
			}
			return errors.Join(errs...)
		},
	}
}

func (a *app) validate(file string) error {
	tree, err := a.load(file)
	if err != nil {
		return err
	}
	for _, warning := range tree.Warnings {
		warning.Message = "warning: " + warning.Message
		a.tell(warning.String())
	}
	if err := workflow.CheckRules(tree); err != nil {
		return err
	}
	a.out.Line(file + " is valid.")
	return nil
}

func (a *app) schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		Short:   "Print the tree file's JSON Schema, for editors",
		Example: "  orgtree schema > orgtree.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			_, err := a.out.Out.Write(schema.JSONSchema())
			return err
		},
	}
}
