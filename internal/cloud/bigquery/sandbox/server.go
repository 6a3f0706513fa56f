// Package sandbox imitates the part of the Dataform API that serves BigQuery's
// folders. It shares no type, rule or constant with the client or the planner,
// so that tests against it do not merely agree with themselves.
package sandbox

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/orgtree/orgtree/schema"
)

// A Server is one location of one project.
type Server struct {
	opts     Options
	project  string
	location string // projects/P/locations/L

	actor      *user
	colleagues []*user
	limits     schema.Limits

	mu             sync.Mutex
	root           *object // holds the team folders
	seededUserRoot bool
	objects        map[string]*object // by "collection/id"
	usedIDs        map[string]bool
	folderCount    int
	operations     map[string]*operation
	running        []*operation
	quotas         quotas
	refusals       []string
}

// New returns a sandbox that holds what seed describes. The seed's user folder
// is its actor's.
func New(seed *schema.Tree, opts Options) (*Server, error) {
	if seed.Project == "" || seed.Location == "" {
		return nil, errors.New("a BigQuery sandbox needs a tree with a project and a location")
	}
	opts.MoveSize = cmp.Or(opts.MoveSize, 100)
	opts.PageSize = cmp.Or(opts.PageSize, 50)
	opts.CreatorRole = cmp.Or(opts.CreatorRole, adminRole)
	if opts.ProjectRoles == nil {
		opts.ProjectRoles = []string{adminRole}
	}
	actor := User{Member: memberOf(cmp.Or(seed.Actor, "sandbox@example.com")), Groups: opts.Groups, ProjectRoles: opts.ProjectRoles}
	s := &Server{
		opts:     opts,
		project:  seed.Project,
		location: "projects/" + seed.Project + "/locations/" + seed.Location,
		actor:    newUser(actor, "~"),
		limits: schema.Limits{
			Depth:    cmp.Or(seed.Limits.Depth, 5),
			Folders:  cmp.Or(seed.Limits.Folders, schema.Unlimited),
			Children: cmp.Or(seed.Limits.Children, schema.Unlimited),
		},
		root:       &object{},
		objects:    map[string]*object{},
		usedIDs:    map[string]bool{},
		operations: map[string]*operation{},
		quotas:     newQuotas(),
	}
	for _, colleague := range opts.Colleagues {
		s.colleagues = append(s.colleagues, newUser(colleague, "~"+emailOf(colleague.Member)))
	}
	if seed.Root != nil {
		if err := s.seed(s.root, seed.Root.Children); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Refusals returns every call that was refused for breaking a rule or a quota,
// or for want of a permission.
func (s *Server) Refusals() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.refusals)
}

// A call is a request with its path taken apart.
type call struct {
	label          string // the method and the path within the location
	caller         *user
	collection, id string
	query          url.Values
	body           []byte
	target         *object // nil unless the path names an object
}

// A handler's reply is encoded as JSON.
type handler func(*Server, call) (reply any, err *status)

// routes leaves out what orgtree must never call, such as deleteTree and the
// deletion of an asset. Trying is a refusal.
var routes = map[string]handler{
	"GET :queryUserRootContents": (*Server).listUserRoot,
	"GET operations/*":           (*Server).poll,

	"GET teamFolders:search":                (*Server).searchTeamFolders,
	"POST teamFolders":                      (*Server).create,
	"GET teamFolders/*":                     (*Server).get,
	"PATCH teamFolders/*":                   (*Server).patch,
	"DELETE teamFolders/*":                  (*Server).delete,
	"GET teamFolders/*:queryContents":       (*Server).listContents,
	"GET teamFolders/*:getIamPolicy":        (*Server).getPolicy,
	"POST teamFolders/*:setIamPolicy":       (*Server).setPolicy,
	"POST teamFolders/*:testIamPermissions": (*Server).testPermissions,

	"POST folders":                      (*Server).create,
	"GET folders/*":                     (*Server).get,
	"PATCH folders/*":                   (*Server).patch,
	"DELETE folders/*":                  (*Server).delete,
	"POST folders/*:move":               (*Server).move,
	"GET folders/*:queryFolderContents": (*Server).listContents,
	"GET folders/*:getIamPolicy":        (*Server).getPolicy,
	"POST folders/*:setIamPolicy":       (*Server).setPolicy,
	"POST folders/*:testIamPermissions": (*Server).testPermissions,

	"GET repositories/*":                     (*Server).get,
	"PATCH repositories/*":                   (*Server).patch,
	"POST repositories/*:move":               (*Server).move,
	"GET repositories/*:getIamPolicy":        (*Server).getPolicy,
	"POST repositories/*:setIamPolicy":       (*Server).setPolicy,
	"POST repositories/*:testIamPermissions": (*Server).testPermissions,
}

// colleagueRoutes are the further calls that people make in BigQuery Studio.
var colleagueRoutes = map[string]handler{
	"POST repositories":     (*Server).createRepository,
	"DELETE repositories/*": (*Server).delete,
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20))
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	reply, failure := s.serve(r, body)
	w.Header().Set("Content-Type", "application/json")
	if failure != nil {
		w.WriteHeader(failure.code.http)
		reply = errorReply{errorBody{failure.code.http, failure.message, failure.code.name}}
	}
	_ = json.NewEncoder(w).Encode(reply) // fails only if the caller has gone
}

func (s *Server) serve(r *http.Request, body []byte) (any, *status) {
	caller := s.authenticate(r.Header.Get("Authorization"))
	if caller == nil {
		return nil, unauthenticated.because("Request had invalid authentication credentials.")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	c := call{
		label:  r.Method + " " + strings.TrimPrefix(r.URL.Path, "/v1/"+s.location+"/"),
		caller: caller,
		query:  r.URL.Query(),
		body:   body,
	}
	reply, failure := s.dispatch(r, c)
	// Looking for something that is not there breaks no rule.
	if failure != nil && (failure.code != notFound || r.Method != http.MethodGet) {
		s.refuse(c.label, failure)
	}
	return reply, failure
}

func (s *Server) dispatch(r *http.Request, c call) (any, *status) {
	rest, ok := strings.CutPrefix(r.URL.Path, "/v1/"+s.location)
	if !ok || !strings.HasPrefix(rest, "/") && !strings.HasPrefix(rest, ":") {
		return s.serveOtherRegions(r)
	}
	name, verb, _ := strings.Cut(strings.TrimPrefix(rest, "/"), ":")
	c.collection, c.id, _ = strings.Cut(name, "/")
	route := r.Method + " " + c.collection
	if c.id != "" {
		route += "/*"
	}
	if verb != "" {
		route += ":" + verb
	}
	handle, ok := routes[route]
	if !ok && c.caller != s.actor {
		handle, ok = colleagueRoutes[route]
	}
	if !ok {
		return nil, unimplemented.because("The sandbox does not serve this call.")
	}
	if err := s.charge(route); err != nil {
		return nil, err
	}
	if r.Method == http.MethodGet {
		s.finishMoves()
	}
	c.target = s.objects[name]
	if c.id != "" && c.target == nil && c.collection != "operations" && verb != "testIamPermissions" {
		return nil, c.caller.missing(name)
	}
	return handle(s, c)
}

func (s *Server) refuse(label string, failure *status) {
	s.refusals = append(s.refusals, fmt.Sprintf("%s: %s: %s", label, failure.code.name, failure.message))
}

func (s *Server) changed() {
	if s.opts.AfterWrite != nil {
		s.opts.AfterWrite(s.state())
	}
}
