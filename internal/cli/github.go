package cli

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/internal/github"
	"github.com/orgtree/orgtree/schema"
)

func (a *app) githubCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "github [plan|apply|drift|expire]",
		Short: "Run as the GitHub Action: comment plans, apply what was reviewed, report drift",
		Long: `This is the Action's entry. It reads the runner's GITHUB_* variables, and the
token from GITHUB_TOKEN. Unless a mode is given, the event decides: a push to the
default branch applies, as does a manual run with --digest; a schedule looks for
drift; anything else plans. The mode expire is apply --expired for the default branch.
Here --file may be a list of paths, or a glob.`,
		Example: `  orgtree github -f org/orgtree.yaml
  orgtree github apply --digest 3e6905b88b4e4f3f9569579ebb43ce65`,
		Args: cobra.MaximumNArgs(1),
	}
	cfg := github.Config{
		Load:      func(file string) (*schema.Tree, error) { return a.treeIn(cmd, file) },
		Connector: &a.connector,
		Getenv:    os.Getenv,
		Log:       a.out.Out,
		Sleep:     transport.Sleep,
		Clock:     a.clock,
	}
	for _, mode := range github.Modes {
		cmd.ValidArgs = append(cmd.ValidArgs, string(mode))
	}
	flags := cmd.Flags()
	flags.StringVar(&cfg.Digest, "digest", "", "on workflow_dispatch, apply exactly the plan with this `DIGEST`, reviewed or not")
	flags.StringVar(&cfg.Base, "base", "", "compare with the tree at this git `REV` instead of the event's base")
	flags.BoolVar(&cfg.Offline, "offline", false, "plan against the base revision instead of the live service")
	flags.BoolVar(&cfg.Cost, "cost", false, "in a plan, price each move and deleted cluster from the latest finalized invoice")
	flags.BoolVar(&cfg.FailOnDrift, "fail-on-drift", false, "exit with status 1 if there is drift")
	flags.StringVar(&cfg.Author, "author", "", "the `LOGIN` whose comments and issues are orgtree's (default the token's)")
	allowRemovalsFlag(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if a.rev != "" {
			return errors.New("github reads the commit that the workflow checked out; remove --rev")
		}
		cfg.File = a.file
		if len(args) > 0 {
			cfg.Mode = github.Mode(args[0])
		}
		return github.Run(cmd.Context(), cfg)
	}
	return cmd
}
