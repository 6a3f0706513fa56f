package bigquery

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

// drift returns each difference as its action and path, and its principal if it has one.
func (r *rig) drift(desired *schema.Tree) (differences []string) {
	r.t.Helper()
	found, _, err := workflow.Drift(r.t.Context(), r, desired)
	if err != nil {
		r.t.Fatal(err)
	}
	for _, d := range found.Differences {
		differences = append(differences, strings.TrimSpace(fmt.Sprint(d.Action, " ", d.Path, " ", d.Principal)))
	}
	return differences
}

const pinnedAssets = `
team_folders:
  T:
    id: t
    folders:
      Reports:
        id: reports
        assets:
          Costs: {id: costs}
          Revenue: {id: revenue, grants: {roles/dataform.codeViewer: bob@example.com}}
`

func TestADeletedPinnedAssetHoldsNothingUp(t *testing.T) {
	for name, namesakeIn := range map[string]string{"alone": "", "with a namesake elsewhere": "teamFolders/t", "with a namesake in its place": "folders/reports"} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, treeOf(t, pinnedAssets), withAnn(sandbox.Options{}))
			r.ann().deletes("repositories/costs")
			if namesakeIn != "" {
				r.ann().saves("Costs", "sql", namesakeIn)
			}
			desired := treeOf(t, pinnedAssets+"      New:\n")
			if got := r.findings(desired); !slices.Equal(got, []string{"drift stale-id"}) {
				t.Errorf("the findings are %q", got)
			}
			if steps := r.converge(desired).Steps; len(steps) != 1 {
				t.Errorf("the steps were:\n%s", describeSteps(steps))
			}
			if got := r.drift(desired); !slices.Equal(got, []string{"stale-id T/Reports/Costs"}) {
				t.Errorf("the drift is %q", got)
			}
		})
	}
}

func TestImportUpdateAcceptsWhatColleaguesTookAway(t *testing.T) {
	const header = "version: 1\nbackend: bigquery\nproject: acme\nlocation: us-central1\n"
	for name, test := range map[string]struct {
		change func(ann colleague)
		want   string
	}{
		"a deleted asset": {func(ann colleague) { ann.deletes("repositories/costs") }, strings.Replace(pinnedAssets, "          Costs: {id: costs}\n", "", 1)},
		"a taken folder":  {func(ann colleague) { ann.moves("folders/reports", "") }, "\nteam_folders:\n  T:\n    id: t\n"},
	} {
		r := newRig(t, treeOf(t, pinnedAssets), withAnn(sandbox.Options{}))
		test.change(r.ann())
		tree := load(t, header+pinnedAssets)
		live, err := r.Read(t.Context(), tree)
		if err != nil {
			t.Fatal(err)
		}
		files, err := adopt.Update(fstest.MapFS{"orgtree.yaml": {Data: []byte(header + pinnedAssets)}}, tree, live)
		if diff := cmp.Diff(header+test.want, string(files["orgtree.yaml"])); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestARepositoryInAFolderIsNeverMoved(t *testing.T) {
	seed := treeOf(t, "team_folders: {T: {folders: {Old: {assets: {ETL: {id: etl}}}}}}")
	seed.Root.Children[0].Children[0].Children[0].Foreign = true
	r := newRig(t, seed, sandbox.Options{})
	if steps := r.plan(treeOf(t, "team_folders: {T: }")).Steps; len(steps) > 0 || len(r.called("etl")) > 0 {
		t.Errorf("made the calls %q, and the steps are:\n%s", r.called("etl"), describeSteps(steps))
	}
	live, err := r.Read(t.Context(), everything)
	if err != nil {
		t.Fatal(err)
	}
	tree, err := adopt.Import(&schema.Tree{Rules: Rules(), Project: "acme"}, live, adopt.Options{})
	if err != nil || !slices.Equal(pathsIn(tree.Root), []schema.Path{"", "T", "T/Old"}) {
		t.Errorf("imported %+v, %v", tree, err)
	}
}

const sharedAssets = `
team_folders:
  Finance:
    folders:
      Reports:
        assets:
          Revenue: {id: revenue, grants: {roles/dataform.codeViewer: bob@example.com}}
          Costs: {id: costs}
      Plans: {assets: {Budget: {id: budget}}}
  Sales: {assets: {Leads: {id: leads}}}
`

func TestUnlistedAssetsAreReadOnlyWhenTheyMatter(t *testing.T) {
	const unchanged = "team_folders: {Finance: {folders: {Reports: , Plans: }}}"
	granting := strings.Replace(unchanged, "Reports: ", "Reports: {grants: {"+viewer+": bob@example.com}}", 1)
	for name, test := range map[string]struct {
		tree *schema.Tree
		opts capability.ReadOptions
		want string
	}{
		"a plan with no changes":    {tree: treeOf(t, unchanged)},
		"a plan that only renames":  {tree: treeOf(t, strings.Replace(unchanged, "Plans: ", "Ideas: {moved_from: Finance/Plans}", 1))},
		"a plan that grants a role": {tree: treeOf(t, granting), want: "costs revenue"},
		"drift":                     {treeOf(t, unchanged), capability.ReadOptions{AllGrants: true}, "budget costs revenue"},
		"access and import":         {tree: everything, want: "budget costs leads revenue"},
		"an import of folders":      {tree: everything, opts: capability.ReadOptions{FoldersOnly: true}},
	} {
		r := newRig(t, treeOf(t, sharedAssets), sandbox.Options{})
		if _, err := r.ReadWith(t.Context(), test.tree, test.opts); err != nil {
			t.Fatal(err)
		}
		got := strings.NewReplacer("GET repositories/", "", ":getIamPolicy", "").Replace(strings.Join(r.called("repositories/"), " "))
		if got != test.want {
			t.Errorf("%s made calls for %q, want %q", name, got, test.want)
		}
	}

	r := newRig(t, treeOf(t, sharedAssets), sandbox.Options{})
	if got, want := accessRows(r.plan(treeOf(t, granting))), "gain bob@example.com "+viewer+" Finance/Reports/Costs"; !slices.Equal(got, []string{want}) {
		t.Errorf("the review has %q; Bob can read Revenue already", got)
	}
}

func TestDriftSeesSharesOnWhatIsUnlisted(t *testing.T) {
	r := newRig(t, treeOf(t, sharedAssets), withAnn(sandbox.Options{}))
	ann := r.ann()
	scratch := ann.creates("Scratch", addressOfNode(r.node("Finance")).String())
	ann.saves("draft", "notebook", scratch)
	ann.shares(scratch, codeOwner, "user:eve@example.com")
	ann.shares("repositories/budget", viewer, "allUsers")
	ann.shares("repositories/costs", viewer, "user:eve@example.com")
	ann.shares("repositories/leads", viewer, "allUsers") // in a team folder that the tree leaves alone

	got := r.drift(treeOf(t, "team_folders: {Finance: {folders: {Reports: , Plans: }}}"))
	for i := range got {
		_, got[i], _ = strings.Cut(got[i], " ")
	}
	if slices.Sort(got); !slices.Equal(got, []string{"Finance/Plans/Budget allUsers", "Finance/Scratch eve@example.com"}) {
		t.Errorf("the drift is %q", got)
	}
}
