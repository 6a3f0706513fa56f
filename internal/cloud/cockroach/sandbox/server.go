// Package sandbox imitates the CockroachDB Cloud API for one organization, in
// memory. It shares no types, constants or rules with the client or the
// planner, so that it can judge them.
package sandbox

import (
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/orgtree/orgtree/schema"
)

// Options choose among the ways that the service behaves, or might. The zero
// value is a quick and forgiving server.
type Options struct {
	// Key, if not empty, is the only API key that is accepted.
	Key string
	// Issuer, if not nil, is the only signer whose JWTs are accepted.
	Issuer *Issuer
	// Latency delays every call.
	Latency time.Duration
	// Rate, if not zero, is the most calls accepted in any one second.
	Rate int
	// MaxPageSize, if not zero, caps the items in one page of any list.
	MaxPageSize int
	// CreateTime is how long a new cluster is CREATING, and LockTime how long a
	// resized one is LOCKED.
	CreateTime, LockTime time.Duration
	// Continuum gives the organization editions in place of plans, as an edition
	// in the seed does too. The seed's plans are migrated.
	Continuum bool
	// NoPlanTranslation ignores the header by which a client asks a Continuum
	// organization to take a plan for its edition.
	NoPlanTranslation bool
	// OldVersionOnly refuses every API version but 2024-09-16.
	OldVersionOnly bool
	// FailedCreations is how many new clusters end as CREATION_FAILED before one succeeds.
	FailedCreations int
	// NoSCIM takes away the lists of people and groups.
	NoSCIM bool
	// SkipRoles makes the role list, in pages of at most 100, pass over some
	// principals at the start of each page after the first.
	SkipRoles bool
	// KeepOrphanGrants keeps reporting the grants on deleted objects.
	KeepOrphanGrants bool
	// AfterWrite is called with the new state after each change, in order. It
	// must not call the Server.
	AfterWrite func(state *schema.Node)
}

// A Server is an organization and the HTTP API to it.
type Server struct {
	opts   Options
	seed   *schema.Tree
	limits schema.Limits
	mux    *http.ServeMux
	actor  *account
	// accounts and their ids never change; only their grants do.
	accounts     map[schema.Principal]*account
	accountsByID map[string]*account

	mu        sync.Mutex
	root      *object
	objects   map[string]*object // by id, deleted ones too
	arrivals  []time.Time        // of the calls accepted in the last second
	log       []auditEntry       // oldest first
	refusals  []string
	creations int // of clusters
}

// New returns a server whose organization is as seed describes it.
//
// Its principals are those that seed names anywhere, and a team with the name
// of a group lists that group's members. Calls are made as seed.Actor, who holds
// ORG_ADMIN, CLUSTER_ADMIN and FOLDER_ADMIN if seed gives it no role on the
// organization. With no actor, the caller is the service account "sandbox",
// which may do anything although no list shows that it can.
func New(seed *schema.Tree, opts Options) (*Server, error) {
	s := &Server{
		opts:         opts,
		seed:         seed,
		mux:          http.NewServeMux(),
		accounts:     map[schema.Principal]*account{},
		accountsByID: map[string]*account{},
		objects:      map[string]*object{},
	}
	if err := s.plant(seed); err != nil {
		return nil, err
	}
	s.addRoutes()
	return s, nil
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.serve(w, r, s.actor) }

// As returns the API as another of the organization's principals sees it.
func (s *Server) As(principal schema.Principal) http.Handler {
	caller := s.accounts[principal]
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { s.serve(w, r, caller) })
}

// PrincipalID returns a principal's id, or "" if the organization lacks it.
func (s *Server) PrincipalID(principal schema.Principal) string {
	if a := s.accounts[principal]; a != nil {
		return a.id
	}
	return ""
}

// State returns a copy of the true state: ids, settings and direct grants
// other than ORG_MEMBER. Children and grants are sorted.
func (s *Server) State() *schema.Node {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.state()
}

// Refusals describes every call that was refused for breaking a rule or for
// lack of a role. Throttled calls, locked clusters and reads of what does not
// exist are not among them.
func (s *Server) Refusals() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.refusals)
}
