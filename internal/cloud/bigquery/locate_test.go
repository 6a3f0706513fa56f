package bigquery

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const pinnedFinance = `
team_folders:
  Finance:
    id: finance
    grants: {roles/dataform.teamFolderOwner: [group:finance@example.com]}
    folders:
      Reports: {id: reports}
      Empty: {id: empty}
`

func accessRows(plan *reconcile.Plan) []string {
	var rows []string
	for _, row := range plan.Access {
		if row.Kind == schema.Asset && row.Principal != actor {
			rows = append(rows, fmt.Sprint(row.Change, " ", row.Principal, " ", row.Role, " ", row.Path))
		}
	}
	return rows
}

func TestAPinnedFolderComesBackFromAColleaguesUserFolder(t *testing.T) {
	for name, nested := range map[string]bool{"at its top": false, "in a folder of hers": true} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, treeOf(t, pinnedFinance), withAnn(sandbox.Options{}))
			ann, destination := r.ann(), ""
			want := []string{"gain group:finance@example.com roles/dataform.teamFolderOwner Finance/Reports/private"}
			if nested {
				destination = ann.creates("Mine", "")
				ann.saves("diary", "notebook", destination)
				want = append(want, "lose ann@example.com "+creatorRole+" Finance/Reports/private")
			}
			ann.moves("folders/reports", destination)
			ann.saves("private", "sql", "folders/reports")

			plan := r.converge(treeOf(t, pinnedFinance))
			if len(plan.Steps) != 1 || plan.Steps[0].Action != schema.ActionMove || r.node("Finance/Reports").ID != "reports" {
				t.Errorf("the steps were %+v", plan.Steps)
			}
			if diff := cmp.Diff(want, accessRows(plan)); diff != "" {
				t.Error(diff)
			}
			if nested && (r.node("~ann@example.com/Mine/diary") == nil || len(r.called(destination+":query")) > 0) {
				t.Error("her own folder was listed or changed")
			}
		})
	}
}

func TestAColleaguesQueryIsBroughtIntoATeamFolder(t *testing.T) {
	r := newRig(t, treeOf(t, pinnedFinance), withAnn(sandbox.Options{}))
	r.ann().saves("churn", "sql", "")
	r.converge(treeOf(t, pinnedFinance+"    assets: {Churn by cohort: {id: churn}}"))
	if got := r.node("Finance/Churn by cohort"); got == nil || got.Type != "saved query" || len(got.Grants) > 0 {
		t.Errorf("the team folder has %+v", got)
	}
}

func TestOnlyNotFoundMeansGone(t *testing.T) {
	for name, test := range map[string]struct {
		status     int
		body, want string
	}{
		"a denial":       {403, `{"error":{"message":"No.","status":"PERMISSION_DENIED"}}`, "does not tell whether it still exists"},
		"a proxy's 404":  {404, "no such page", "404 Not Found"},
		"another object": {200, `{"name":"folders/other"}`, "makes no sense"},
		"an odd parent":  {200, `{"name":"folders/reports","containingFolder":"shelves/1"}`, "makes no sense"},
		"its own parent": {200, `{"name":"folders/reports","containingFolder":"folders/reports"}`, "kept moving"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, treeOf(t, pinnedFinance), withAnn(sandbox.Options{}))
			r.ann().moves("folders/reports", "")
			r.can("GET folders/reports", test.status, test.body)
			_, err := r.Read(t.Context(), treeOf(t, pinnedFinance))
			wantError(t, err, test.want)
		})
	}
	r := newRig(t, treeOf(t, pinnedFinance), withAnn(sandbox.Options{}))
	r.ann().deletes("folders/reports")
	if steps := r.plan(treeOf(t, pinnedFinance)).Steps; len(steps) != 1 || steps[0].Action != schema.ActionCreate {
		t.Errorf("for a deleted folder, the steps are %+v", steps)
	}
}

func pathsIn(root *schema.Node) (paths []schema.Path) {
	for path := range root.All() {
		paths = append(paths, path)
	}
	slices.Sort(paths)
	return paths
}

func TestWhatChangesDuringTheReadIsSeenAsItEnds(t *testing.T) {
	dissolveWest := func(ann colleague) {
		ann.moves("folders/q1", "teamFolders/finance")
		ann.moves("repositories/west-costs", "folders/empty")
		ann.deletes("folders/west")
	}
	for name, test := range map[string]struct {
		after  string // the call after which Ann acts
		change func(ann colleague)
	}{
		"a folder vanishes before its listing": {"folders/leads:queryFolderContents", func(ann colleague) { ann.deletes("folders/east") }},
		"an asset vanishes before its policy":  {"folders/q1:queryFolderContents", func(ann colleague) { ann.deletes("repositories/costs") }},
		"a listed folder is emptied, and goes": {"folders/q1:queryFolderContents", dissolveWest},
		"an asset is seen in two folders":      {"folders/reports:queryFolderContents", func(ann colleague) { ann.moves("repositories/margin", "folders/q1") }},
		"a folder is seen in two folders":      {"teamFolders/finance:queryContents", func(ann colleague) { ann.moves("folders/reports", "folders/west") }},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, treeOf(t, twoTeams), withAnn(sandbox.Options{}))
			r.reconnect(Config{ImportUserFolder: true})
			r.network.Set(faults.Fault{Match: endsWith(test.after), Nth: 1, Hook: func() { test.change(r.ann()) }})
			live, err := r.Read(t.Context(), everything)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(pathsIn(r.sandbox.State()), pathsIn(live.Root)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestAStepOnADeletedObject(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), withAnn(sandbox.Options{}))
	const revenue = "Finance/Reports/Revenue"
	move, revocation := r.moving(revenue, "Sales"), r.access(schema.ActionRevoke, revenue, viewer, "ann@example.com")
	r.ann().deletes("repositories/revenue")
	if err := r.Preflight(t.Context(), &reconcile.Plan{Steps: []reconcile.Step{{Change: move}}}); err != nil {
		t.Errorf("the preflight blames permissions: %v", err)
	}
	r.mustDo(revocation)
	_, err := r.do(move)
	wantError(t, err, "someone has deleted it", "run again")
}

func TestAMoveThatEndsUnavailableIsTriedAgain(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{UnavailableMoves: maxLostReplies + 1})
	_, err := r.do(r.moving("Finance/Empty", "Sales"))
	wantError(t, err, "Unavailable")
	r.mustDo(r.moving("Finance/Empty", "Sales"))
	if moves := r.called(":move"); r.node("Sales/Empty") == nil || len(moves) != maxLostReplies+2 {
		t.Errorf("made the calls %q", moves)
	}
}

func TestOtherRegionsAreExplained(t *testing.T) {
	r := newRig(t, treeOf(t, "team_folders: {}"), sandbox.Options{OtherRegions: map[string][]string{"europe-west1": {"Legal"}, "asia-east1": nil}})
	explain := func() (emptyImport []string, takenName error) {
		live, err := r.Read(t.Context(), everything)
		if err != nil {
			t.Fatal(err)
		}
		_, err = r.do(r.creation(schema.TeamFolder, "", "Legal"))
		return live.Warnings, err
	}
	warnings, err := explain()
	wantError(t, fmt.Errorf("%q", warnings), "no team folder in us-central1", "it has some in europe-west1;")
	wantError(t, err, "AlreadyExists", `"Legal" is in europe-west1`)

	r.can("GET /v1/projects/acme/locations", http.StatusForbidden, "no")
	warnings, err = explain()
	wantError(t, fmt.Errorf("%q", warnings), "each region has its own folders")
	wantError(t, err, "taken in another region")
}

func TestAFolderThatGrewTooLargeStillComesBack(t *testing.T) {
	r := newRig(t, treeOf(t, pinnedFinance), withAnn(sandbox.Options{}))
	r.ann().moves("folders/reports", r.ann().creates("Mine", ""))
	for i := range 103 {
		r.ann().saves(fmt.Sprint("q", i), "sql", "folders/reports")
	}
	r.converge(treeOf(t, pinnedFinance))
	if got := len(r.node("Finance/Reports").Children); got != 103 || len(r.node("~ann@example.com/Mine").Children) > 0 {
		t.Errorf("%d assets came back, and her folder holds %+v", got, r.node("~ann@example.com/Mine").Children)
	}
}
