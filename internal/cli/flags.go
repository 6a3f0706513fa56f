package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/gitrepo"
	"github.com/orgtree/orgtree/schema"
)

// A choice is a flag whose value is one of a few words.
type choice struct {
	value   string
	allowed []string
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return strings.Join(c.allowed, "|") }

func (c *choice) Set(value string) error {
	if !slices.Contains(c.allowed, value) {
		return fmt.Errorf("use %s", strings.Join(c.allowed, " or "))
	}
	c.value = value
	return nil
}

// choiceFlag adds a flag whose default is the first of allowed.
func choiceFlag(cmd *cobra.Command, name, usage string, allowed ...string) *string {
	c := &choice{allowed[0], allowed}
	cmd.Flags().Var(c, name, usage)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp)))
	return &c.value
}

func formatFlag(cmd *cobra.Command, more ...string) *string {
	return choiceFlag(cmd, "format", "the output's format", append([]string{"text", "json"}, more...)...)
}

const allowRemovals = "allow-removals"

func allowRemovalsFlag(cmd *cobra.Command) {
	cmd.Flags().Uint32(allowRemovals, 0, "allow `N` deletions and revocations in this run, in place of limits.max_removals")
}

// tree loads the tree as the shared flags and --allow-removals say.
func (a *app) tree(cmd *cobra.Command) (*schema.Tree, error) { return a.treeIn(cmd, a.file) }

// treeIn is [app.tree] for a command that has several files.
func (a *app) treeIn(cmd *cobra.Command, file string) (*schema.Tree, error) {
	tree, err := a.load(file)
	if err != nil || !cmd.Flags().Changed(allowRemovals) {
		return tree, err
	}
	limit, err := cmd.Flags().GetUint32(allowRemovals)
	tree.Limits.Removals = int(limit)
	return tree, err
}

func (a *app) load(file string) (tree *schema.Tree, err error) {
	if a.rev != "" {
		tree, err = gitrepo.Load(file, a.rev, cloud.Rules()...)
	} else if tree, err = schema.Load(file, cloud.Rules()...); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s does not exist; name the tree with -f, or start one with orgtree import", file)
	}
	if err == nil {
		tree.Clock = a.clock
	}
	return tree, err
}

// noArguments points someone who names a file without -f to the flag.
func noArguments(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes no arguments; to name a tree file, use -f %s", cmd.Name(), args[0])
	}
	return nil
}
