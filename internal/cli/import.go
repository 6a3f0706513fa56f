package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

type importFlags struct {
	backend, actor, project, location string
	ids                               bool
	read                              capability.ReadOptions
}

func (a *app) importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import",
		Short: "Print the live state as a tree, or bring drift into the tree's files",
		Long: `Import prints a tree for which the plan is empty. With --update it edits the
existing files instead, keeping their comments, order, teams and includes.`,
		Example: `  orgtree import --actor serviceAccount:orgtree > orgtree.yaml
  orgtree import --backend bigquery --project acme --location us-central1 > orgtree.yaml
  orgtree import --update
  orgtree import --update --with allowlist,backups`,
		Args: noArguments,
	}
	var f importFlags
	flags := cmd.Flags()
	f.addScopeFlags(cmd)
	flags.BoolVar(&a.connector.UserFolder, "user-folder", false, "include the actor's own BigQuery user folder")
	flags.BoolVar(&f.ids, "ids", false, "pin every object by its id")
	flags.BoolVar(&f.read.FoldersOnly, "folders-only", false, "leave BigQuery assets unlisted, to travel with their folders")
	people := flags.String("people", "", "without SCIM, name people by the emails found in `FILE`, such as a list or a CSV")
	flags.StringSliceVar(&f.read.Settings, "with", nil, "also write these `KEYS` for each cluster, at one call each: allowlist, backups, maintenance_window")
	update := flags.Bool("update", false, "edit the tree's files in place, so that they match the live state")
	for _, other := range []string{"backend", "actor", "project", "location", "user-folder", "ids", "folders-only"} {
		cmd.MarkFlagsMutuallyExclusive("update", other)
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if f.read.People, err = readPeople(*people); err != nil {
			return err
		}
		if err := checkSettingKeys(f.read.Settings); err != nil {
			return err
		}
		if *update {
			return a.importUpdate(cmd, f.read)
		}
		return a.importNew(cmd.Context(), f)
	}
	return cmd
}

func checkSettingKeys(keys []string) error {
	known := settingkey.Separate()
	for i, key := range keys {
		if keys[i] = strings.TrimSpace(key); !slices.Contains(known, keys[i]) {
			return fmt.Errorf("--with: unknown key %q; %s", key, suggest.Or(key, slices.Values(known), "use any of "+strings.Join(known, ",")))
		}
	}
	return nil
}

func (a *app) importNew(ctx context.Context, f importFlags) error {
	scope, err := a.importScope(f)
	if err != nil {
		return err
	}
	live, err := a.read(ctx, scope, f.read)
	if err != nil {
		return err
	}
	tree, err := adopt.Import(scope, live, adopt.Options{PinIDs: f.ids})
	if err != nil {
		return err
	}
	text, err := schema.Marshal(tree)
	if err != nil {
		return err
	}
	a.warn(live.Warnings...)
	a.warnOfBareIDs(tree, f.read.People != nil)
	if scope.Actor == "" {
		a.warn("the tree names no actor; pass --actor, so that plans check and protect the roles of whoever applies them")
	}
	_, err = a.out.Out.Write(text)
	return err
}

// importScope returns a tree without a root, which asks a reader for everything.
func (a *app) importScope(f importFlags) (*schema.Tree, error) {
	services := cloud.Rules()
	if file := a.connector.SandboxFile; file != "" {
		seed, err := schema.Load(file, services...)
		if err != nil {
			return nil, err
		}
		f.backend, f.actor = cmp.Or(f.backend, seed.Rules.Backend), cmp.Or(f.actor, string(seed.Actor))
		f.project, f.location = cmp.Or(f.project, seed.Project), cmp.Or(f.location, seed.Location)
	}
	f.backend = cmp.Or(f.backend, "cockroach")
	i := slices.IndexFunc(services, func(rules *schema.Rules) bool { return rules.Backend == f.backend })
	if i < 0 {
		return nil, fmt.Errorf("there is no backend called %q; use cockroach or bigquery", f.backend)
	}
	switch inProject := f.backend == "bigquery"; {
	case inProject && (f.project == "" || f.location == ""):
		return nil, errors.New("a BigQuery tree is one project and location; give --project and --location")
	case !inProject && (f.project != "" || f.location != "" || a.connector.UserFolder || f.read.FoldersOnly):
		return nil, errors.New("--project, --location, --user-folder and --folders-only go with --backend bigquery")
	case a.connector.UserFolder && f.actor == "":
		return nil, errors.New("--user-folder needs --actor, to say whose folder it is")
	}
	if err := checkReadOptions(f.backend, f.read); err != nil {
		return nil, err
	}
	scope := &schema.Tree{Rules: services[i], Limits: services[i].Limits, Project: f.project, Location: f.location}
	if f.actor != "" {
		var err error
		if scope.Actor, err = scope.Rules.ParsePrincipal(f.actor); err != nil {
			return nil, fmt.Errorf("--actor: %w", err)
		}
	}
	return scope, nil
}

// checkReadOptions refuses the flags that the backend would pass over.
func checkReadOptions(backend string, opts capability.ReadOptions) error {
	switch inProject := backend == "bigquery"; {
	case inProject && opts.People != nil:
		return errors.New("--people goes with --backend cockroach; BigQuery names everyone by email already")
	case inProject && opts.Settings != nil:
		return errors.New("--with goes with --backend cockroach; BigQuery has no clusters")
	}
	return nil
}

func (a *app) read(ctx context.Context, tree *schema.Tree, opts capability.ReadOptions) (*schema.Live, error) {
	reader, err := a.connector.Reader(ctx, tree)
	if err != nil {
		return nil, err
	}
	return workflow.Read(ctx, reader, tree, opts)
}

func (a *app) importUpdate(cmd *cobra.Command, opts capability.ReadOptions) error {
	if a.rev != "" {
		return errors.New("--update edits the files in the working tree, so it cannot be used with --rev")
	}
	tree, err := a.tree(cmd)
	if err != nil {
		return err
	}
	if err := checkReadOptions(tree.Rules.Backend, opts); err != nil {
		return err
	}
	opts.AllGrants = true // as drift reads
	live, err := a.read(cmd.Context(), tree, opts)
	if err != nil {
		return err
	}
	dir := filepath.Dir(a.file)
	files, err := adopt.Update(os.DirFS(dir), tree, live, opts.People...)
	if err != nil {
		return err
	}
	consequences, err := adopt.Consequences(os.DirFS(dir), files, tree, live)
	if err != nil {
		return err
	}
	a.warn(live.Warnings...)
	for _, f := range consequences {
		a.warn(f.String())
	}
	if err := adopt.Replace(dir, files); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		a.out.Line("Updated " + filepath.Join(dir, name) + ".")
	}
	switch {
	case len(files) > 0:
	case len(consequences) > 0:
		a.out.Line("The files are unchanged.")
	default:
		a.out.Line("No drift. The files are unchanged.")
	}
	return nil
}
