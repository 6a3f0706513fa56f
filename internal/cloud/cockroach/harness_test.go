package cockroach

import (
	"bytes"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const (
	testKey = "CCDB1_0123456789abcdefGHIJKL_theSecretPartOfTheKeyHasFortyCharacters0"
	header  = "version: 1\nbackend: cockroach\n"
	acting  = header + "actor: serviceAccount:orgtree\n"
)

// before and after differ by every action on every kind.
const (
	before = acting + `
teams:
  Engineers: [ann@example.com, bob@example.com]
grants:
  ORG_ADMIN: [ann@example.com]
  BILLING_VIEWER: [bob@example.com]
folders:
  Payments:
    labels: {team: pay}
    grants:
      CLUSTER_DEVELOPER: [group:Engineers, serviceAccount:ci]
    folders:
      Prod:
        clusters:
          pay-prod: {plan: STANDARD, vcpus: 4, grants: {CLUSTER_MONITOR: bob@example.com}}
      Legacy:
        clusters:
          pay-old: {id: 6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40}
          pay-big: {plan: ADVANCED, cloud: AWS, regions: {us-east-1: 3}, vcpus: 4, storage_gib: 100}
      Tools:
`
	after = acting + `
grants:
  ORG_ADMIN: [ann@example.com]
  BILLING_COORDINATOR: [bob@example.com]
folders:
  Payments:
    labels: {}
    grants:
      CLUSTER_DEVELOPER: [group:Engineers]
    folders:
      Production:
        moved_from: Payments/Prod
        clusters:
          pay-prod: {vcpus: 2, delete_protection: true}
          pay-big: {vcpus: 8, storage_gib: 200}
  Tooling:
    moved_from: Payments/Tools
  Europe:
    labels: {region: eu}
    grants:
      FOLDER_MOVER: ann@example.com
    clusters:
      pay-europe:
        plan: BASIC
        cloud: GCP
        regions: [europe-west1]
        grants: {CLUSTER_ADMIN: serviceAccount:ci}
destroy:
  pay-old: 6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40
`
)

// A rig is a backend and a sandbox, with a wire between them that tests can tap.
type rig struct {
	*Backend
	t       *testing.T
	sandbox *sandbox.Server
	faults  *faults.Injector

	mu        sync.Mutex
	exchanges []exchange
	tamper    func(*exchange)
}

type exchange struct {
	request *http.Request
	sent    string
	status  int
	reply   string
}

func (e exchange) is(method, path string) bool {
	return e.request.Method == method && strings.HasPrefix(e.request.URL.Path, path)
}

func newRig(t *testing.T, seed string, opts sandbox.Options) *rig {
	t.Helper()
	return newRigFrom(t, load(t, seed), opts)
}

func newRigFrom(t *testing.T, seed *schema.Tree, opts sandbox.Options) *rig {
	t.Helper()
	server, err := sandbox.New(seed, opts)
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{t: t, sandbox: server}
	r.faults = faults.New(http.HandlerFunc(r.tap), faults.Options{})
	r.Backend = connect(t, r.faults, Config{Rate: new(0.0)})
	return r
}

func connect(t *testing.T, handler http.Handler, cfg Config) *Backend {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	cfg.Endpoint, cfg.APIKey = server.URL, testKey
	backend, err := New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return backend
}

func (r *rig) tap(w http.ResponseWriter, req *http.Request) {
	sent, _ := io.ReadAll(req.Body)
	req.Body = io.NopCloser(bytes.NewReader(sent))
	reply := httptest.NewRecorder()
	r.sandbox.ServeHTTP(reply, req)

	e := exchange{req, string(sent), reply.Code, reply.Body.String()}
	r.mu.Lock()
	if r.tamper != nil {
		r.tamper(&e)
	}
	r.exchanges = append(r.exchanges, e)
	r.mu.Unlock()
	maps.Copy(w.Header(), reply.Header())
	w.WriteHeader(e.status)
	_, _ = io.WriteString(w, e.reply)
}

// alter changes the sandbox's replies from now on.
func (r *rig) alter(tamper func(*exchange)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tamper = tamper
}

// calls returns the exchanges so far with a method and a path prefix.
func (r *rig) calls(method, path string) []exchange {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.exchanges), func(e exchange) bool { return !e.is(method, path) })
}

// as returns a backend whose key is another principal's.
func (r *rig) as(principal schema.Principal) *Backend {
	return connect(r.t, r.sandbox.As(principal), Config{Rate: new(0.0)})
}

func load(t *testing.T, text string) *schema.Tree {
	t.Helper()
	tree, err := schema.LoadFS(fstest.MapFS{"tree.yaml": {Data: []byte(text)}}, "tree.yaml", Rules())
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

func (r *rig) read(tree string) *schema.Live {
	r.t.Helper()
	live, err := r.Read(r.t.Context(), load(r.t, tree))
	if err != nil {
		r.t.Fatal(err)
	}
	return live
}

func (r *rig) plan(tree string) *reconcile.Plan {
	r.t.Helper()
	d, err := diff.Compare(load(r.t, tree), r.read(tree))
	if err != nil {
		r.t.Fatal(err)
	}
	plan := reconcile.Order(d)
	if len(plan.Blocked) > 0 {
		r.t.Fatalf("the plan is blocked: %q", plan.Blocked)
	}
	return plan
}

// wantFindings expects the plan for tree to have one finding of the code for each part of a message.
func (r *rig) wantFindings(tree string, code schema.Code, parts ...string) {
	r.t.Helper()
	d, err := diff.Compare(load(r.t, tree), r.read(tree))
	if d == nil {
		r.t.Fatal(err)
	}
	if err == nil {
		d = &reconcile.Order(d).Diff
	}
	found := slices.DeleteFunc(slices.Clone(d.Findings), func(f schema.Finding) bool { return f.Code != code })
	if !slices.EqualFunc(found, parts, func(f schema.Finding, part string) bool { return strings.Contains(f.Message, part) }) {
		r.t.Errorf("want findings of code %s with %q, got %v", code, parts, d.Findings)
	}
}

// step returns the only step of the plan for tree.
func (r *rig) step(tree string) reconcile.Step {
	r.t.Helper()
	steps := r.plan(tree).Steps
	if len(steps) != 1 {
		r.t.Fatalf("want one step, got %+v", steps)
	}
	return steps[0]
}

// applyWith plans tree, and carries the plan out through a backend.
func (r *rig) applyWith(backend *Backend, tree string) error {
	r.t.Helper()
	return reconcile.Apply(r.t.Context(), backend, r.plan(tree).Steps, nil).Err()
}

// converge applies tree, and expects nothing to be left.
func (r *rig) converge(tree string) {
	r.t.Helper()
	if err := r.applyWith(r.Backend, tree); err != nil {
		r.t.Fatal(err)
	}
	r.wantNothingLeft(tree)
}

func (r *rig) wantNothingLeft(tree string) {
	r.t.Helper()
	if plan := r.plan(tree); len(plan.Changes)+len(plan.Unlisted) > 0 {
		r.t.Fatalf("changes are left: %+v, unlisted: %+v", plan.Changes, plan.Unlisted)
	}
}

func (r *rig) node(path schema.Path) *schema.Node {
	for p, n := range r.sandbox.State().All() {
		if p == path {
			return n
		}
	}
	return nil
}

func onPath(path string) func(*http.Request) bool {
	return func(r *http.Request) bool { return r.URL.Path == path }
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("want an error with %q, got none", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("want an error with %q, got: %v", part, err)
		}
	}
}
