package adopt_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/adopt"
)

func writeDir(t *testing.T, f files) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, f.dir()); err != nil {
		t.Fatal(err)
	}
	return dir
}

func assertDir(t *testing.T, dir string, want files) {
	t.Helper()
	got := files{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		got[name] = string(data)
		return err
	})
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func link(t *testing.T, target, name string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs links and modes")
	}
	if err := os.Symlink(target, name); err != nil {
		t.Fatal(err)
	}
}

func TestReplaceKeepsModesAndWritesThroughLinks(t *testing.T) {
	dir := writeDir(t, files{"real/t.yaml": "old"})
	target := filepath.Join(dir, "real", "t.yaml")
	link(t, target, filepath.Join(dir, "t.yaml"))
	if err := os.Chmod(target, 0o640); err != nil {
		t.Fatal(err)
	}
	if err := adopt.Replace(dir, map[string][]byte{"t.yaml": []byte("new")}); err != nil {
		t.Fatal(err)
	}
	assertDir(t, dir, files{"t.yaml": "new", "real/t.yaml": "new"})
	if info, err := os.Stat(target); err != nil || info.Mode() != 0o640 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestReplaceChangesNothingIfOneFileCannotBeWritten(t *testing.T) {
	dir := writeDir(t, files{"a.yaml": "old"})
	if err := adopt.Replace(dir, map[string][]byte{"a.yaml": []byte("new"), "gone.yaml": []byte("new")}); err == nil {
		t.Error("no error")
	}
	assertDir(t, dir, files{"a.yaml": "old"})
}

func TestUpdateLeavesAFileAloneThatALinkSharesWithAnotherFolder(t *testing.T) {
	f := files{"t.yaml": cockroachHead + "folders:\n  One: {include: a.yaml}\n  Two: {include: b.yaml}\n", "a.yaml": "labels: {k: v}\n"}
	dir := writeDir(t, f)
	link(t, "a.yaml", filepath.Join(dir, "b.yaml"))
	f["b.yaml"] = f["a.yaml"]
	changed, err := adopt.Update(os.DirFS(dir), f.load(t), liveFrom(t, cockroachHead+"folders: {One: {labels: {k: w}}, Two: {labels: {k: v}}}"))
	if err != nil {
		t.Fatal(err)
	}
	want := files{"t.yaml": cockroachHead + "folders:\n  One: {labels: {k: w}}\n  Two: {include: b.yaml}\n"}
	if diff := cmp.Diff(want, files{}.with(changed)); diff != "" {
		t.Error(diff)
	}
}
