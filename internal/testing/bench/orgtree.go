package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"github.com/orgtree/orgtree/schema"
)

type orgtree struct{ binary string }

// buildOrgtree builds the working tree into dir, static like a release.
func buildOrgtree(ctx context.Context, dir string) (orgtree, error) {
	binary := filepath.Join(dir, "orgtree")
	if runtime.GOOS == "windows" {
		binary += ".exe"
	}
	cmd := exec.CommandContext(ctx, "go", "build", "-ldflags=-s -w", "-o", binary, "github.com/orgtree/orgtree/cmd/orgtree")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := cmd.CombinedOutput(); err != nil {
		return orgtree{}, fmt.Errorf("building orgtree: %w\n%s", err, output)
	}
	return orgtree{binary}, nil
}

func (orgtree) String() string { return "orgtree" }

// adopt has nothing to do, since orgtree keeps no state.
func (orgtree) adopt(context.Context, string, scenario) error { return nil }

func (orgtree) describe(dir string, _ scenario, desired *schema.Tree) error {
	file, err := schema.Marshal(desired)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, "orgtree.yaml"), file, 0o644)
}

func (o orgtree) command(ctx context.Context, dir string, j job) *exec.Cmd {
	args := map[job][]string{
		validate: {"validate"},
		plan:     {"plan", "--detailed-exitcode"},
		apply:    {"apply", "--auto-approve"},
	}
	return command(ctx, dir, o.binary, args[j]...)
}
