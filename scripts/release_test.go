package scripts_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
)

// withScripts writes source and this folder's scripts into a new folder.
func withScripts(t *testing.T, source fstest.MapFS) (dir string) {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("needs bash on Unix")
	}
	for _, name := range []string{"release.sh", "source-hash.sh", "action-install.sh"} {
		script, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		source["scripts/"+name] = &fstest.MapFile{Data: script}
	}
	dir = t.TempDir()
	if err := os.CopyFS(dir, source); err != nil {
		t.Fatal(err)
	}
	return dir
}

// release runs the release script in a module whose orgtree only prints its
// version, and whose dist holds a binary of an earlier release.
func release(t *testing.T, args ...string) (dist, output string, err error) {
	t.Helper()
	source := fstest.MapFS{
		"go.mod":                   {Data: []byte("module example.com/orgtree\n")},
		"cmd/orgtree/main.go":      {Data: []byte("package main\nvar version string\nfunc main() { print(version) }\n")},
		"dist/orgtree_plan9_amd64": {},
	}
	dir := withScripts(t, source)
	cmd := exec.CommandContext(t.Context(), "bash", append([]string{filepath.Join(dir, "scripts", "release.sh")}, args...)...)
	out, err := cmd.CombinedOutput()
	return filepath.Join(dir, "dist"), string(out), err
}

func TestReleaseStampsAndSumsItsBinaries(t *testing.T) {
	dist, output, err := release(t, "v1.2.3", runtime.GOOS+"/"+runtime.GOARCH)
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	name := "orgtree_" + runtime.GOOS + "_" + runtime.GOARCH

	version, err := exec.CommandContext(t.Context(), filepath.Join(dist, name)).CombinedOutput()
	if err != nil || string(version) != "v1.2.3" {
		t.Errorf("the binary printed %q, %v; want v1.2.3", version, err)
	}

	binary, err := os.ReadFile(filepath.Join(dist, name))
	if err != nil {
		t.Fatal(err)
	}
	want := fmt.Sprintf("%x  %s\n", sha256.Sum256(binary), name)
	if got, err := os.ReadFile(filepath.Join(dist, "checksums.txt")); err != nil || string(got) != want {
		t.Errorf("checksums.txt is %q, %v; want %q", got, err, want)
	}
	if got, err := os.ReadFile(filepath.Join(dist, "source.txt")); err != nil || string(got) != sourceHash(t, filepath.Dir(dist)) {
		t.Errorf("source.txt is %q, %v; want the hash of the source", got, err)
	}
}

func TestReleaseRefusesBadArgumentsAndRemovesNothing(t *testing.T) {
	for want, args := range map[string][]string{
		`"" is not a version`:            nil,
		`"1.2.3" is not a version`:       {"1.2.3"},
		`"v1.2.3 -X a" is not a version`: {"v1.2.3 -X a"},
		`"linux" is not one of`:          {"v1.2.3", "linux/amd64", "linux"},
	} {
		dist, output, err := release(t, args...)
		if err == nil || !strings.Contains(output, want) {
			t.Errorf("release.sh %q printed %q, %v; want a failure with %q", args, output, err, want)
		}
		if _, err := os.Stat(filepath.Join(dist, "orgtree_plan9_amd64")); err != nil {
			t.Errorf("release.sh %q: %v", args, err)
		}
	}
}
