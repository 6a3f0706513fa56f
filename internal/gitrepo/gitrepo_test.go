package gitrepo

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	"github.com/orgtree/orgtree/internal/testing/gittest"
	"github.com/orgtree/orgtree/schema"
)

const (
	treeFile = "org/orgtree.yaml"
	rootText = "version: 1\nbackend: cockroach\nfolders:\n  Team:\n    include: teams/team.yaml\n"
)

func team(folder string) map[string]string {
	return map[string]string{treeFile: rootText, "org/teams/team.yaml": "folders:\n  " + folder + ":\n"}
}

// history has three commits: one without a tree, and two that differ in the include.
func history(t *testing.T) *gittest.Repo {
	repo := gittest.New(t)
	repo.Commit(map[string]string{"README": "hello"})
	repo.Commit(team("Before"))
	repo.Commit(team("After"))
	return repo
}

func wantFolder(t *testing.T, tree *schema.Tree, err error, want string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if got := tree.Root.Children[0].Children[0].Name; got != want {
		t.Errorf("the include holds %q, want %q", got, want)
	}
}

func wantUnreadable(t *testing.T, err error, text string) {
	t.Helper()
	_, mistake := errors.AsType[schema.Diagnostics](err)
	if err == nil || mistake || errors.Is(err, ErrAbsent) || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v (%[1]T), want one for an unreadable revision that says %q", err, text)
	}
}

func TestLoadReadsEveryKindOfCheckout(t *testing.T) {
	origin := history(t)
	for name, checkOut := range map[string]func() string{
		"full":    func() string { return origin.Dir },
		"shallow": func() string { return origin.Clone("--depth=2").Dir },
		"sparse": func() string {
			clone := origin.Clone()
			clone.Git("sparse-checkout", "set", "elsewhere")
			return clone.Dir
		},
		"linked": func() string {
			dir := filepath.Join(t.TempDir(), "linked")
			origin.Git("worktree", "add", "--detach", dir)
			return dir
		},
		"shared": func() string {
			dir := t.TempDir()
			origin.Git("clone", "--shared", origin.Dir, dir)
			return dir
		},
	} {
		t.Run(name, func(t *testing.T) {
			tree, err := Load(filepath.Join(checkOut(), treeFile), "HEAD~1", cockroach.Rules())
			wantFolder(t, tree, err, "Before")
		})
	}
}

func TestAbsentIsNotUnreadable(t *testing.T) {
	origin := history(t)
	if _, err := Load(origin.Path(treeFile), "HEAD~2", cockroach.Rules()); !errors.Is(err, ErrAbsent) {
		t.Errorf("before the tree was added: got %v, want ErrAbsent", err)
	}
	before := origin.Git("rev-parse", "HEAD~1")
	for name, tc := range map[string]struct{ option, rev, want string }{
		"a parent beyond the depth":  {"--depth=1", "HEAD~1", "fetch-depth"},
		"an id beyond the depth":     {"--depth=1", before, "fetch-depth"},
		"an include never fetched":   {"--filter=blob:none", before, "partial clone"},
		"a folder never fetched":     {"--filter=tree:0", before, "partial clone"},
		"an unknown branch":          {"--quiet", "mian", "no such revision"},
		"a form that go-git ignores": {"--quiet", "HEAD@{1}", "write the revision as"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Load(origin.Clone(tc.option).Path(treeFile), tc.rev, cockroach.Rules())
			wantUnreadable(t, err, tc.want)
		})
	}
}

func TestRemoteGivesWhatTheCheckoutLacks(t *testing.T) {
	origin := history(t)
	remote, err := openCheckout(origin.Dir)
	if err != nil {
		t.Fatal(err)
	}
	file, err := Open(origin.Clone("--depth=1", "--filter=blob:none").Path(treeFile), remote)
	if err != nil {
		t.Fatal(err)
	}
	head, err := file.Commit("HEAD")
	if err != nil {
		t.Fatal(err)
	}
	tree, err := file.Load(head.Parents[0], cockroach.Rules())
	wantFolder(t, tree, err, "Before")
}

func TestBranchComesBeforeShortID(t *testing.T) {
	repo := history(t)
	name := repo.Git("rev-parse", "--short=4", "HEAD")
	repo.Git("branch", name, "HEAD~1")
	repo.Git("tag", "--annotate", "--message=Release", "v1", "HEAD~1")
	for _, rev := range []string{name, "v1"} {
		tree, err := Load(repo.Path(treeFile), rev, cockroach.Rules())
		wantFolder(t, tree, err, "Before")
	}
}

func TestLinksStayInsideTheFolder(t *testing.T) {
	for target, wantErr := range map[string]string{
		"../real.yaml":        "",
		"../../outside.yaml":  "leads out",
		"../../org/real.yaml": "leads out",
		"/outside.yaml":       "leads out",
		"team.yaml":           "too many levels",
	} {
		t.Run(target, func(t *testing.T) {
			repo := gittest.New(t)
			link := repo.Path("org/teams/team.yaml")
			if err := errors.Join(os.MkdirAll(filepath.Dir(link), 0o755), os.Symlink(target, link)); err != nil {
				t.Skip(err)
			}
			body := "folders:\n  Linked:\n"
			repo.Commit(map[string]string{treeFile: rootText, "org/real.yaml": body, "outside.yaml": body})
			tree, err := Load(repo.Path(treeFile), "HEAD", cockroach.Rules())
			if wantErr == "" {
				wantFolder(t, tree, err, "Linked")
			} else if err == nil || !strings.Contains(err.Error(), wantErr) {
				t.Errorf("got %v, want an error that says %q", err, wantErr)
			}
		})
	}
}

func TestSameLooksOnlyAtTheTreesFiles(t *testing.T) {
	repo := history(t)
	repo.Commit(map[string]string{"org/notes.txt": "unrelated"})
	file, err := Open(repo.Path(treeFile), nil)
	if err != nil {
		t.Fatal(err)
	}
	for rev, want := range map[string]bool{"HEAD~1": true, "HEAD~2": false, "HEAD~3": false} {
		if got, err := file.Same([]string{"orgtree.yaml", "teams/team.yaml"}, "HEAD", rev); got != want || err != nil {
			t.Errorf("Same(HEAD, %s) = %v, %v; want %v", rev, got, err, want)
		}
	}
}

func TestBrokenVersionStillNamesItsFiles(t *testing.T) {
	repo := history(t)
	repo.Git("rm", "org/teams/team.yaml")
	repo.Commit(nil)
	repo.Commit(map[string]string{"org/notes.txt": "unrelated"})
	file, err := Open(repo.Path(treeFile), nil)
	if err != nil {
		t.Fatal(err)
	}
	version, err := file.Version("HEAD", cockroach.Rules())
	if err != nil || version.Err == nil || strings.Join(version.Files, " ") != "orgtree.yaml teams/team.yaml" {
		t.Fatalf("got %+v, %v; want mistakes, and the missing include among the files", version, err)
	}
	for rev, want := range map[string]bool{"HEAD~1": true, "HEAD~2": false} {
		if got, err := file.Same(version.Files, "HEAD", rev); got != want || err != nil {
			t.Errorf("Same(HEAD, %s) = %v, %v; want %v", rev, got, err, want)
		}
	}
}

func TestUnsupportedRepositoryIsNamed(t *testing.T) {
	repo := history(t)
	repo.Git("config", "extensions.refStorage", "reftable")
	_, err := Load(repo.Path(treeFile), "HEAD", cockroach.Rules())
	wantUnreadable(t, err, "reftable")
}
