package bigquery

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func (r *rig) creation(kind schema.Kind, parent schema.Path, name string) diff.Change {
	return diff.Change{Action: schema.ActionCreate, Ref: diff.Ref{Kind: kind, Path: parent.Child(name)}, Parent: r.ref(parent), Name: name}
}

func (r *rig) renaming(path schema.Path, name string) diff.Change {
	return diff.Change{Action: schema.ActionRename, Ref: r.ref(path), Name: name}
}

func (r *rig) moving(path, destination schema.Path) diff.Change {
	return diff.Change{Action: schema.ActionMove, Ref: r.ref(path), Parent: r.ref(destination)}
}

func (r *rig) deletion(path schema.Path) diff.Change {
	return diff.Change{Action: schema.ActionDelete, Ref: r.ref(path)}
}

func (r *rig) access(action schema.Action, path schema.Path, role string, principal schema.Principal) diff.Change {
	return diff.Change{Action: action, Ref: r.ref(path), Role: role, Principal: principal}
}

// A stepCase is a change to twoTeams, and how to tell that it was made.
type stepCase struct {
	change diff.Change
	made   func(id string) bool
}

func (r *rig) everyKindOfStep() map[string]stepCase {
	created := func(path schema.Path) func(string) bool {
		return func(id string) bool { return r.node(path) != nil && r.node(path).ID == id }
	}
	has := func(path schema.Path) func(string) bool { return func(string) bool { return r.node(path) != nil } }
	grants := func(path schema.Path, n int) func(string) bool {
		return func(string) bool { return len(r.node(path).Grants) == n }
	}
	const revenue = "Finance/Reports/Revenue"
	return map[string]stepCase{
		"create a team folder":      {r.creation(schema.TeamFolder, "", "Legal"), created("Legal")},
		"create a folder":           {r.creation(schema.Folder, "Finance", `a/b "c" é?`), created(`Finance/a\/b "c" é?`)},
		"create in the user folder": {r.creation(schema.Folder, "~", "Ideas"), created("~/Ideas")},
		"rename a team folder":      {r.renaming("Finance", "Money"), has("Money/Reports")},
		"rename a folder":           {r.renaming("Finance/Reports", "Books"), has("Finance/Books")},
		"rename an asset":           {r.renaming(revenue, "Income"), has("Finance/Reports/Income")},
		"move a folder":             {r.moving("Finance/Reports", "Sales"), has("Sales/Reports/Costs")},
		"move an asset":             {r.moving(revenue, "Sales/Leads"), has("Sales/Leads/Revenue")},
		"move to the user folder":   {r.moving(revenue, "~"), has("~/Revenue")},
		"delete":                    {r.deletion("Finance/Empty"), func(string) bool { return r.node("Finance/Empty") == nil }},
		"grant":                     {r.access(schema.ActionGrant, "Finance", viewer, "bob@example.com"), grants("Finance", 2)},
		"revoke":                    {r.access(schema.ActionRevoke, revenue, viewer, "ann@example.com"), grants(revenue, 0)},
	}
}

// forEveryKindOfStep gives each step a sandbox of its own.
func forEveryKindOfStep(t *testing.T, test func(t *testing.T, r *rig, step stepCase)) {
	seed := treeOf(t, twoTeams)
	for name, step := range newRig(t, seed, sandbox.Options{}).everyKindOfStep() {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, seed, sandbox.Options{})
			step.made = r.everyKindOfStep()[name].made
			test(t, r, step)
		})
	}
}

func TestAStepSurvivesOneFailure(t *testing.T) {
	for mode, wantWrites := range map[faults.Mode]int{"": 1, faults.LoseReply: 1, faults.ReplaceReply: 1, faults.Fail: 2, faults.LoseRequest: 2} {
		t.Run(string(mode), func(t *testing.T) {
			forEveryKindOfStep(t, func(t *testing.T, r *rig, step stepCase) {
				r.network.Set(faults.Fault{Nth: 1, Mode: mode})
				id := r.mustDo(step.change)
				if writes := r.network.Counts().Writes; !step.made(id) || writes != wantWrites {
					t.Errorf("made: %v, with %d writes; want %d", step.made(id), writes, wantWrites)
				}
				r.wantNoRefusals()
			})
		})
	}
}

func TestAStepThatKeepsFailingIsAnError(t *testing.T) {
	forEveryKindOfStep(t, func(t *testing.T, r *rig, step stepCase) {
		r.network.Set(faults.Fault{Mode: faults.Fail})
		if id, err := r.do(step.change); !errors.Is(err, transport.ErrOutcomeUnknown) || step.made(id) {
			t.Errorf("got %v", err)
		}
	})
}

func TestARefusalIsFinal(t *testing.T) {
	forEveryKindOfStep(t, func(t *testing.T, r *rig, step stepCase) {
		// Not Google's 404, so it does not mean that a folder is gone.
		r.network.Set(faults.Fault{Mode: faults.Refuse, Status: http.StatusNotFound})
		_, err := r.do(step.change)
		wantError(t, err, "injected fault")
		if writes := r.network.Counts().Writes; writes != 1 {
			t.Errorf("sent %d writes", writes)
		}
	})
}

func TestNoWriteLeavesWhenReadOnlyOrCancelled(t *testing.T) {
	forEveryKindOfStep(t, func(t *testing.T, r *rig, step stepCase) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := r.Do(ctx, reconcile.Step{Change: step.change}); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled: got %v", err)
		}
		r.reconnect(Config{ReadOnly: true})
		if _, err := r.do(step.change); !errors.Is(err, transport.ErrReadOnly) {
			t.Errorf("read-only: got %v", err)
		}
		if writes := r.network.Counts().Writes; writes != 0 {
			t.Errorf("sent %d writes", writes)
		}
	})
}

func TestAWriteUnderWayIsSeenThrough(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	r.network.Set(faults.Fault{Hook: cancel})
	id, err := r.Do(ctx, reconcile.Step{Change: r.creation(schema.Folder, "Finance", "New")})
	if err != nil || id != r.ref("Finance/New").ID {
		t.Errorf("got %q, %v", id, err)
	}
}

func TestMalformedStepsAreNotSent(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	folder, asset := r.ref("Finance/Empty"), r.ref("Finance/Reports/Costs")
	unborn := diff.Ref{Kind: schema.Folder, Path: "Finance/New"}
	for name, change := range map[string]diff.Change{
		"a move without a destination":      {Action: schema.ActionMove, Ref: folder},
		"a move to a folder without id":     {Action: schema.ActionMove, Ref: asset, Parent: unborn},
		"a move to the project":             r.moving("Finance/Empty", ""),
		"a move of a team folder":           r.moving("Sales", "Finance"),
		"a creation in a folder without id": {Action: schema.ActionCreate, Ref: unborn, Parent: unborn, Name: "x"},
		"a folder in the project":           r.creation(schema.Folder, "", "x"),
		"a nested team folder":              r.creation(schema.TeamFolder, "Finance", "x"),
		"a new asset":                       r.creation(schema.Asset, "Finance", "x"),
		"deleting an asset":                 r.deletion("Finance/Reports/Costs"),
		"an id that is a path":              {Action: schema.ActionDelete, Ref: diff.Ref{Kind: schema.Folder, ID: "../repositories/costs"}},
		"a rename to nothing":               r.renaming("Finance/Reports/Costs", ""),
		"a grant on the user folder":        r.access(schema.ActionGrant, "~", viewer, "ann@example.com"),
		"a grant to nobody":                 r.access(schema.ActionGrant, "Finance", viewer, ""),
		"an update":                         {Action: schema.ActionUpdate, Ref: folder},
	} {
		if _, err := r.do(change); err == nil || len(r.called("")) > 0 {
			t.Fatalf("%s: got %v after the calls %q", name, err, r.called(""))
		}
	}
}

func TestALaggingListingCausesNoTwin(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{Unknowns: sandbox.Unknowns{ListingLag: time.Hour}})
	r.network.Set(faults.Fault{Nth: 1, Mode: faults.LoseReply})
	_, err := r.do(r.creation(schema.Folder, "Finance/Empty", "New"))
	wantError(t, err, "AlreadyExists")
	if made := r.node("Finance/Empty").Children; len(made) != 1 {
		t.Errorf("made %d folders", len(made))
	}
}

func TestRenamingKeepsAnAssetsType(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	r.mustDo(r.renaming("Finance/Reports/Costs", "Spend"))
	if reply := r.byHand("GET", "repositories/costs", ""); !strings.Contains(reply, "single-file-asset-type") {
		t.Errorf("the asset is now %s", reply)
	}
}

func TestDeletingNeverEscalates(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	before := r.sandbox.State()
	_, err := r.do(r.deletion("Finance/Reports"))
	wantError(t, err, "not empty")
	if calls := r.called(""); !slices.Equal(calls, []string{"DELETE folders/reports"}) || !cmp.Equal(before, r.sandbox.State()) {
		t.Errorf("made the calls %q", calls)
	}
	gone := r.deletion("Finance/Empty")
	r.mustDo(gone)
	r.mustDo(gone)
}

func TestMovesAreAwaited(t *testing.T) {
	slow := sandbox.Options{MoveTime: 60 * time.Millisecond}
	blind := slow
	blind.ProjectRoles, blind.PollNeedsProject = []string{}, true
	for name, test := range map[string]struct {
		opts  sandbox.Options
		fault faults.Mode
	}{"by polling": {opts: slow}, "after a lost reply": {slow, faults.LoseReply}, "where polling is denied": {opts: blind}} {
		t.Run(name, func(t *testing.T) {
			seed := treeOf(t, "team_folders: {T: {grants: {roles/dataform.teamFolderOwner: "+actor+"}, folders: {A: , B: }}}")
			r := newRig(t, seed, test.opts)
			r.network.Set(faults.Fault{Nth: 1, Mode: test.fault})
			r.mustDo(r.moving("T/A", "T/B"))
			if r.node("T/B/A") == nil {
				t.Error("the step ended before the move did")
			}
		})
	}
}

func TestAQuickMoveCostsNoPause(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	r.timing.firstPause = time.Hour
	r.mustDo(r.moving("Finance/Empty", "Sales"))
	if polls := r.called("operations/"); len(polls) != 1 {
		t.Errorf("polled with %q", polls)
	}
}

func TestAFailedOperationIsAnError(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{Unknowns: sandbox.Unknowns{RefusesInOperation: true}})
	_, err := r.do(r.moving("Finance/Reports/Costs", "Sales/Leads/West"))
	wantError(t, err, `"Costs" is already in use`, "AlreadyExists")
}

func TestSomeoneElsesMoveIsWaitedOut(t *testing.T) {
	for _, unknowns := range []sandbox.Unknowns{{}, {BusyIsAborted: true}, {RefusesInOperation: true}, {BusyIsAborted: true, RefusesInOperation: true}} {
		t.Run(fmt.Sprintf("aborted=%v,later=%v", unknowns.BusyIsAborted, unknowns.RefusesInOperation), func(t *testing.T) {
			r := newRig(t, treeOf(t, twoTeams), sandbox.Options{MoveTime: 20 * time.Millisecond, Unknowns: unknowns})
			move, deletion := r.moving("Finance/Reports", "Sales"), r.deletion("Finance/Empty")
			r.byHand("POST", "folders/east:move", `{"destinationContainingFolder":"`+location+`/teamFolders/sales"}`)
			r.mustDo(move)
			r.byHand("POST", "folders/empty:move", `{"destinationContainingFolder":"`+location+`/teamFolders/sales"}`)
			r.mustDo(deletion)
			if r.node("Sales/Reports") == nil || r.node("Sales/Empty") != nil || len(r.sandbox.Refusals()) < 2 {
				t.Errorf("after the refusals %q, Sales holds %+v", r.sandbox.Refusals(), r.node("Sales").Children)
			}
		})
	}
}

func TestWaitingEnds(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{MoveTime: time.Hour})
	r.timing.patience, r.timing.newsEvery = 5*time.Millisecond, 0
	_, err := r.do(r.moving("Finance/Empty", "Sales"))
	wantError(t, err, "may yet finish", "gave up waiting")
	_, err = r.do(r.moving("Finance/Reports", "Sales"))
	wantError(t, err, "gave up waiting", "busy")
	if !slices.Contains(r.news, "folder Finance/Reports is waiting for another move to end") {
		t.Errorf("progress was %q", r.news)
	}

	r.timing.patience = time.Hour
	ctx, cancel := context.WithCancel(t.Context())
	r.network.Set(faults.Fault{Match: endsWith("folders/reports"), Hook: cancel})
	if _, err := r.Do(ctx, reconcile.Step{Change: r.moving("Finance/Reports", "Sales")}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestMovesArePacedToTheirQuotas(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	r.reconnect(Config{Rate: new(100.0)})
	for kind, path := range map[schema.Kind]schema.Path{schema.Folder: "Finance/Empty", schema.Asset: "Finance/Reports/Costs"} {
		began := time.Now()
		r.mustDo(r.moving(path, "Sales"))
		// With the move just made, these are one more than a minute allows.
		var last time.Duration
		for range Rules().Kinds[kind].MovesPerMinute {
			last = r.movePacers[kind].ReserveN(began, 1).DelayFrom(began)
		}
		if last <= time.Minute || last > 62*time.Second {
			t.Errorf("the first %s move beyond the quota may start after %s", kind, last)
		}
	}
}
