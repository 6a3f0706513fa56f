package cli

import (
	"errors"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/schema"
)

// addScopeFlags adds the flags that say what to read when there is no tree.
func (f *importFlags) addScopeFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.backend, "backend", "", "the `SERVICE` to read: cockroach (the default) or bigquery")
	flags.StringVar(&f.actor, "actor", "", "the `PRINCIPAL` that will apply the tree")
	flags.StringVar(&f.project, "project", "", "the BigQuery project's `ID`")
	flags.StringVar(&f.location, "location", "", "the BigQuery `REGION`")
}

// treeOrScope is for the commands that can do without a tree. It returns one
// without a root if the flags describe a scope, or the default file does not exist.
func (a *app) treeOrScope(cmd *cobra.Command, f importFlags) (*schema.Tree, error) {
	_, statErr := os.Stat(a.file)
	named, scoped := cmd.Flags().Changed("file") || a.rev != "", f.backend+f.actor+f.project+f.location != ""
	switch {
	case named && scoped:
		return nil, errors.New("a tree names its own backend, actor, project and location; give either the tree or those flags")
	case scoped || !named && errors.Is(statErr, fs.ErrNotExist):
		return a.importScope(f)
	}
	return a.load(a.file)
}
