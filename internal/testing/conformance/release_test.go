package conformance

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Each folder under testdata/RELEASE holds a tree (orgtree.yaml), a live state
// (live.yaml), and what that release wrote for them: saved.plan by plan --out,
// and in some imported.yaml by import. Users have such files, so these are
// never written again. If a test here fails, mend the code.

// A sample is one such folder.
type sample string

func forEachSample(t *testing.T, file string, check func(t *testing.T, s sample)) {
	files, err := filepath.Glob(filepath.Join("testdata", "*-release", "*", file))
	if err != nil || len(files) == 0 {
		t.Fatalf("no sample has a %s: %v", file, err)
	}
	for _, file := range files {
		s := sample(filepath.Dir(file))
		t.Run(filepath.Base(string(s)), func(t *testing.T) {
			t.Parallel()
			check(t, s)
		})
	}
}

// run has orgtree work on a sandbox with the sample's live state.
func (s sample) run(t *testing.T, args ...string) {
	t.Helper()
	cmd := orgtreeCommand(append(args, "--sandbox", "live.yaml")...)
	cmd.Dir = string(s)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("orgtree %v: %v\n%s", args, err, output)
	}
}

// A savedPlan is the part of a saved plan that these tests read for themselves.
type savedPlan struct {
	Digest string           `json:"digest"`
	Steps  []reconcile.Step `json:"steps"`
}

func (s sample) savedPlan(t *testing.T) (plan savedPlan) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(string(s), "saved.plan"))
	if err == nil {
		err = json.Unmarshal(data, &plan)
	}
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestAReleasesSavedPlansStillApply(t *testing.T) {
	forEachSample(t, "saved.plan", func(t *testing.T, s sample) { s.run(t, "apply", "saved.plan") })
}

func TestAReleasesImportsStillMatch(t *testing.T) {
	forEachSample(t, "imported.yaml", func(t *testing.T, s sample) {
		s.run(t, "plan", "--file", "imported.yaml", "--detailed-exitcode")
	})
}

func TestAReleasesTreesStillGiveItsDigests(t *testing.T) {
	forEachSample(t, "saved.plan", func(t *testing.T, s sample) {
		p := loadPair(t, string(s))
		if got, want := mustPlan(t, startSandbox(t, p), p.desired).Digest, s.savedPlan(t).Digest; got != want {
			t.Errorf("digest = %s, want %s", got, want)
		}
	})
}

// Where a release stops after a temporary step, it leaves a temporary name or a
// holding folder. Today's plan must know what those mean, and so create and
// delete nothing that the release would not have.
func TestAReleasesUnfinishedAppliesAreFinished(t *testing.T) {
	forEachSample(t, "saved.plan", func(t *testing.T, s sample) {
		p, steps := loadPair(t, string(s)), s.savedPlan(t).Steps
		for _, last := range steps {
			if !last.Temporary {
				continue
			}
			t.Run(fmt.Sprint("after-step-", last.Number), func(t *testing.T) {
				svc := startSandbox(t, p)
				whole := mustPlan(t, svc, p.desired)
				if err := reconcile.Apply(t.Context(), svc, steps[:last.Number], nil).Err(); err != nil {
					t.Fatal(err)
				}
				got, want := mustPlan(t, svc, p.desired).Steps, steps[last.Number:]
				if got, want := createdAndDeleted(got), createdAndDeleted(want); !slices.Equal(got, want) {
					t.Errorf("the rest of the plan has %q, want %q", got, want)
				}
				if outcome := p.judgeRerun(t, svc, whole); outcome != asPlanned {
					t.Errorf("the re-run ended with: %s", outcome)
				}
			})
		}
	})
}

func createdAndDeleted(steps []reconcile.Step) []string {
	var changes []string
	for _, step := range steps {
		switch {
		case step.Temporary:
		case step.Action == schema.ActionCreate:
			changes = append(changes, "create "+string(step.Path))
		case step.Action == schema.ActionDelete:
			changes = append(changes, "delete "+step.ID)
		}
	}
	slices.Sort(changes)
	return changes
}
