package sandbox

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"
)

const (
	apiVersion     = "2026-09-15"
	olderVersion   = "2024-09-16"
	maxRequestSize = 1 << 20
	// emptyID stands in a path for an id that was left out.
	emptyID = "(none)"
)

func (s *Server) addRoutes() {
	route(s, "GET /api/v1/organization", s.getOrganization)
	route(s, "GET /api/v1/folders", s.listFolders)
	route(s, "POST /api/v1/folders", s.createFolder)
	route(s, "GET /api/v1/folders/{id}", s.getFolder)
	route(s, "PATCH /api/v1/folders/{id}", s.updateFolder)
	route(s, "DELETE /api/v1/folders/{id}", s.deleteFolder)
	route(s, "GET /api/v1/folders/{id}/contents", s.listContents)
	route(s, "GET /api/v1/clusters", s.listClusters)
	route(s, "POST /api/v1/clusters", s.createCluster)
	route(s, "GET /api/v1/clusters/{id}", s.getCluster)
	route(s, "PATCH /api/v1/clusters/{id}", s.updateCluster)
	route(s, "DELETE /api/v1/clusters/{id}", s.deleteCluster)
	route(s, "GET /api/v1/clusters/{id}/backups-config", s.getBackups)
	route(s, "PATCH /api/v1/clusters/{id}/backups-config", s.updateBackups)
	route(s, "GET /api/v1/clusters/{id}/maintenance-window", s.getWindow)
	route(s, "PUT /api/v1/clusters/{id}/maintenance-window", s.setWindow)
	route(s, "DELETE /api/v1/clusters/{id}/maintenance-window", s.deleteWindow)
	route(s, "GET /api/v1/clusters/{id}/networking/allowlist", s.listAllowlist)
	route(s, "POST /api/v1/clusters/{id}/networking/allowlist", s.addEntry)
	route(s, "PATCH /api/v1/clusters/{id}/networking/allowlist/{ip}/{mask}", s.editEntry)
	route(s, "DELETE /api/v1/clusters/{id}/networking/allowlist/{ip}/{mask}", s.deleteEntry)
	route(s, "PATCH /api/v1/virtual-cluster-workspaces/{workspace}/clusters/{id}", s.updateCluster)
	route(s, "GET /api/v1/roles", s.listRoles)
	route(s, "GET /api/v1/roles/{user}", s.getRoles)
	route(s, "PUT /api/v1/roles/{user}", s.setRoles)
	route(s, "POST /api/v1/roles/{user}/{type}/{id}/{role}", s.addRole)
	route(s, "DELETE /api/v1/roles/{user}/{type}/{id}/{role}", s.removeRole)
	route(s, "GET /api/v1/users/persons-by-email", s.findPerson)
	route(s, "GET /api/v1/service-accounts", s.listServiceAccounts)
	route(s, "GET /api/v1/service-accounts/{id}", s.getServiceAccount)
	route(s, "GET /api/v1/auditlogevents", s.listAuditLog)
	route(s, "GET /api/v1/invoices", s.listInvoices)
	route(s, "GET /api/v1/api-keys/{id}", s.getAPIKey)
	if !s.opts.NoSCIM {
		route(s, "GET /api/scim/v2/Users", s.listUsers)
		route(s, "GET /api/scim/v2/Groups", s.listGroups)
	}
	route(s, "/", func(*call) (struct{}, error) { return struct{}{}, notFound("no such endpoint") })
}

// A call is an authenticated request.
type call struct {
	*http.Request
	caller *account
	body   []byte
}

type callerKey struct{}

func (s *Server) serve(w http.ResponseWriter, r *http.Request, caller *account) {
	time.Sleep(s.opts.Latency)
	caller, err := s.signIn(r, caller)
	version := r.Header.Get("Cc-Version")
	switch {
	case err != nil:
		replyError(w, err)
	case version != "" && version != olderVersion && (version != apiVersion || s.opts.OldVersionOnly):
		replyError(w, invalid("invalid Cc-Version"))
	case !s.admit():
		w.Header().Set("Retry-After", "1")
		replyError(w, &failure{status: http.StatusTooManyRequests, Code: 8, Message: "rate limit exceeded"})
	default:
		r = r.Clone(context.WithValue(r.Context(), callerKey{}, caller))
		// The mux would answer an empty segment with a redirect.
		r.URL.Path = strings.Replace(r.URL.Path, "/ORGANIZATION//", "/ORGANIZATION/"+emptyID+"/", 1)
		s.mux.ServeHTTP(w, r)
	}
}

// admit counts by sliding window, the strictest reading of "n a second".
func (s *Server) admit() bool {
	if s.opts.Rate <= 0 {
		return true
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Now()
	s.arrivals = slices.DeleteFunc(s.arrivals, func(t time.Time) bool { return now.Sub(t) >= time.Second })
	if len(s.arrivals) >= s.opts.Rate {
		return false
	}
	s.arrivals = append(s.arrivals, now)
	return true
}

// route runs handle alone on the state. A handler that fails must have changed
// nothing, and its reply must share no memory that a later call alters.
func route[Reply any](s *Server, pattern string, handle func(*call) (Reply, error)) {
	run := func(c *call) (Reply, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		result, err := handle(c)
		s.observe(c, err)
		return result, err
	}
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequestSize))
		if err != nil {
			replyError(w, err)
			return
		}
		caller, _ := r.Context().Value(callerKey{}).(*account)
		result, err := run(&call{r, caller, body})
		if err != nil {
			replyError(w, err)
			return
		}
		reply(w, http.StatusOK, result)
	})
}

func (s *Server) observe(c *call, err error) {
	read := c.Method == http.MethodGet
	switch {
	case err == nil && !read && s.opts.AfterWrite != nil:
		s.opts.AfterWrite(s.state())
	case err == nil, errors.Is(err, errLocked), read && asFailure(err).status == http.StatusNotFound:
	default:
		s.refusals = append(s.refusals, fmt.Sprintf("%s %s: %v", c.Method, c.URL.Path, err))
	}
}

// decode is strict, so that a misplaced field cannot pass unnoticed.
func decode[Request any](c *call) (Request, error) {
	var request Request
	decoder := json.NewDecoder(bytes.NewReader(c.body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&request); err != nil {
		return request, invalid("malformed request: %v", err)
	}
	return request, nil
}

func reply[Body any](w http.ResponseWriter, status int, body Body) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client may be gone
}

func replyError(w http.ResponseWriter, err error) {
	f := asFailure(err)
	reply(w, f.status, f)
}

// A failure is an error reply. Its Code is gRPC's.
type failure struct {
	status  int
	Code    int       `json:"code"`
	Message string    `json:"message"`
	Details [0]string `json:"details"`
}

func (f *failure) Error() string { return f.Message }

var errLocked = invalid("cluster is locked by another operation")

func asFailure(err error) *failure {
	if f, ok := errors.AsType[*failure](err); ok {
		return f
	}
	return &failure{status: http.StatusBadRequest, Code: 3, Message: err.Error()}
}

func invalid(format string, args ...any) error { return asFailure(fmt.Errorf(format, args...)) }

func notFound(format string, args ...any) error {
	return &failure{status: http.StatusNotFound, Code: 5, Message: fmt.Sprintf(format, args...)}
}
