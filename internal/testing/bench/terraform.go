package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/schema"
)

const (
	providerName   = "terraform-provider-cockroach"
	providerSource = "cockroachdb/cockroach"
)

type terraform struct {
	binary, provider string
	// cliConfig is the file that names the provider's folder, so that there is
	// no "terraform init" and no registry is asked.
	cliConfig string
}

// findTerraform checks the two programs, and writes Terraform's settings to dir.
func findTerraform(dir, binary, provider string) (terraform, error) {
	if !strings.HasPrefix(filepath.Base(provider), providerName) {
		return terraform{}, fmt.Errorf("-provider %s: the file's name must start with %s for Terraform to find it", provider, providerName)
	}
	t := terraform{cliConfig: filepath.Join(dir, "terraformrc")}
	var err error
	if t.binary, err = findProgram(binary); err != nil {
		return terraform{}, fmt.Errorf("-terraform: %w", err)
	}
	if t.provider, err = findProgram(provider); err != nil {
		return terraform{}, fmt.Errorf("-provider: %w", err)
	}
	settings := fmt.Sprintf("provider_installation {\n  dev_overrides {\n    %q = %q\n  }\n}\n", providerSource, filepath.Dir(t.provider))
	return t, os.WriteFile(t.cliConfig, []byte(settings), 0o644)
}

func findProgram(name string) (string, error) {
	path, err := exec.LookPath(name)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

func (terraform) String() string { return "Terraform" }

// version takes the provider's from its file name, which is where a release has it.
func (t terraform) version(ctx context.Context) (string, error) {
	output, err := t.invoke(ctx, filepath.Dir(t.cliConfig), "version").Output()
	if err != nil {
		return "", fmt.Errorf("terraform version: %w", err)
	}
	version, _, _ := strings.Cut(string(output), "\n")
	return fmt.Sprintf("%s with `%s`", strings.TrimSpace(version), filepath.Base(t.provider)), nil
}

// adopt imports the organization into a state file, from a service of its own
// that has the same ids as any other and never makes it wait.
func (t terraform) adopt(ctx context.Context, dir string, s scenario) error {
	svc, err := serve(s, sandbox.Options{})
	if err != nil {
		return err
	}
	defer svc.Close()
	imports := filepath.Join(dir, "imports.tf")
	if err := cmp.Or(t.describe(dir, s, s.before), os.WriteFile(imports, hclImports(s), 0o644)); err != nil {
		return err
	}
	// An import leaves lifecycle settings out of the state; the next apply adds them.
	for range 2 {
		cmd := t.command(ctx, dir, apply)
		cmd.Env = append(cmd.Env, svc.environment()...)
		if p, err := execute(ctx, cmd); err != nil || p.failure != nil {
			return cmp.Or(err, p.failure)
		}
	}
	return os.Remove(imports)
}

func (terraform) describe(dir string, s scenario, desired *schema.Tree) error {
	return os.WriteFile(filepath.Join(dir, "main.tf"), hclConfig(s, desired), 0o644)
}

func (t terraform) command(ctx context.Context, dir string, j job) *exec.Cmd {
	args := map[job][]string{
		validate: {"validate", "-no-color"},
		plan:     {"plan", "-no-color", "-input=false", "-detailed-exitcode"},
		apply:    {"apply", "-no-color", "-input=false", "-auto-approve"},
	}
	return t.invoke(ctx, dir, args[j]...)
}

func (t terraform) invoke(ctx context.Context, dir string, args ...string) *exec.Cmd {
	cmd := command(ctx, dir, t.binary, args...)
	cmd.Env = append(cmd.Env, "TF_CLI_CONFIG_FILE="+t.cliConfig, "CHECKPOINT_DISABLE=1")
	return cmd
}
