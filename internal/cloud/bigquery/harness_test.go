package bigquery

import (
	"cmp"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const (
	actor    = "serviceAccount:orgtree@acme.iam.gserviceaccount.com"
	location = "projects/acme/locations/us-central1"
	viewer   = "roles/dataform.codeViewer"
	editor   = "roles/dataform.codeEditor"
)

// treeOf loads the body of a tree file.
func treeOf(t testing.TB, body string) *schema.Tree {
	t.Helper()
	return load(t, "version: 1\nbackend: bigquery\nproject: acme\nlocation: us-central1\nactor: "+actor+"\n"+body)
}

func load(t testing.TB, text string) *schema.Tree {
	t.Helper()
	tree, err := schema.LoadFS(fstest.MapFS{"orgtree.yaml": {Data: []byte(text)}}, "orgtree.yaml", Rules())
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

// A rig is a backend that reaches a sandbox through a network that can fail.
type rig struct {
	*Backend
	t       testing.TB
	sandbox *sandbox.Server
	network *faults.Injector
	url     string

	mu    sync.Mutex
	calls []string // "METHOD path", within the location
	// canned replies replace the sandbox's, by call.
	canned map[string]cannedReply
	news   []string
}

type cannedReply struct {
	status int
	body   string
}

func newRig(t testing.TB, seed *schema.Tree, opts sandbox.Options) *rig {
	t.Helper()
	server, err := sandbox.New(seed, opts)
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{t: t, sandbox: server, canned: map[string]cannedReply{}}
	r.network = faults.New(server, faults.Options{IsRead: endsWith(":testIamPermissions")})
	listener := httptest.NewServer(r)
	t.Cleanup(listener.Close)
	r.url = listener.URL
	r.reconnect(Config{})
	return r
}

// reconnect makes a new backend, which is unpaced unless cfg has a rate.
func (r *rig) reconnect(cfg Config) {
	cfg.Project, cfg.Endpoint = "acme", r.url
	cfg.Location, cfg.Token = cmp.Or(cfg.Location, "us-central1"), cmp.Or(cfg.Token, "secret-token")
	if cfg.Rate == nil {
		cfg.Rate = new(0.0)
	}
	cfg.Progress = func(message string) { r.news = append(r.news, message) }
	var err error
	if r.Backend, err = New(r.t.Context(), cfg); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	call := req.Method + " " + strings.TrimPrefix(req.URL.Path, "/v1/"+location+"/")
	r.mu.Lock()
	r.calls = append(r.calls, call)
	reply, isCanned := r.canned[call]
	r.mu.Unlock()
	if !isCanned {
		r.network.ServeHTTP(w, req)
		return
	}
	w.WriteHeader(reply.status)
	_, _ = io.WriteString(w, reply.body)
}

func (r *rig) can(call string, status int, body string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.canned[call] = cannedReply{status, body}
}

// called returns the calls that contain part, sorted.
func (r *rig) called(part string) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	calls := slices.DeleteFunc(slices.Clone(r.calls), func(call string) bool { return !strings.Contains(call, part) })
	slices.Sort(calls)
	return calls
}

// byHand makes a call as the actor would at the console, and returns the reply.
func (r *rig) byHand(method, path, body string) string {
	reply, ok := r.callAs("another-token", method, path, body)
	if !ok {
		r.t.Errorf("%s %s: %s", method, path, reply)
	}
	return reply
}

func (r *rig) callAs(token, method, path, body string) (reply string, ok bool) {
	req := httptest.NewRequest(method, "/v1/"+location+"/"+path, strings.NewReader(body))
	req.Header.Set("Authorization", "Bearer "+token)
	w := httptest.NewRecorder()
	r.sandbox.ServeHTTP(w, req)
	return w.Body.String(), w.Code == http.StatusOK
}

func (r *rig) do(change diff.Change) (id string, err error) {
	return r.Do(r.t.Context(), reconcile.Step{Change: change})
}

func (r *rig) mustDo(change diff.Change) (id string) {
	r.t.Helper()
	id, err := r.do(change)
	if err != nil {
		r.t.Fatalf("%s %s: %v", change.Action, change.Path, err)
	}
	return id
}

// node returns what the sandbox has at path, or nil.
func (r *rig) node(path schema.Path) *schema.Node {
	for at, n := range r.sandbox.State().All() {
		if at == path {
			return n
		}
	}
	return nil
}

func (r *rig) ref(path schema.Path) diff.Ref {
	r.t.Helper()
	n := r.node(path)
	if n == nil {
		r.t.Fatalf("there is nothing at %s", path)
	}
	return diff.Ref{Kind: n.Kind, ID: n.ID, Path: path}
}

func (r *rig) plan(desired *schema.Tree) *reconcile.Plan {
	r.t.Helper()
	live, err := r.Read(r.t.Context(), desired)
	if err != nil {
		r.t.Fatal(err)
	}
	d, err := diff.Compare(desired, live)
	if err != nil {
		r.t.Fatal(err)
	}
	plan := reconcile.Order(d)
	if len(plan.Blocked) > 0 {
		r.t.Fatalf("the plan is blocked: %q", plan.Blocked)
	}
	return plan
}

// converge applies desired, and checks that this took one run and no refusal.
func (r *rig) converge(desired *schema.Tree) *reconcile.Plan {
	r.t.Helper()
	plan := r.plan(desired)
	if err := r.Preflight(r.t.Context(), plan); err != nil {
		r.t.Fatal(err)
	}
	if err := reconcile.Apply(r.t.Context(), r, plan.Steps, nil).Err(); err != nil {
		r.t.Fatal(err)
	}
	r.wantNoRefusals()
	if steps := r.plan(desired).Steps; len(steps) > 0 {
		r.t.Fatalf("the next plan has %d steps, the first to %s %s", len(steps), steps[0].Action, steps[0].Path)
	}
	return plan
}

func (r *rig) wantNoRefusals() {
	r.t.Helper()
	if refusals := r.sandbox.Refusals(); len(refusals) > 0 {
		r.t.Errorf("refused calls: %q", refusals)
	}
}

func endsWith(suffix string) func(*http.Request) bool {
	return func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, suffix) }
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}
