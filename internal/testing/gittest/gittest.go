// Package gittest makes real git repositories for tests.
package gittest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// A Repo is a working tree in a temporary folder. Its methods fail the test
// on any error.
type Repo struct {
	Dir string
	t   testing.TB
	// commits numbers the messages, so that no two commits look alike.
	commits int
}

// New makes an empty repository on the branch main. It skips the test if git
// is not installed.
func New(t testing.TB) *Repo {
	t.Helper()
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed")
	}
	r := &Repo{Dir: t.TempDir(), t: t}
	r.Git("init", "--initial-branch=main", "--template=")
	config, err := os.ReadFile(r.Path(".git/config"))
	if err == nil {
		err = os.WriteFile(r.Path(".git/config"), append(config, "[uploadpack]\nallowFilter\nallowAnySHA1InWant\n"...), 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// URL returns the address to fetch from. A plain path would ignore --depth.
func (r *Repo) URL() string { return "file://" + filepath.ToSlash(r.Dir) }

// Clone runs git clone with the given options.
func (r *Repo) Clone(options ...string) *Repo {
	r.t.Helper()
	clone := &Repo{Dir: r.t.TempDir(), t: r.t}
	clone.Git(append(append([]string{"clone"}, options...), r.URL(), ".")...)
	return clone
}

// Command prepares a git command that ignores the machine's configuration.
func (r *Repo) Command(args ...string) *exec.Cmd {
	cmd := exec.Command("git", append([]string{
		"-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "gc.auto=0", "-c", "maintenance.auto=false", "-c", "core.fsync=none",
	}, args...)...)
	cmd.Dir = r.Dir
	// Not the whole environment: under a git hook, GIT_DIR names the real repository.
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_CONFIG_NOSYSTEM=1"}
	return cmd
}

// Git runs git and returns its output, trimmed.
func (r *Repo) Git(args ...string) string {
	r.t.Helper()
	var stderr strings.Builder
	cmd := r.Command(args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		r.t.Fatalf("git %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// Path returns the full path of a file in the working tree.
func (r *Repo) Path(name string) string { return filepath.Join(r.Dir, filepath.FromSlash(name)) }

// Commit writes files, commits the whole working tree and returns the commit's id.
func (r *Repo) Commit(files map[string]string) string {
	r.t.Helper()
	for name, content := range files {
		if err := os.MkdirAll(filepath.Dir(r.Path(name)), 0o755); err != nil {
			r.t.Fatal(err)
		}
		if err := os.WriteFile(r.Path(name), []byte(content), 0o644); err != nil {
			r.t.Fatal(err)
		}
	}
	r.Git("add", "--all")
	r.commits++
	r.Git("commit", "--allow-empty", "--message=Edit "+strconv.Itoa(r.commits))
	return r.Resolve("HEAD")
}

// Resolve returns the commit of HEAD or of a full ref name. It reads the ref's
// file where it can, as starting git is most of what these tests cost.
func (r *Repo) Resolve(ref string) string {
	r.t.Helper()
	text, err := os.ReadFile(r.Path(".git/" + ref))
	if err != nil {
		return r.Git("rev-parse", ref)
	}
	value, isSymbolic := strings.CutPrefix(strings.TrimSpace(string(text)), "ref: ")
	if isSymbolic {
		return r.Resolve(value)
	}
	return value
}
