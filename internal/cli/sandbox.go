package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/cloud/faults"
)

func (a *app) sandboxCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sandbox LIVE.yaml",
		Short: "Serve a local imitation of the service",
		Long: `Sandbox serves the organization or project that a tree file describes, on
loopback, until it is interrupted. It keeps its state in memory, accepts any key,
and prints the variables that point orgtree at it.`,
		Example: `  orgtree sandbox live.yaml --listen 127.0.0.1:8080
  orgtree sandbox live.yaml --page-size 2 --fail-write 3 --fail-mode lose-reply`,
		Args: cobra.ExactArgs(1),
	}
	var opts cloud.SandboxOptions
	flags := cmd.Flags()
	flags.StringVar(&opts.Listen, "listen", "127.0.0.1:0", "the loopback `ADDRESS` to serve on; port 0 picks a free one")
	flags.IntVar(&opts.PageSize, "page-size", 0, "return at most `N` items a page")
	flags.DurationVar(&opts.Latency, "latency", 0, "delay each call by `DURATION`")
	flags.DurationVar(&opts.OperationTime, "operation-time", 0, "take `DURATION` to create or resize a cluster, or for a BigQuery move")
	flags.BoolVar(&opts.Throttle, "throttle", false, "enforce the service's rate limits")
	flags.BoolVar(&opts.Continuum, "continuum", false, "Cockroach: give clusters editions, even if LIVE.yaml writes none")
	flags.BoolVar(&opts.NoSCIM, "no-scim", false, "Cockroach: do not list people and groups")
	flags.BoolVar(&opts.SkipRoles, "skip-roles", false, "Cockroach: skip some principals in a role list of several pages")
	flags.IntVar(&opts.FailRead, "fail-read", 0, "fail read number `N`")
	flags.IntVar(&opts.FailWrite, "fail-write", 0, "fail write number `N`")
	mode := choiceFlag(cmd, "fail-mode", "how that call fails",
		string(faults.Refuse), string(faults.Fail), string(faults.LoseRequest), string(faults.LoseReply), string(faults.ReplaceReply))

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		seed, err := a.load(args[0])
		if err != nil {
			return err
		}
		opts.FailMode = faults.Mode(*mode)
		sandbox, err := cloud.StartSandbox(seed, opts)
		if err != nil {
			return err
		}
		defer sandbox.Close()
		fmt.Fprintf(a.out.Out, "export ORGTREE_ENDPOINT=%s\nexport %s=any-key-will-do\n", sandbox.URL, sandbox.KeyVariable)
		a.tell("Serving " + args[0] + " until interrupted.")
		<-cmd.Context().Done()
		return nil
	}
	return cmd
}
