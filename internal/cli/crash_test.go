package cli

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/orgtree/orgtree/internal/cloud/parallel"
)

func TestACrashIsNeverTakenForDrift(t *testing.T) {
	const (
		crashVariable = "ORGTREE_TEST_CRASH"
		bySignal      = -1
	)
	crashes := map[string]struct {
		crash  func()
		status int
	}{
		"in the command": {func() { panic("a fault") }, 1},
		"in a parallel call": {func() {
			_ = parallel.All(func() error { panic("a fault") })
		}, 1},
		"out of reach": {func() {
			go panic("a fault")
			select {}
		}, bySignal},
	}
	if name := os.Getenv(crashVariable); name != "" {
		cobra.OnInitialize(crashes[name].crash)
		os.Args = []string{"orgtree", "schema"}
		os.Exit(Main("v1.2.3"))
	}

	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range crashes {
		if want.status == bySignal && runtime.GOOS == "windows" {
			continue
		}
		cmd := exec.CommandContext(t.Context(), self, "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), crashVariable+"="+name, "GORACE=atexit_sleep_ms=0")
		output, err := cmd.CombinedOutput()
		asksForReport := strings.Contains(string(output), "this is a bug in orgtree v1.2.3. Please report it")
		if cmd.ProcessState.ExitCode() != want.status || !strings.Contains(string(output), "panic: a fault") || asksForReport != (want.status == 1) {
			t.Errorf("%s: ended with %v, want status %d:\n%s", name, err, want.status, output)
		}
	}
}
