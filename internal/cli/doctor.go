package cli

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/cloud/doctor"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

func (a *app) doctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check that plans can work with this credential and this service",
		Long: `Doctor is the first thing to run. It reports what the credential can read, the
actor's roles, and whatever this release does not know, each with the next step.
It uses the tree if there is one, and otherwise the same flags as import. It
exits with status 0 if plans can work, and 1 if not.

It writes nothing unless you pass --probe. Then it asks, tries out what orgtree
assumes of the service in scratch folders, and removes them, even if interrupted.`,
		Example: `  orgtree doctor --actor serviceAccount:orgtree
  orgtree doctor --backend bigquery --project acme --location us-central1
  orgtree doctor --probe --trace probe.jsonl`,
		Args: noArguments,
	}
	var scope importFlags
	scope.addScopeFlags(cmd)
	probe := cmd.Flags().Bool("probe", false, "also test the manual's assumptions, in scratch folders")
	approved := cmd.Flags().Bool("auto-approve", false, "do not ask before the probe; needed without a terminal")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *probe && !*approved && !isTerminal(os.Stdin) {
			return errors.New("there is no terminal to ask on, and nothing was changed; pass --auto-approve with --probe")
		}
		tree, err := a.treeOrScope(cmd, scope)
		if err != nil {
			return err
		}
		if err := a.examine(cmd.Context(), tree); err != nil || !*probe {
			return err
		}
		return a.probe(cmd.Context(), tree, *approved)
	}
	return cmd
}

func (a *app) examine(ctx context.Context, tree *schema.Tree) error {
	var all []doctor.Check
	report := func(checks ...doctor.Check) {
		for _, check := range checks {
			a.out.Check(check)
		}
		all = append(all, checks...)
	}
	if reader, err := a.connector.Reader(ctx, tree); err != nil {
		report(doctor.Problem.Check("Connection", "%v", err))
	} else {
		workflow.Examine(ctx, reader, tree, report)
	}
	if slices.ContainsFunc(all, doctor.Check.IsProblem) {
		return errors.New("plans cannot work until that problem is solved")
	}
	a.out.Line("")
	a.out.Line("Plans can work.")
	return nil
}

func (a *app) probe(ctx context.Context, tree *schema.Tree, approved bool) error {
	backend, err := a.connector.Backend(ctx, tree)
	if err != nil {
		return err
	}
	prober, ok := backend.(capability.Doctor)
	if !ok {
		return errors.New("this backend has no probe")
	}
	probe := prober.Probe()
	a.tell("\n" + probe.Summary + "\nIt touches nothing that exists now. Meanwhile, plans and drift checks may see its folders.")
	if !approved && !a.ask(ctx, "Run the probe?") {
		return errors.New("not approved, and nothing was changed")
	}
	a.out.Line("")
	defer context.AfterFunc(ctx, func() {
		a.tell("Interrupted: removing the scratch folders. Press Ctrl-C again to quit and leave them.")
	})()
	return probe.Run(ctx, backend, a.out.Check)
}
