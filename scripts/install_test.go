package scripts_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func sourceHash(t *testing.T, dir string) string {
	t.Helper()
	hash, err := exec.CommandContext(t.Context(), "bash", filepath.Join(dir, "scripts", "source-hash.sh")).Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(hash)
}

func TestInstallUsesTheBinaryOfExactlyItsSource(t *testing.T) {
	for _, tool := range []string{"git", "curl"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip("needs " + tool)
		}
	}
	withMain := func(name, text string) string {
		return withScripts(t, fstest.MapFS{name: {Data: []byte(text)}, "README.md": {Data: []byte(t.TempDir())}})
	}
	older, newer := withMain("main.go", "older"), withMain("main.go", "newer")
	id := func(digit string) string { return strings.Repeat(digit, 40) }

	// These are the files of git's plain HTTP protocol, and the assets of the releases.
	served := fstest.MapFS{
		"HEAD": {Data: []byte("ref: refs/heads/main\n")},
		"info/refs": {Data: []byte(strings.Join([]string{
			id("c") + "\trefs/heads/main",
			id("b") + "\trefs/tags/v1",
			id("a") + "\trefs/tags/v1.9.0",
			id("f") + "\trefs/tags/v1.10.0",
			id("b") + "\trefs/tags/v1.10.0^{}\n",
		}, "\n"))},
	}
	for release, dir := range map[string]string{"v1.9.0": older, "v1.10.0": newer} {
		for name, text := range map[string]string{
			"orgtree_linux_amd64": release,
			"checksums.txt":       fmt.Sprintf("%x  orgtree_linux_amd64\n", sha256.Sum256([]byte(release))),
			"source.txt":          sourceHash(t, dir),
		} {
			served["releases/download/"+release+"/"+name] = &fstest.MapFile{Data: []byte(text)}
		}
	}
	server := httptest.NewServer(http.StripPrefix("/owner/orgtree", http.FileServerFS(served)))
	defer server.Close()

	for name, tc := range map[string]struct{ repository, ref, dir, want string }{
		"the major version":           {"orgtree", "v1", withMain("main.go", "newer"), "v1.10.0"},
		"a release's commit":          {"orgtree", id("a"), older, "v1.9.0"},
		"an annotated tag's commit":   {"orgtree", id("b"), newer, "v1.10.0"},
		"an exact release":            {"orgtree", "v1.9.0", older, "v1.9.0"},
		"a tag that has just moved":   {"orgtree", "v1", older, ""},
		"a file of another name":      {"orgtree", "v1", withMain("main_windows.go", "newer"), ""},
		"a branch past the release":   {"orgtree", "main", newer, ""},
		"a copy without the releases": {"private", "v1", newer, ""},
		"a local copy":                {"orgtree", "", newer, ""},
	} {
		t.Run(name, func(t *testing.T) {
			temp := t.TempDir()
			cmd := exec.CommandContext(t.Context(), "bash", filepath.Join(tc.dir, "scripts", "action-install.sh"), "download")
			cmd.Env = []string{
				"PATH=" + os.Getenv("PATH"), "GIT_CONFIG_NOSYSTEM=1", "RUNNER_OS=Linux", "RUNNER_ARCH=X64", "RUNNER_TEMP=" + temp,
				"GITHUB_OUTPUT=" + filepath.Join(temp, "output"), "GITHUB_SERVER_URL=" + server.URL,
				"ACTION_REPOSITORY=owner/" + tc.repository, "ACTION_REF=" + tc.ref,
			}
			log, err := cmd.CombinedOutput()
			if err != nil {
				t.Fatalf("%v\n%s", err, log)
			}
			outputs, _ := os.ReadFile(filepath.Join(temp, "output"))
			path, rest, _ := strings.Cut(strings.TrimPrefix(string(outputs), "binary="), "\n")
			binary, _ := os.ReadFile(path)
			if builds := strings.HasPrefix(rest, "cache-key="); string(binary) != tc.want || builds != (tc.want == "") {
				t.Errorf("got the binary %q and the outputs %q; want %q\n%s", binary, outputs, tc.want, log)
			}
		})
	}
}
