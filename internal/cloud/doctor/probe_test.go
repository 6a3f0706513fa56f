package doctor_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/orgtree/orgtree/internal/cloud"
	bigquerysandbox "github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	cockroachsandbox "github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/doctor"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

type service interface {
	http.Handler
	State() *schema.Node
}

// A lab is a sandbox to probe, behind a network that tests can interfere with.
type lab struct {
	t       *testing.T
	seed    *schema.Tree
	service service
	network http.Handler
}

func newLab[S service, Options any](t *testing.T, fixture string, start func(*schema.Tree, Options) (S, error), opts Options) *lab {
	seed, err := schema.Load("../../../fixtures/"+fixture+"/live.yaml", cloud.Rules()...)
	if err != nil {
		t.Fatal(err)
	}
	s, err := start(seed, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("COCKROACH_API_KEY", "key")
	t.Setenv("GOOGLE_OAUTH_ACCESS_TOKEN", "token")
	return &lab{t, seed, s, s}
}

func cockroachLab(t *testing.T) *lab {
	return newLab(t, "acme", cockroachsandbox.New, cockroachsandbox.Options{})
}

func bigQueryLab(t *testing.T) *lab {
	return newLab(t, "bigquery", bigquerysandbox.New, bigquerysandbox.Options{})
}

// probe returns the checks that are not ok. The service must end as it began.
func (l *lab) probe(ctx context.Context) (doubts []string, err error) {
	l.t.Helper()
	before := l.service.State()
	doubts, err = l.run(ctx)
	if d := cmp.Diff(before, l.service.State(), cmpopts.EquateEmpty()); d != "" {
		l.t.Fatalf("the probe ended with %v, and changed the service (-before +after):\n%s", err, d)
	}
	return doubts, err
}

func (l *lab) connect() reconcile.Backend {
	server := httptest.NewServer(l.network)
	l.t.Cleanup(server.Close)
	backend, err := (&cloud.Connector{Endpoint: server.URL, Rate: "0"}).Backend(l.t.Context(), l.seed)
	if err != nil {
		l.t.Fatal(err)
	}
	return backend
}

func (l *lab) run(ctx context.Context) (doubts []string, err error) {
	backend := l.connect()
	err = backend.(capability.Doctor).Probe().Run(ctx, backend, func(check doctor.Check) {
		if check.Grade != doctor.OK {
			doubts = append(doubts, check.Topic+": "+check.Found)
		}
	})
	return doubts, err
}

func (l *lab) wantDoubts(starts ...string) {
	l.t.Helper()
	doubts, err := l.probe(l.t.Context())
	if err != nil || !slices.EqualFunc(doubts, starts, strings.HasPrefix) {
		l.t.Errorf("got %v and\n%s\nwant\n%s", err, strings.Join(doubts, "\n"), strings.Join(starts, "\n"))
	}
}

// answer has the network reply to some calls in the service's place.
func (l *lab) answer(call string, status int, body string) {
	next := l.network
	l.network = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !strings.HasPrefix(r.Method+" "+r.URL.Path, call) {
			next.ServeHTTP(w, r)
			return
		}
		w.WriteHeader(status)
		_, _ = w.Write([]byte(body))
	})
}

func TestEveryAssumptionHoldsInTheSandboxes(t *testing.T) {
	cockroachLab(t).wantDoubts()
	bigQueryLab(t).wantDoubts()
}

func TestTheProbeNoticesEachWayInWhichBigQueryMayDiffer(t *testing.T) {
	// With no role on the project but the one to create, a careless probe would lock itself out.
	opts := bigquerysandbox.Options{ProjectRoles: []string{"roles/dataform.teamFolderCreator"}}
	newLab(t, "bigquery", bigquerysandbox.New, opts).wantDoubts()

	opts.Unknowns = bigquerysandbox.Unknowns{
		TeamFolderIsNoLevel: true, SizeIsShallow: true, NamesIgnoreCase: true, RefusesTeamToUser: true,
		PollNeedsProject: true, ConfinesTeamRoles: true, KeepsLastAdmin: true, ListingLag: time.Hour,
	}
	newLab(t, "bigquery", bigquerysandbox.New, opts).wantDoubts(
		"Wrong: Listings", "Wrong: Sibling", "Wrong: The team folder counts", "Wrong: Team roles", "Wrong: A folder's last admin",
		"Wrong: The caller can poll", "Wrong: Objects can move", "Wrong: The 100 resources",
	)
}

func TestTheProbeTellsAWrongAssumptionFromOneThatItCouldNotTest(t *testing.T) {
	l := cockroachLab(t)
	l.answer("PATCH /api/v1/folders", 403, "")
	l.answer("GET /api/v1/auditlogevents", 200, `{"entries":[{"action":"AUDIT_LOG_ACTION_CREATE_FOLDER","payload":"text","created_at":"`+time.Now().Format(time.RFC3339)+`"}]}`)
	l.answer("GET /api/v1/users", 400, "")
	l.answer("GET /api/scim", 404, "")
	l.wantDoubts("Unsettled: Sibling", "Wrong: An audit entry", "Wrong: An unknown email", "Unsettled: SCIM")
}

func TestABigQueryViewerIsToldThatItCannotApply(t *testing.T) {
	l := newLab(t, "bigquery", bigquerysandbox.New, bigquerysandbox.Options{ProjectRoles: []string{"roles/dataform.viewer"}})
	checks := l.connect().(capability.Doctor).Examine(t.Context(), l.seed)
	if last := checks[len(checks)-1]; last.Grade != doctor.Note || !strings.Contains(last.Next, "roles/dataform.admin") {
		t.Errorf("got %+v", checks)
	}
	if _, err := l.probe(t.Context()); err == nil || !strings.Contains(err.Error(), "could not create team folder") {
		t.Errorf("got %v", err)
	}
}

func isWrite(r *http.Request) bool {
	return r.Method != http.MethodGet && !strings.HasSuffix(r.URL.Path, ":testIamPermissions")
}

func TestAnInterruptedProbeLeavesNothing(t *testing.T) {
	// Past these writes a probe only fills one folder, or is already cleaning up.
	for writes, start := range map[int32]func(*testing.T) *lab{5: cockroachLab, 35: bigQueryLab} {
		for nth := int32(1); nth <= writes; nth += int32(effort.Pick(1+int(writes)/20, 1)) {
			l, seen := start(t), new(atomic.Int32)
			ctx, interrupt := context.WithCancel(t.Context())
			l.network = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				if isWrite(r) && seen.Add(1) == nth {
					interrupt()
				}
				l.service.ServeHTTP(w, r)
			})
			if _, err := l.probe(ctx); err == nil || err.Error() != "the probe was interrupted" {
				t.Errorf("interrupted at write %d: %v", nth, err)
			}
			interrupt()
		}
	}
}

func TestAProbeWhoseRepliesAreLostLeavesNothing(t *testing.T) {
	for _, start := range []func(*testing.T) *lab{cockroachLab, bigQueryLab} {
		l := start(t)
		network := faults.New(l.service, faults.Options{IsRead: func(r *http.Request) bool { return !isWrite(r) }})
		network.Set(faults.Fault{Mode: faults.LoseReply})
		l.network = network
		if _, err := l.probe(t.Context()); err != nil {
			t.Error(err)
		}
	}
}

func TestWhatCannotBeRemovedIsNamed(t *testing.T) {
	l := cockroachLab(t)
	l.answer("DELETE", 403, "")
	if _, err := l.run(t.Context()); err == nil || !strings.Contains(err.Error(), "could not remove 3 of its folders, among them "+doctor.ScratchPrefix) {
		t.Errorf("got %v", err)
	}
}
