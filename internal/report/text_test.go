package report

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
)

func planOf(t *testing.T, live, desired string) *reconcile.Plan {
	t.Helper()
	plan, err := workflow.PlanAgainst(treetest.Tree(t, desired), treetest.Live(t, live))
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func TestAccessIsFoldedBySubtree(t *testing.T) {
	const (
		three = "clusters: {alpha-1: , alpha-2: , alpha-3: }"
		live  = "folders: {Top: {folders: {Many: {" + three + "}, One: , Two: }}, Else: {clusters: {beta-1: }}}"
		// A role for clusters is shown on the folders in which it reaches none.
		empties = ", folder Top/One, folder Top/Two"
	)
	for desired, want := range map[string]string{
		strings.Replace(live, "Top: {", "Top: {grants: {CLUSTER_ADMIN: ann@example.com}, ", 1):   "all 3 clusters in Top/Many" + empties,
		strings.Replace(live, "Top: {", "Top: {grants: {CLUSTER_CREATOR: ann@example.com}, ", 1): "folder Top and the 3 folders in it",
		live + "\ngrants: {CLUSTER_MONITOR: ann@example.com}":                                    "all 4 clusters in the organization" + empties,
		"folders: {Top: {folders: {Many: , One: , Two: }}, Else: {clusters: {beta-1: }}, New: {grants: {CLUSTER_ADMIN: ann@example.com}, " +
			"clusters: {alpha-1: , alpha-3: }}}\nclusters: {alpha-2: }": "alpha-1, alpha-3",
	} {
		if lines := foldAccess(&planOf(t, live, desired).Diff); len(lines) != 1 || lines[0].On != want {
			t.Errorf("got %+v, want one line on %s", lines, want)
		}
	}
}

func TestNamesStayTextInALog(t *testing.T) {
	for name, want := range map[string]string{
		"Zürich 東京":               "Zürich 東京",
		"a\x1b[2Jb":               `a\x1b[2Jb`,
		"a\n::error::b":           `a\n::error::b`,
		"  ::stop-commands::x":    `  \::stop-commands::x`,
		"a ##[error]b":            `a ##\[error]b`,
		"right\u202eto\u2028left": `right\u202eto\u2028left`,
	} {
		if got := Printable(name); got != want {
			t.Errorf("Printable(%q) = %s, want %s", name, got, want)
		}
	}
}

func TestJSONKeepsANameThatALogWouldObey(t *testing.T) {
	var out strings.Builder
	if err := PlanJSON(&out, planOf(t, "team_folders: {}", `team_folders: {"##[error]x": }`)); err != nil {
		t.Fatal(err)
	}
	var doc planfile.Document
	if err := json.Unmarshal([]byte(out.String()), &doc); err != nil || strings.Contains(out.String(), "##[") || doc.Steps[0].Name != "##[error]x" {
		t.Errorf("%v:\n%s", err, &out)
	}
}

func TestAPlanWithoutAnOrderStillShowsItsChanges(t *testing.T) {
	var out strings.Builder
	plan := planOf(t, "folders: {Labs: }", "folders: {One: }\nignore: {paths: [Labs]}\nlimits: {max_folders: 1}")
	Terminal{Out: &out, Color: true}.Plan(plan)
	for _, want := range []string{"\x1b[32m     + create  folder   One\x1b[0m\n", "Blocked", "Folders: 2 of 1."} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%q is not in\n%s", want, &out)
		}
	}
}
