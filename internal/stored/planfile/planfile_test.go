package planfile

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// testdata/v1.json was saved from these two. Never rewrite it: it shows that
// plans of format 1 still open.
const (
	live    = `folders: {Old: {clusters: {alpha-1: {plan: STANDARD, vcpus: 2}}}, Other: {grants: {CLUSTER_ADMIN: bob@example.com}}}`
	desired = `folders: {New: {moved_from: Old, grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {
  alpha-1: {vcpus: 4}, alpha-2: {plan: BASIC, cloud: GCP, regions: [us-central1], open_ip_allowlist: true}}}}`
)

func plan(t *testing.T, tree *schema.Tree, live *schema.Live) *reconcile.Plan {
	t.Helper()
	plan, err := workflow.PlanAgainst(tree, live)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func sample(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/v1.json")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func open(t *testing.T, data []byte) *File {
	t.Helper()
	file, err := decode(data, cloud.Rules())
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestPlansOfEveryFormatResume(t *testing.T) {
	today, err := encode(plan(t, treetest.Tree(t, desired), treetest.Live(t, live)))
	if err != nil {
		t.Fatal(err)
	}
	for name, data := range map[string][]byte{"today's": today, "format 1": sample(t)} {
		file := open(t, data)
		resumed, err := file.Resume(plan(t, file.Tree, treetest.Live(t, live)))
		if err != nil || len(resumed.Steps) != 5 {
			t.Errorf("%s: %v, %v", name, resumed, err)
		}
	}
}

func TestASavedPlanMakesItsOwnWritesInTheBestKnownOrder(t *testing.T) {
	file := open(t, sample(t))
	fresh := plan(t, file.Tree, treetest.Live(t, live))
	saved := len(fresh.Steps)

	slices.Reverse(fresh.Steps)
	if resumed, err := file.Resume(fresh); err != nil || resumed.Steps[0].Number != saved {
		t.Errorf("with the same writes in another order: got %v, %v; want that order", resumed, err)
	}
	fresh.Steps = append(fresh.Steps, reconcile.Step{Temporary: true})
	if resumed, err := file.Resume(fresh); err != nil || len(resumed.Steps) != saved || resumed.Steps[0].Number != 1 {
		t.Errorf("with a further write: got %v, %v; want the saved steps", resumed, err)
	}
}

func TestAStalePlanNamesWhatChanged(t *testing.T) {
	for want, change := range map[string]func(*schema.Live){
		"folder Other is now at Moved": func(l *schema.Live) { treetest.Node(t, l, "Other").Name = "Moved" },
		"folder Other was deleted":     func(l *schema.Live) { l.Root.Children = l.Root.Children[:1] },
		"folder Fresh was created": func(l *schema.Live) {
			l.Root.Children = append(l.Root.Children, &schema.Node{Kind: schema.Folder, ID: "x", Name: "Fresh"})
		},
		"cluster Old/alpha-1: vcpus went from 2 to 8": func(l *schema.Live) { treetest.Node(t, l, "Old/alpha-1").Settings.VCPUs = 8 },
		"bob@example.com was granted CLUSTER_ADMIN on folder Old": func(l *schema.Live) {
			treetest.Node(t, l, "Old").Grants = treetest.Node(t, l, "Other").Grants
		},
		"ann@example.com is now another account (id new, was #ann@example.com)": func(l *schema.Live) { l.Accounts[1].ID = "new" },
		"the credentials now lead to another organization":                      func(l *schema.Live) { l.Root.ID = "elsewhere" },
	} {
		file, now := open(t, sample(t)), treetest.Live(t, live)
		change(now)
		if _, err := file.Resume(plan(t, file.Tree, now)); err == nil || !strings.HasSuffix(err.Error(), "Since it was saved:\n  "+want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAChangeThatTheStepsDoNotTouchIsNoReasonToRefuse(t *testing.T) {
	file, now := open(t, sample(t)), treetest.Live(t, live)
	treetest.Node(t, now, "Old").Settings.Labels = map[string]string{"unmanaged": "yes"}
	if _, err := file.Resume(plan(t, file.Tree, now)); err != nil {
		t.Error(err)
	}
}

func TestABadFileIsRefused(t *testing.T) {
	edit := func(old, replacement string) []byte {
		return bytes.Replace(sample(t), []byte(old), []byte(replacement), 1)
	}
	for _, c := range []struct {
		data []byte
		want string
	}{
		{nil, "not a whole plan"},
		{[]byte("version: 1\nbackend: cockroach\n"), "use -f"},
		{sample(t)[:900], "not a whole plan"},
		{edit(`"format_version": 1`, `"format_version": 2`), "upgrade orgtree"},
		{edit(`"action": "rename"`, `"action": "delete"`), "edited or damaged"},
		{edit(`moved_from: Old`, `moved_from: Other`), "edited or damaged"},
	} {
		if _, err := decode(c.data, cloud.Rules()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}

func TestWriteReplacesOnlyAPlan(t *testing.T) {
	p := plan(t, treetest.Tree(t, desired), treetest.Live(t, live))
	path := filepath.Join(t.TempDir(), "file")
	for contents, replaced := range map[string]bool{string(sample(t)): true, desired: false} {
		if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := Write(path, p); (err == nil) != replaced {
			t.Errorf("writing over %.20q: %v", contents, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(sample(f))
	f.Add([]byte(`{"format_version":1,"checksum":"x","steps":[{"settings":{"regions":[{}]}}],"live":{"objects":[]}}`))
	services := cloud.Rules()
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := decode(data, services)
		if err != nil {
			return
		}
		// The checksum leaves the snapshot open to the fuzzer. It must never
		// talk Resume into steps that a changed live state does not call for.
		now := treetest.Live(t, live)
		treetest.Node(t, now, "Old").Grants = treetest.Node(t, now, "Other").Grants
		if fresh, err := workflow.PlanAgainst(file.Tree, now); err == nil {
			if _, err := file.Resume(fresh); err == nil {
				t.Error("a stale plan was resumed")
			}
		}
	})
}
