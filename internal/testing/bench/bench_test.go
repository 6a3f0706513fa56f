package main

import (
	"context"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/schema"
)

func TestOrgtreeDoesEveryJobWithoutFault(t *testing.T) {
	effort.SkipUnlessLong(t, "builds orgtree")
	b := benchmark{dir: t.TempDir(), repeats: 1, log: io.Discard}
	ours, err := buildOrgtree(t.Context(), b.dir)
	if err != nil {
		t.Fatal(err)
	}
	s, err := b.score(t.Context(), unpaced{ours}, map[task]int{validation: 1, idlePlan: 1, planWithoutSCIM: 1, reorganization: 1})
	if err != nil {
		t.Fatal(err)
	}
	if !s.faultless() {
		t.Errorf("orgtree had a fault: %+v", s)
	}
	p := s.full[idlePlan].summary()
	if p.calls == 0 || p.calls > 10 {
		t.Errorf("the plan took %d calls; want 1 to 10", p.calls)
	}
	if runtime.GOOS == "linux" && p.memory == 0 {
		t.Error("the plan's memory was not measured")
	}
}

type unpaced struct{ orgtree }

func (u unpaced) command(ctx context.Context, dir string, j job) *exec.Cmd {
	cmd := u.orgtree.command(ctx, dir, j)
	cmd.Env = append(cmd.Env, "ORGTREE_RATE=0")
	return cmd
}

// An idler is a tool that changes nothing: the test program with one flag.
type idler struct {
	orgtree
	flag string
}

func (i idler) command(ctx context.Context, dir string, _ job) *exec.Cmd {
	return command(ctx, dir, i.binary, i.flag)
}

func TestAToolIsNotTakenAtItsWord(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for flag, want := range map[string]string{"-test.list=none": "wrong end state", "-unknown": "failed 4 times"} {
		w, err := newWorkspace(t.Context(), idler{orgtree{self}, flag}, smallScenarios()[0], t.TempDir(), io.Discard)
		if err != nil {
			t.Fatal(err)
		}
		ts, err := w.measure(t.Context(), apply, sandbox.Options{}, 1)
		if err != nil {
			t.Fatal(err)
		}
		if got := ts.summary().outcome(); got != want || (score{small: []trials{ts}}).faultless() {
			t.Errorf("with %s the outcome is %q; want %q, and a fault", flag, got, want)
		}
	}
}

func TestToolsDoNotInheritAKeyOrEndpoint(t *testing.T) {
	for _, name := range []string{"ORGTREE_ENDPOINT", "COCKROACH_API_JWT", "TF_CLI_ARGS", "HTTP_PROXY"} {
		t.Setenv(name, "inherited")
	}
	if env := strings.Join(command(t.Context(), "dir", "tool").Environ(), "\n"); strings.Contains(env, "=inherited") {
		t.Errorf("the environment is\n%s", env)
	}
}

func TestFullOrganizationIsAsAdvertised(t *testing.T) {
	s := fullScenario()
	for _, tree := range []*schema.Tree{s.before, s.after} {
		objects, grants := map[schema.Kind]int{}, -len(tree.Root.Grants)
		for _, n := range tree.Root.All() {
			objects[n.Kind]++
			grants += len(grantsOn(n))
		}
		if got := [...]int{objects[schema.Folder], objects[schema.Cluster], grants, len(s.people())}; got != [...]int{65, 200, 300, 100} {
			t.Errorf("folders, clusters, grants and people are %v", got)
		}
	}
}
