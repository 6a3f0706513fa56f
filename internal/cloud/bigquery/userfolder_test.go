package bigquery

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/schema"
)

// rigWithShares has Ann share things with the actor, from her user folder and
// from a team folder, and a service that lists those in the actor's.
func rigWithShares(t *testing.T, seed string) *rig {
	opts := sandbox.Options{Groups: []string{"group:all@example.com"}, Unknowns: sandbox.Unknowns{RootListsShared: true}}
	r := newRig(t, treeOf(t, "team_folders: {T: {id: t, folders: {Inner: {id: inner}}}}\n"+seed), withAnn(opts))
	ann := r.ann()
	ann.shares(ann.creates("Drafts", ""), editor, actor)
	ann.shares(ann.creates("Ideas", ""), viewer, "group:all@example.com")
	ann.saves("hers", "sql", "")
	ann.shares("repositories/hers", viewer, "group:all@example.com")
	ann.shares("folders/inner", viewer, actor)
	return r
}

func TestWhatIsSharedIsNotInTheUserFolder(t *testing.T) {
	r := rigWithShares(t, "folders: {Drafts: }\nassets: {Note: }")
	r.reconnect(Config{ImportUserFolder: true})
	live, err := r.Read(t.Context(), everything)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]schema.Path{"", "T", "T/Inner", "~", "~/Drafts", "~/Note"}, pathsIn(live.Root)); diff != "" {
		t.Error(diff)
	}
}

func TestASharedNamesakeIsLeftAlone(t *testing.T) {
	for _, mode := range []faults.Mode{"", faults.LoseRequest} {
		r := rigWithShares(t, "")
		before := r.node("~ann@example.com")
		r.network.Set(faults.Fault{Nth: 1, Mode: mode})
		desired := treeOf(t, "folders: {Drafts: {grants: {"+viewer+": bob@example.com}}}")
		warnings := r.findings(desired)
		r.converge(desired)
		if later := r.findings(desired); !slices.Equal(warnings, []string{"warning not-matched"}) || len(later) > 0 {
			t.Errorf("the findings were %q, and are now %q", warnings, later)
		}
		if diff := cmp.Diff(before, r.node("~ann@example.com")); diff != "" || r.node("~/Drafts") == nil {
			t.Errorf("with the fault %q, the actor has %+v, and her user folder changed by:\n%s", mode, r.node("~"), diff)
		}
	}
}

func TestAPinnedShareIsMovedIntoTheUserFolder(t *testing.T) {
	r := rigWithShares(t, "")
	r.converge(treeOf(t, "folders: {}\nassets: {hers: {id: hers}}"))
	if r.node("~/hers") == nil {
		t.Error("it is still in her user folder")
	}
}

func rigWithGitRepository(t *testing.T) *rig {
	seed := treeOf(t, "team_folders: {T: }\nassets: {Note: }")
	home := listedUserFolder(seed)
	home.Children = append(home.Children, &schema.Node{Kind: schema.Asset, ID: "etl", Name: "ETL", Foreign: true})
	return newRig(t, seed, sandbox.Options{})
}

func TestAGitRepositoryIsNotImported(t *testing.T) {
	r := rigWithGitRepository(t)
	r.reconnect(Config{ImportUserFolder: true})
	live, err := r.Read(t.Context(), everything)
	if err != nil {
		t.Fatal(err)
	}
	if paths := pathsIn(live.Root); !slices.Equal(paths, []schema.Path{"", "T", "~", "~/Note"}) || len(r.called("etl")) > 0 {
		t.Errorf("read %q, and made the calls %q", paths, r.called("etl"))
	}
}

func TestListingAGitRepositoryIsAnError(t *testing.T) {
	for _, tree := range []string{
		"folders: {}\nassets: {ETL: }",
		"folders: {}\nassets: {Jobs: {id: etl}}",
		"folders: {Code: {assets: {Jobs: {moved_from: ~/ETL}}}}",
		"team_folders: {T: {assets: {ETL: {id: etl}}}}",
	} {
		_, err := rigWithGitRepository(t).Read(t.Context(), treeOf(t, tree))
		wantError(t, err, "orgtree.yaml:", "is a Git repository or a pipeline", "remove it from the tree")
	}
}

// This is a limit: nothing tells such an asset from one that Ann has shared.
func TestAnOwnAssetWhoseOnlyAdminIsAnotherIsLeftOutWithAWarning(t *testing.T) {
	r := newRig(t, treeOf(t, "folders: {}\nassets: {Note: {id: note, grants: {"+creatorRole+": ann@example.com}}}"), sandbox.Options{})
	r.reconnect(Config{ImportUserFolder: true})
	live, err := r.Read(t.Context(), everything)
	if err != nil {
		t.Fatal(err)
	}
	if slices.Contains(pathsIn(live.Root), "~/Note") || len(live.Warnings) != 1 || !strings.HasSuffix(live.Warnings[0], "id: note") {
		t.Errorf("got %q and the warnings %q, want the asset left out and its id given", pathsIn(live.Root), live.Warnings)
	}
}
