package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/schema"
)

// A job is something that both tools can do.
type job string

const (
	validate job = "validate"
	plan     job = "plan" // of the state that the service is in, so with no changes
	apply    job = "apply"
)

// maxAttempts allows a job that fails three more tries.
const maxAttempts = 4

// A tool is a program under test.
type tool interface {
	fmt.Stringer
	// adopt leaves in dir what the tool must remember of the scenario's first state.
	adopt(ctx context.Context, dir string, s scenario) error
	// describe writes one of the scenario's trees to dir in the tool's language.
	describe(dir string, s scenario, desired *schema.Tree) error
	command(ctx context.Context, dir string, j job) *exec.Cmd
}

// A trial is one job done on a fresh service. Its figures cover all attempts.
type trial struct {
	attempts                  int
	calls, throttled, refused int
	wall                      time.Duration
	memory                    int
	// succeeded is the tool's word, and right and leaked are the judges'.
	succeeded, right, leaked bool
}

// A workspace is a tool that is ready for a scenario.
type workspace struct {
	tool     tool
	scenario scenario
	dir      string
	log      io.Writer
}

func newWorkspace(ctx context.Context, t tool, s scenario, parent string, log io.Writer) (workspace, error) {
	w := workspace{t, s, filepath.Join(parent, hclLabel(t.String()+" "+s.name)), log}
	if err := os.MkdirAll(w.adopted(), 0o755); err != nil {
		return w, err
	}
	return w, t.adopt(ctx, w.adopted(), s)
}

func (w workspace) adopted() string { return filepath.Join(w.dir, "adopted") }

// measure does a job n times, each from the start.
func (w workspace) measure(ctx context.Context, j job, opts sandbox.Options, n int) (trials, error) {
	fmt.Fprintf(w.log, "%s %s: %s\n", w.tool, j, w.scenario.name)
	results := make(trials, n)
	for i := range results {
		dir, err := os.MkdirTemp(w.dir, string(j)+"-")
		if err != nil {
			return nil, err
		}
		if results[i], err = w.try(ctx, dir, j, opts); err != nil {
			return nil, err
		}
	}
	return results, nil
}

func (w workspace) try(ctx context.Context, dir string, j job, opts sandbox.Options) (trial, error) {
	desired := w.scenario.before
	if j == apply {
		desired = w.scenario.after
	}
	if err := os.CopyFS(dir, os.DirFS(w.adopted())); err != nil {
		return trial{}, err
	}
	if err := w.tool.describe(dir, w.scenario, desired); err != nil {
		return trial{}, err
	}
	svc, err := serve(w.scenario, opts)
	if err != nil {
		return trial{}, err
	}
	defer svc.Close()

	t, err := w.persist(ctx, dir, j, svc)
	t.calls, t.throttled = int(svc.calls.Load()), int(svc.throttled.Load())
	t.refused = len(svc.sandbox.Refusals())
	t.right, t.leaked = reached(svc.sandbox.State(), desired.Root), svc.leaked.Load()
	return t, err
}

// persist runs the tool until it succeeds or is out of attempts, and leaves the
// output of those that fail in dir.
func (w workspace) persist(ctx context.Context, dir string, j job, svc *service) (trial, error) {
	var t trial
	for !t.succeeded && t.attempts < maxAttempts {
		cmd := w.tool.command(ctx, dir, j)
		cmd.Env = append(cmd.Env, svc.environment()...)
		p, err := execute(ctx, cmd)
		if err != nil {
			return t, err
		}
		t.attempts++
		t.wall += p.wall
		t.memory = max(t.memory, p.memory)
		if t.succeeded = p.failure == nil; !t.succeeded {
			name := filepath.Join(dir, fmt.Sprintf("attempt-%d.log", t.attempts))
			if err := os.WriteFile(name, []byte(p.failure.Error()), 0o644); err != nil {
				return t, err
			}
		}
	}
	return t, nil
}
