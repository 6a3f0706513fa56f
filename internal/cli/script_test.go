package cli

import (
	"bufio"
	"errors"
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/schema"
)

var update = flag.Bool("update", false, "rewrite the expected output in the scripts and the command reference; read the diff")

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"orgtree": func() { os.Exit(mainWithClock("v0.0.0-test", scriptClock)) }})
}

// scriptClock stands still at the script's TEST_CLOCK, in that time's zone.
func scriptClock() time.Time {
	now, err := time.Parse(time.RFC3339, os.Getenv("TEST_CLOCK"))
	if err != nil {
		panic(err)
	}
	return now
}

// TestScripts tells the user stories in testdata.
func TestScripts(t *testing.T) {
	fixtures, err := filepath.Abs("../../fixtures")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:           "testdata",
		UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			env.Setenv("FIXTURES", fixtures)
			env.Setenv("TEST_CLOCK", "2027-01-01T09:00:00Z")
			env.Setenv("ORGTREE_RATE", "0")
			// Whatever a script forgets, it reaches neither a service nor default credentials.
			env.Setenv("ORGTREE_ENDPOINT", "http://127.0.0.1:0")
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"serve":     serve,
			"sabotage":  sabotage,
			"status":    status,
			"converged": converged,
			"await":     await,
		},
	})
}

// serve LIVE.yaml [flags] starts `orgtree sandbox`, and points later commands at it.
func serve(ts *testscript.TestScript, _ bool, args []string) {
	cmd := exec.Command("orgtree", append([]string{"sandbox"}, args...)...)
	cmd.Dir = ts.MkAbs(".")
	stdout, err := cmd.StdoutPipe()
	ts.Check(err)
	ts.Check(cmd.Start())
	ts.Defer(func() {
		ts.Check(cmd.Process.Kill())
		_ = cmd.Wait() // reports the kill
	})
	lines := bufio.NewScanner(stdout)
	for range 2 {
		if !lines.Scan() {
			ts.Fatalf("the sandbox did not start")
		}
		name, value, _ := strings.Cut(strings.TrimPrefix(lines.Text(), "export "), "=")
		ts.Setenv(name, value)
	}
}

// sabotage LIVE.yaml serves a sandbox that takes only the key "right-key", and
// fails the second page of the folders.
func sabotage(ts *testscript.TestScript, _ bool, args []string) {
	seed, err := schema.Load(ts.MkAbs(args[0]), cloud.Rules()...)
	ts.Check(err)
	box, err := sandbox.New(seed, sandbox.Options{Key: "right-key", MaxPageSize: 2})
	ts.Check(err)
	network := faults.New(box, faults.Options{})
	network.Set(faults.Fault{Mode: faults.Fail, Match: func(r *http.Request) bool {
		return r.URL.Path == "/api/v1/folders" && r.URL.Query().Has("pagination.page")
	}})
	server := httptest.NewServer(network)
	ts.Defer(server.Close)
	ts.Setenv("ORGTREE_ENDPOINT", server.URL)
}

// status N ARGS... runs orgtree, which must exit with status N.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if exit, ok := errors.AsType[*exec.ExitError](ts.Exec("orgtree", args[1:]...)); ok {
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// converged [flags] checks that the next plan is empty.
func converged(ts *testscript.TestScript, _ bool, args []string) {
	status(ts, false, append([]string{"0", "plan", "--detailed-exitcode"}, args...))
	if !strings.Contains(ts.ReadFile("stdout"), "No changes.") {
		ts.Fatalf("the plan is not empty")
	}
}

// await PATTERN waits until an import shows the pattern.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		ts.Check(ts.Exec("orgtree", "import"))
		if regexp.MustCompile(args[0]).MatchString(ts.ReadFile("stdout")) {
			return
		}
	}
	ts.Fatalf("%s never became live", args[0])
}
