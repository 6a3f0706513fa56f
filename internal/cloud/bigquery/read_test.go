package bigquery

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

const twoTeams = `
team_folders:
  Finance:
    id: finance
    grants: {roles/dataform.teamFolderOwner: [group:finance@example.com]}
    folders:
      Reports:
        id: reports
        assets:
          Revenue: {id: revenue, grants: {roles/dataform.codeViewer: [ann@example.com]}}
          Costs: {id: costs}
          Margin: {id: margin}
      Empty: {id: empty}
  Sales:
    id: sales
    folders:
      Leads:
        id: leads
        folders:
          West:
            id: west
            folders: {Q1: {id: q1}}
            assets: {Costs: {id: west-costs}}
          East: {id: east}
folders:
  Drafts: {id: drafts}
assets:
  Note: {id: note}
`

var everything = &schema.Tree{Actor: actor}

func TestReadingEverythingGivesTheTrueState(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{PageSize: 2})
	r.reconnect(Config{ImportUserFolder: true, ReadOnly: true})
	live, err := r.Read(t.Context(), everything)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(r.sandbox.State(), live.Root); diff != "" {
		t.Error(diff)
	}
	pages := r.called("Contents")
	if want := 10 + 1; len(pages) != want { // only Reports needs a second page
		t.Errorf("want %d listings, got %q", want, pages)
	}
}

func TestImportLeavesOutTheUserFolderUnlessAsked(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	if live, err := r.Read(t.Context(), everything); err != nil || len(live.Root.Children) != 2 {
		t.Errorf("got %+v, %v; want the two team folders", live, err)
	}
	r.reconnect(Config{ImportUserFolder: true})
	_, err := r.Read(t.Context(), &schema.Tree{})
	wantError(t, err, "name the owner as the actor")
}

func TestOnlyPoliciesThatMatterAreRead(t *testing.T) {
	const finance = "empty finance reports"
	for name, test := range map[string]struct{ tree, want string }{
		"a listed team folder":       {"team_folders: {Finance: }", finance},
		"a pinned team folder":       {"team_folders: {Sales: {id: finance}}", finance},
		"a renamed team folder":      {"team_folders: {Money: {moved_from: Finance}}", finance},
		"a destroyed team folder":    {"team_folders: {}\ndestroy: {Finance: finance}", finance},
		"the user folder":            {"folders: {}\nassets: {Note: }", "drafts note"},
		"an asset by name":           {"team_folders: {Finance: {assets: {Costs: }}}", "costs " + finance},
		"an asset by id":             {"team_folders: {Finance: {assets: {Costs: {id: revenue}}}}", finance + " revenue"},
		"an asset by a dead id":      {"team_folders: {Finance: {assets: {Costs: {id: gone}}}}", "costs " + finance},
		"an asset by moved_from":     {"team_folders: {Finance: {assets: {X: {moved_from: Finance/Reports/Margin}}}}", "empty finance margin reports"},
		"another team's folder":      {"team_folders: {New: {folders: {X: {id: west}}}}", "leads q1 sales west west-costs"},
		"the same, with its asset":   {"team_folders: {New: {folders: {X: {moved_from: Sales/Leads/West, assets: {Costs: }}}}}", "leads q1 sales west west-costs"},
		"another team's asset":       {"team_folders: {New: {assets: {X: {id: west-costs}}}}", "leads sales west west-costs"},
		"a namesake in another team": {"team_folders: {New: {folders: {West: }}}", ""},
	} {
		t.Run(name, func(t *testing.T) {
			// Finance grants nothing here, so that no plan changes what its assets inherit.
			r := newRig(t, treeOf(t, strings.Replace(twoTeams, "group:finance@example.com", "", 1)), sandbox.Options{})
			if _, err := r.Read(t.Context(), treeOf(t, test.tree)); err != nil {
				t.Fatal(err)
			}
			if got := r.policiesRead(); got != test.want {
				t.Errorf("read the policies of %q, want %q", got, test.want)
			}
		})
	}
}

func (r *rig) policiesRead() string {
	var ids []string
	for _, call := range r.called(":getIamPolicy") {
		_, id, _ := strings.Cut(strings.TrimSuffix(call, ":getIamPolicy"), "/")
		ids = append(ids, id)
	}
	slices.Sort(ids)
	return strings.Join(ids, " ")
}

func TestWhatAnInterruptedApplyLeftIsRead(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	r.byHand("PATCH", "folders/east?updateMask=displayName", `{"displayName":"`+reserved.Holding("empty")+`"}`)
	r.byHand("PATCH", "repositories/costs?updateMask=displayName", `{"displayName":"`+reserved.Parked("asset", "New/X")+`"}`)
	if _, err := r.Read(t.Context(), treeOf(t, "team_folders: {New: }")); err != nil {
		t.Fatal(err)
	}
	if got, want := r.policiesRead(), "costs east empty finance leads reports sales"; got != want {
		t.Errorf("read the policies of %q, want %q", got, want)
	}
}

func TestAccountsCoverTheTreeAndLiveGrants(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{Aliases: map[string]string{"group:finance@example.com": "group:Finance@Example.com"}})
	live, err := r.Read(t.Context(), treeOf(t, `
ignore: {principals: [domain:example.com]}
team_folders: {Finance: {grants: {roles/dataform.codeViewer: [Bob@example.com, allUsers]}}}`))
	if err != nil {
		t.Fatal(err)
	}
	want := []schema.Account{
		{ID: "allUsers", Name: "allUsers"},
		{ID: "user:ann@example.com", Name: "ann@example.com"},
		{ID: "user:bob@example.com", Name: "bob@example.com"},
		{ID: "domain:example.com", Name: "domain:example.com"},
		{ID: "group:finance@example.com", Name: "group:finance@example.com"},
		{ID: actor, Name: actor},
	}
	if diff := cmp.Diff(want, live.Accounts); diff != "" {
		t.Error(diff)
	}
}

func TestAnyFailedCallFailsTheRead(t *testing.T) {
	desired := treeOf(t, twoTeams)
	for _, status := range []int{http.StatusForbidden, http.StatusNotFound} {
		r := newRig(t, desired, sandbox.Options{PageSize: 2})
		r.plan(desired)
		for n := range r.network.Counts().Reads {
			r := newRig(t, desired, sandbox.Options{PageSize: 2})
			r.network.Set(faults.Fault{Match: endsWith(""), Nth: n + 1, Mode: faults.Refuse, Status: status})
			if live, err := r.Read(t.Context(), desired); err == nil || live != nil {
				t.Errorf("a %d to call %d gave %v, %v", status, n+1, live, err)
			}
		}
	}
}

func TestOddListings(t *testing.T) {
	const listing = "GET folders/empty:queryFolderContents"
	for name, test := range map[string]struct {
		status     int
		body, want string
	}{
		"denied":            {403, `{"error":{"code":403,"message":"No.","status":"PERMISSION_DENIED"}}`, "listing folder Finance/Empty: No. (PermissionDenied)"},
		"broken":            {500, "oops\nagain", "500 Internal Server Error: oops again"},
		"a login page":      {200, "<html>", "makes no sense"},
		"null":              {200, "null", "makes no sense"},
		"a repeated token":  {200, `{"nextPageToken":"again"}`, "in a circle"},
		"a nameless folder": {200, `{"entries":[{"folder":{}}]}`, "makes no sense"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
			r.can(listing, test.status, test.body)
			_, err := r.Read(t.Context(), everything)
			wantError(t, err, test.want)
		})
	}
	t.Run("an unnamed asset and a new kind of thing", func(t *testing.T) {
		r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
		r.can(listing, 200, `{"entries":[{"repository":{"name":"repositories/r1"}},{"dashboard":{}},null]}`)
		live, err := r.Read(t.Context(), treeOf(t, "team_folders: {}"))
		if err != nil {
			t.Fatal(err)
		}
		if got := live.Root.Children[0].Children[0].Children; len(got) != 1 || got[0].Name != "r1" || len(live.Warnings) != 1 {
			t.Errorf("got %+v with the warnings %q", got, live.Warnings)
		}
	})
}

func TestAPinnedTeamFolderIsFoundWhereSearchHidesIt(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{Unknowns: sandbox.Unknowns{SearchNeedsGrant: true}})
	desired := treeOf(t, "team_folders: {Sales: {id: sales}, Old: {id: gone}}")
	live, err := r.Read(t.Context(), desired)
	if err != nil || len(live.Root.Children) != 1 || len(live.Root.Children[0].Children) != 1 {
		t.Errorf("got %+v, %v; want Sales with its folder", live, err)
	}

	r = newRig(t, treeOf(t, twoTeams), sandbox.Options{ProjectRoles: []string{}})
	_, err = r.Read(t.Context(), treeOf(t, "team_folders: {Sales: {id: sales}}"))
	wantError(t, err, "team folder with id sales", "PermissionDenied")
}

func TestLongReadsShowProgress(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	r.timing.newsEvery = 0
	if _, err := r.Read(t.Context(), everything); err != nil {
		t.Fatal(err)
	}
	if !strings.HasPrefix(r.news[0], "listing folders: ") || r.news[len(r.news)-1] != "reading policies: 12 of 12" {
		t.Errorf("progress was %q", r.news)
	}
}

func TestACancelledReadIsAnError(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	r.network.Set(faults.Fault{Match: endsWith(":getIamPolicy"), Nth: 1, Hook: cancel})
	if _, err := r.Read(ctx, everything); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheUserFolderIsOnlyTheActors(t *testing.T) {
	const annsFolder = "folders: {Drafts: {grants: {roles/dataform.admin: ann@example.com}}}"
	asAnn := func() *rig {
		seed := treeOf(t, annsFolder)
		seed.Actor = "ann@example.com"
		return newRig(t, seed, sandbox.Options{})
	}
	_, err := asAnn().Read(t.Context(), treeOf(t, "folders: {}"))
	wantError(t, err, "that of ann@example.com, who created folder ~/Drafts", "run as the actor")

	asAnn().plan(treeOf(t, annsFolder)) // the tree accounts for her grant
	asAnn().plan(treeOf(t, "team_folders: {}"))

	r := newRig(t, treeOf(t, annsFolder), sandbox.Options{})
	r.plan(treeOf(t, "folders: {}"))
	r.caller = "serviceAccount:planner@acme.iam.gserviceaccount.com"
	_, err = r.Read(t.Context(), treeOf(t, "folders: {}"))
	wantError(t, err, "the credentials are those of serviceAccount:planner@")
}
