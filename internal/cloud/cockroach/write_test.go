package cockroach

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const (
	empty      = acting + "folders: {}"
	newFolder  = acting + "folders: {Europe:}"
	newCluster = acting + "clusters:\n  scratch: {plan: BASIC, cloud: GCP, regions: [us-east1]}"
)

func TestEachStepIsOneWrite(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	steps := len(r.plan(after).Steps)
	r.converge(after)
	if writes := r.faults.Counts().Writes; writes != steps || len(r.calls("PUT", "/")) > 0 || len(r.sandbox.Refusals()) > 0 {
		t.Errorf("%d writes for %d steps; %d PUTs; refusals %q", writes, steps, len(r.calls("PUT", "/")), r.sandbox.Refusals())
	}
}

func TestAFaultAtAnyWriteIsOvercome(t *testing.T) {
	clean := newRig(t, before, sandbox.Options{})
	clean.converge(after)
	modes := []faults.Mode{faults.LoseReply, faults.Refuse, faults.Fail, faults.LoseRequest, faults.ReplaceReply}
	if testing.Short() {
		modes = modes[:1]
	}
	for _, mode := range modes {
		for nth := 1; nth <= clean.faults.Counts().Writes; nth++ {
			t.Run(fmt.Sprint(mode, " ", nth), func(t *testing.T) {
				t.Parallel()
				r := newRig(t, before, sandbox.Options{})
				r.faults.Set(faults.Fault{Nth: nth, Mode: mode})
				if mode == faults.Refuse {
					wantError(t, r.applyWith(r.Backend, after), "400", "injected fault")
				}
				r.converge(after)
				if d := cmp.Diff(clean.sandbox.State(), r.sandbox.State()); d != "" || len(r.sandbox.Refusals()) > 0 {
					t.Errorf("refusals %q; state (-clean +faulty):\n%s", r.sandbox.Refusals(), d)
				}
			})
		}
	}
}

func TestGarbledRepliesToWritesAreReadBack(t *testing.T) {
	for _, reply := range []string{"", "{}", "<html>"} {
		r := newRig(t, before, sandbox.Options{})
		steps := len(r.plan(after).Steps)
		r.alter(func(e *exchange) {
			if e.request.Method != http.MethodGet {
				e.reply = reply
			}
		})
		r.converge(after)
		if writes := r.faults.Counts().Writes; writes != steps {
			t.Errorf("reply %q: %d writes for %d steps", reply, writes, steps)
		}
	}
}

func TestACreationIsNeverRepeatedInDoubt(t *testing.T) {
	for _, tree := range []string{newFolder, newCluster} {
		var r *rig
		afterTheWrite := func(*http.Request) bool { return len(r.calls("POST", "/")) > 0 }
		for want, injected := range map[string][]faults.Fault{
			"may yet take effect":     {{Mode: faults.Fail, Status: http.StatusGatewayTimeout}},
			"reading back failed too": {{Mode: faults.LoseReply}, {Mode: faults.Fail, Match: afterTheWrite}},
		} {
			r = newRig(t, empty, sandbox.Options{})
			step := r.step(tree)
			r.faults.Set(injected...)
			_, err := r.Do(t.Context(), step)
			wantError(t, err, want, "run again")
			if writes := r.faults.Counts().Writes; writes != 1 || !errors.Is(err, transport.ErrOutcomeUnknown) {
				t.Errorf("%d writes, error %v", writes, err)
			}
		}
	}
}

func TestALaggingListDoesNotCauseASecondCluster(t *testing.T) {
	r := newRig(t, empty, sandbox.Options{})
	step := r.step(newCluster)
	r.faults.Set(faults.Fault{Mode: faults.LoseReply})
	lag := 2
	r.alter(func(e *exchange) {
		if e.is("GET", routeClusters) && lag > 0 {
			e.reply, lag = `{"clusters":[]}`, lag-1
		}
	})
	id, err := r.Do(t.Context(), step)
	if clusters := r.sandbox.State().Children; err != nil || len(clusters) != 1 || clusters[0].ID != id {
		t.Errorf("id %q, error %v, clusters %+v", id, err, clusters)
	}
}

func TestAWriteThatKeepsFailingIsGivenUp(t *testing.T) {
	r := newRig(t, empty, sandbox.Options{})
	r.faults.Set(faults.Fault{Mode: faults.Fail})
	wantError(t, r.applyWith(r.Backend, newFolder), "gave up after 4 tries", "500")
}

func TestRemovingWhatIsAlreadyGoneSucceeds(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	steps := r.plan(after).Steps
	r.converge(after)
	for _, step := range steps {
		if step.Action == schema.ActionDelete || step.Action == schema.ActionRevoke {
			if _, err := r.Do(t.Context(), step); err != nil {
				t.Errorf("%s %s: %v", step.Action, step.Path, err)
			}
		}
	}
}

func TestSomeoneElsesFolderIsNotTakenForOurs(t *testing.T) {
	r := newRig(t, empty, sandbox.Options{})
	step := r.step(newFolder)
	r.converge(newFolder)
	_, err := r.Do(t.Context(), step)
	wantError(t, err, "already exists")
}

func TestAReadOnlyBackendSendsNoWrite(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	result := reconcile.Apply(t.Context(), connect(t, r.faults, Config{Rate: new(0.0), ReadOnly: true}), r.plan(after).Steps, nil)
	if !errors.Is(result.Err(), transport.ErrReadOnly) || len(result.Done) > 0 || r.faults.Counts().Writes > 0 {
		t.Errorf("result %+v, calls %+v", result, r.faults.Counts())
	}
}

func TestCancellingSeesASentWriteThroughAndSendsNoOther(t *testing.T) {
	r := newRig(t, empty, sandbox.Options{})
	step := r.step(newFolder)
	ctx, cancel := context.WithCancel(t.Context())
	r.faults.Set(faults.Fault{Hook: cancel})
	if id, err := r.Do(ctx, step); err != nil || id != r.node("Europe").ID {
		t.Errorf("id %q, error %v", id, err)
	}
	if _, err := r.Do(ctx, step); !errors.Is(err, context.Canceled) || r.faults.Counts().Writes != 1 {
		t.Errorf("error %v, calls %+v", err, r.faults.Counts())
	}
}

func TestStepsWithoutTheirIDsAreNotSent(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	for _, change := range []diff.Change{
		{Action: schema.ActionCreate, Ref: diff.Ref{Kind: schema.Folder}, Name: "Child", Parent: diff.Ref{Kind: schema.Folder}},
		{Action: schema.ActionDelete, Ref: diff.Ref{Kind: schema.Folder}},
		{Action: schema.ActionDelete, Ref: diff.Ref{Kind: schema.Cluster, ID: ".."}},
		{Action: schema.ActionGrant, Ref: diff.Ref{Kind: schema.Folder}, Role: clusterAdmin, PrincipalID: "a"},
		{Action: schema.ActionRename, Ref: diff.Ref{Kind: schema.Cluster, ID: "a"}},
	} {
		_, err := r.Do(t.Context(), reconcile.Step{Change: change})
		wantError(t, err, "make a new plan")
	}
	if counts := r.faults.Counts(); counts != (faults.Counts{}) {
		t.Errorf("calls: %+v", counts)
	}
}
