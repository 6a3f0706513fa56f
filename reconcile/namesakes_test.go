package reconcile_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

func TestNamesakesAreNotCreated(t *testing.T) {
	const settings = `, plan: BASIC, cloud: GCP, regions: [us-central1]}`
	twinFolders := treetest.Live(t, `folders: {a: {name: Twin, id: `+id1+`}, b: {name: Twin, id: `+id2+`}}`)
	for desired, tc := range map[string]struct {
		live *schema.Live
		want string
	}{
		`clusters: {a: {name: twin-db, id: ` + id1 + settings + `, b: {name: twin-db, id: ` + id2 + settings + `}`: {
			treetest.Live(t, `folders: {}`), "2 new clusters would be at twin-db",
		},
		`folders: {a: {name: Twin, id: ` + id1 + `, folders: {Sub: }}, b: {name: Twin, id: ` + id2 + `, folders: {Sub: }}}`: {
			twinFolders, "2 new folders would be at Twin/Sub",
		},
	} {
		plan := order(t, tc.live, desired)
		if len(plan.Steps) > 0 || len(plan.Blocked) != 1 || !strings.HasPrefix(plan.Blocked[0], "orgtree.yaml:1:") || !strings.Contains(plan.Blocked[0], tc.want) {
			t.Errorf("got %d steps and %q, want to be blocked with %q", len(plan.Steps), plan.Blocked, tc.want)
		}
	}
}

func TestAnOfflinePlanTellsNamesakesApartByTheirIDs(t *testing.T) {
	const (
		top  = "team_folders: {}\n"
		head = top + `assets: {a: {name: Notes, id: ` + id1 + `}, b: {name: Notes, id: ` + id2 + `, grants: {roles/dataform.codeViewer: ann@example.com}}}`
	)
	for base, want := range map[string][]string{
		"assets: {}":        {"grant " + id2, "move " + id1, "move " + id2},
		"assets: {Notes: }": {"grant " + id2, "move " + id2},
	} {
		plan, err := workflow.Offline(treetest.Tree(t, head), treetest.Tree(t, top+base))
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, step := range plan.Steps {
			got = append(got, string(step.Action)+" "+step.ID)
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("from %s: got %q, blocked by %q; want %q", base, got, plan.Blocked, want)
		}
	}
}
