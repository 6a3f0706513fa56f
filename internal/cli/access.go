package cli

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/gitrepo"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

func (a *app) accessCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "access",
		Short: "Show who can touch what, and why",
		Long: `Access shows effective roles and the grants that they come from: as the file has
them, or with --live as the service does. With no filter it draws the tree.`,
		Example: `  orgtree access --on Payments/Production/pay-prod
  orgtree access --who ann@example.com --live
  orgtree access --live --format html > access.html`,
		Args: noArguments,
	}
	var (
		format = formatFlag(cmd, "csv", "html")
		who    = cmd.Flags().String("who", "", "only what this `PRINCIPAL` can touch")
		on     = cmd.Flags().String("on", "", "only who can touch the object at `PATH` (or the cluster of that name, or / for the root)")
		live   = cmd.Flags().Bool("live", false, "ask the service instead of the file; --sandbox and --endpoint imply it")
	)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		tree, err := a.tree(cmd)
		if err != nil {
			return err
		}
		query := access.Query{On: *on}
		if query.Who, err = principals(tree, *who); err != nil {
			return err
		}
		view := access.OfFile(tree)
		if *live || a.connector.SandboxFile != "" || a.connector.Endpoint != "" {
			if view, err = a.liveAccess(cmd.Context(), tree, query.Who); err != nil {
				return err
			}
		}
		return a.showAccess(tree, view, query, *format)
	}
	return cmd
}

// principals reads --who as the tree file would.
func principals(tree *schema.Tree, text string) ([]schema.Principal, error) {
	if text == "" {
		return nil, nil
	}
	if team, ok := spelling.Team(text); ok {
		if _, defined := tree.Teams[team]; !defined {
			return nil, fmt.Errorf("--who: the tree has no team %q; %s", team, suggest.Or(team, maps.Keys(tree.Teams), "define it under teams"))
		}
		return append([]schema.Principal{}, tree.Teams[team]...), nil
	}
	principal, err := tree.Rules.ParsePrincipal(text)
	if err != nil {
		return nil, fmt.Errorf("--who: %w", err)
	}
	return []schema.Principal{principal}, nil
}

func (a *app) liveAccess(ctx context.Context, tree *schema.Tree, who []schema.Principal) (*access.View, error) {
	a.connector.UserFolder = slices.ContainsFunc(tree.Root.Children, func(n *schema.Node) bool { return n.Kind == schema.UserFolder })
	reader, err := a.connector.Reader(ctx, tree)
	if err != nil {
		return nil, err
	}
	return workflow.LiveAccess(ctx, reader, tree, who)
}

func (a *app) showAccess(tree *schema.Tree, view *access.View, query access.Query, format string) error {
	if format == "text" && query.On == "" && query.Who == nil {
		a.out.AccessTree(view)
		return nil
	}
	query.EveryFolder = format == "html"
	answer, err := view.Ask(query)
	switch {
	case err != nil:
		return err
	case format == "json":
		return report.AccessJSON(a.out.Out, answer)
	case format == "csv":
		a.warn(answer.Warnings...)
		return report.AccessCSV(a.out.Out, answer)
	case format == "html":
		return report.AccessPage(a.out.Out, answer, a.accessSource(tree, view, query))
	case query.On != "":
		a.out.AccessOn(answer)
	default:
		a.out.AccessOf(answer)
	}
	return nil
}

// accessSource says what a report describes. It does without a commit if there is none to be had.
func (a *app) accessSource(tree *schema.Tree, view *access.View, query access.Query) report.Source {
	source := report.Source{Title: cmp.Or(view.Root.Name, tree.Organization, "the organization"), File: a.file, Time: tree.Now(), Query: query}
	if tree.Project != "" {
		source.Title = tree.Project + " in " + tree.Location
	}
	file, err := gitrepo.Open(a.file, nil)
	if err != nil {
		return source
	}
	if commit, err := file.Commit(cmp.Or(a.rev, "HEAD")); err == nil {
		committed, err := file.Load(commit.ID, tree.Rules)
		source.Commit, source.Modified = commit.ID, err != nil || !workflow.MeanTheSame(tree, committed)
	}
	return source
}
