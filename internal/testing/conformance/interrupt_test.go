package conformance

import (
	"flag"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/orgtree/orgtree/internal/cli"
	backends "github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

var interruptedPairs = flag.Int("interrupted", effort.Pick(0, 2), "random pairs for each rule set to fail at every write")

// asOrgtree in the environment makes the test binary act as orgtree, to be killed.
const asOrgtree = "CONFORMANCE_RUN_AS_ORGTREE"

func TestMain(m *testing.M) {
	if os.Getenv(asOrgtree) != "" {
		os.Exit(cli.Main("test"))
	}
	os.Exit(m.Run())
}

// orgtreeCommand runs this test binary as orgtree.
func orgtreeCommand(args ...string) *exec.Cmd {
	self, _ := os.Executable() // without it the command fails to start, and says so
	cmd := exec.Command(self, args...)
	cmd.Env = append(os.Environ(), asOrgtree+"=1", "COCKROACH_API_KEY="+key, "GOOGLE_OAUTH_ACCESS_TOKEN="+key, "GORACE=atexit_sleep_ms=0")
	return cmd
}

// loadPair reads live.yaml and orgtree.yaml in dir.
func loadPair(t *testing.T, dir string) pair {
	t.Helper()
	load := func(file string) *schema.Tree {
		tree, err := schema.Load(filepath.Join(dir, file), backends.Rules()...)
		if err != nil {
			t.Fatal(err)
		}
		return tree
	}
	p := pair{live: load("live.yaml"), desired: load("orgtree.yaml")}
	p.name, p.bigQuery = filepath.Base(dir), p.live.Rules.Backend == "bigquery"
	return p
}

// forEachWrite runs check for each write of each fixture and of some random pairs.
func forEachWrite(t *testing.T, check func(t *testing.T, p pair, write int)) {
	everyWrite := func(t *testing.T, p pair) {
		svc, network := startFaultySandbox(t, p)
		plan := mustPlan(t, svc, p.desired)
		if len(plan.Blocked) > 0 {
			p.judgeBlocked(t, plan, svc.states()[0])
			return
		}
		if _, err := workflow.Apply(t.Context(), svc, plan, nil); err != nil {
			t.Fatal(err)
		}
		writes := network.Counts().Writes
		for write := 1; write <= writes; write += writes / int(cases(writes)) {
			t.Run(fmt.Sprint("write-", write), func(t *testing.T) { check(t, p, write) })
		}
	}
	for _, name := range []string{"acme", "bigquery"} {
		t.Run(name+"-fixture", func(t *testing.T) {
			t.Parallel()
			everyWrite(t, loadPair(t, filepath.Join("..", "..", "..", "fixtures", name)))
		})
	}
	t.Run("reach", func(t *testing.T) {
		t.Parallel()
		everyWrite(t, loadPair(t, reachPair))
	})
	for _, set := range ruleSets {
		t.Run(set.name, func(t *testing.T) {
			t.Parallel()
			forEachPair(t, set, uint64(*interruptedPairs), func(t *testing.T, p pair, _ uint64) { everyWrite(t, p) })
		})
	}
}

func TestARefusedWriteIsMadeUpByARerun(t *testing.T) {
	forEachWrite(t, func(t *testing.T, p pair, write int) {
		svc, network := startFaultySandbox(t, p)
		network.Set(faults.Fault{Nth: write, Mode: faults.Refuse})
		plan := mustPlan(t, svc, p.desired)
		result, _ := workflow.Apply(t.Context(), svc, plan, nil)
		if len(result.Failed) != 1 || len(result.Done)+1+len(result.NotRun) != len(plan.Steps) {
			t.Fatalf("%d done, %d failed and %d not run of %d, want one failure", len(result.Done), len(result.Failed), len(result.NotRun), len(plan.Steps))
		}
		p.judgeRerun(t, svc, plan)
	})
}

func TestALostReplyNeedsNoRerun(t *testing.T) {
	forEachWrite(t, func(t *testing.T, p pair, write int) {
		svc, network := startFaultySandbox(t, p)
		network.Set(faults.Fault{Nth: write, Mode: faults.LoseReply})
		if _, err := workflow.Apply(t.Context(), svc, mustPlan(t, svc, p.desired), nil); err != nil {
			t.Fatal(err)
		}
		if injected := network.Counts().Injected; injected != 1 {
			t.Fatalf("%d replies were lost, want 1", injected)
		}
		p.judgeConverged(t, svc)
		p.judgeLeaks(t, svc.states())
	})
}

func TestAKilledApplyIsFinishedByARerun(t *testing.T) {
	forEachWrite(t, func(t *testing.T, p pair, write int) {
		if write%4 != 1 {
			effort.SkipUnlessLong(t, "starts a process for each write")
		}
		if p.smallMoves {
			t.Skip("no tree file can set the size of a move")
		}
		svc, network := startFaultySandbox(t, p)
		plan := mustPlan(t, svc, p.desired)
		// The victim has a server of its own, whose Close waits for its last calls.
		server := httptest.NewServer(network)
		defer server.Close()
		victim := applyCommand(t, p, server.URL)
		process := make(chan *os.Process, 1)
		network.Set(faults.Fault{Nth: write, Mode: faults.LoseReply, Hook: func() {
			if err := (<-process).Kill(); err != nil {
				t.Error(err)
			}
		}})
		if err := victim.Start(); err != nil {
			t.Fatal(err)
		}
		process <- victim.Process
		if err := victim.Wait(); err == nil || network.Counts().Injected != 1 {
			t.Fatalf("apply ended with %v, and not by being killed", err)
		}
		server.Close()
		p.judgeRerun(t, svc, plan)
	})
}

func applyCommand(t *testing.T, p pair, url string) *exec.Cmd {
	t.Helper()
	text, err := schema.Marshal(p.desired)
	if err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(t.TempDir(), "orgtree.yaml")
	if err := os.WriteFile(file, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return orgtreeCommand("apply", "--file", file, "--endpoint", url, "--rate", "0", "--auto-approve")
}
