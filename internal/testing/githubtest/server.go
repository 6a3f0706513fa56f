// Package githubtest imitates, on loopback, the parts of GitHub's API that
// orgtree uses. It has the URL layout of GitHub Enterprise Server, and its own
// types and limits, so that it checks the client rather than agreeing with it.
package githubtest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/orgtree/orgtree/internal/testing/gittest"
)

// What the server answers to.
const (
	Repository    = "acme/infra"
	Bot           = "github-actions[bot]"
	Token         = "write-token"
	ReadOnlyToken = "read-token"
)

// A Server is one repository. Its fields are for use between requests.
type Server struct {
	// URL is GITHUB_SERVER_URL; the API is under /api.
	URL   string
	Pulls map[int]*Pull
	// Posts are the comments and the issues, oldest first.
	Posts []*Post
	// Checks are the jobs that have run, oldest first.
	Checks []*Check
	// Denied names what the token may not even read, such as "checks" or "issues".
	Denied []string
	// Requests counts the calls of any kind.
	Requests int
	// Writes lists each request that changed something, as "METHOD path".
	Writes []string
	// Intercept, if not nil, sees each request first, and reports whether it replied.
	Intercept func(http.ResponseWriter, *http.Request) bool

	mu     sync.Mutex
	ticks  int
	origin *gittest.Repo
	mux    *http.ServeMux
}

// New serves origin, which may be nil if no git data is asked for, until the test ends.
func New(t testing.TB, origin *gittest.Repo) *Server {
	s := &Server{Pulls: map[int]*Pull{}, origin: origin, mux: http.NewServeMux()}
	for pattern, handle := range map[string]handler{
		"GET ":                             s.repository,
		"GET /pulls":                       s.listPulls,
		"GET /pulls/{number}":              s.pull,
		"GET /pulls/{number}/commits":      s.commitsOfPull,
		"GET /commits":                     s.listCommits,
		"GET /commits/{id}/pulls":          s.pullsOfCommit,
		"GET /commits/{id}/check-runs":     s.needs("checks", s.listChecks),
		"GET /check-runs/{id}/annotations": s.needs("checks", s.listAnnotations),
		"GET /git/ref/{ref...}":            s.ref,
		"GET /git/commits/{id}":            s.commit,
		"GET /git/trees/{id}":              s.tree,
		"GET /git/blobs/{id}":              s.blob,
		"GET /compare/{range}":             s.compare,
		"GET /issues":                      s.needs("issues", s.listIssues),
		"POST /issues":                     s.needs("issues", s.createPost),
		"PATCH /issues/{id}":               s.needs("issues", s.editPost),
		"GET /issues/{on}/comments":        s.listComments,
		"POST /issues/{on}/comments":       s.createPost,
		"PATCH /issues/comments/{id}":      s.editPost,
	} {
		method, path, _ := strings.Cut(pattern, " ")
		s.mux.Handle(method+" /api/v3/repos/"+Repository+path, handle)
	}
	s.mux.Handle("POST /api/graphql", handler(s.graphQL))
	s.mux.Handle("GET /api/v3/user", handler(func(http.ResponseWriter, *http.Request) (int, any) { return forbidden() }))
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.Requests++
	if s.Intercept != nil && s.Intercept(w, r) {
		return
	}
	token := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
	writes := r.Method != http.MethodGet && r.URL.Path != "/api/graphql"
	switch {
	case token != Token && token != ReadOnlyToken:
		reply(w, http.StatusUnauthorized, message("Bad credentials"))
	case writes && token == ReadOnlyToken:
		status, body := forbidden()
		reply(w, status, body)
	default:
		if writes {
			s.Writes = append(s.Writes, r.Method+" "+strings.TrimPrefix(r.URL.Path, "/api/v3/repos/"+Repository))
		}
		s.mux.ServeHTTP(w, r)
	}
}

// Now returns a time that is later at each call.
func (s *Server) Now() time.Time {
	s.ticks++
	return time.Date(2026, 1, 1, 0, s.ticks, 0, 0, time.UTC)
}

func (s *Server) needs(permission string, handle handler) handler {
	return func(w http.ResponseWriter, r *http.Request) (int, any) {
		if slices.Contains(s.Denied, permission) {
			return forbidden()
		}
		return handle(w, r)
	}
}

func (s *Server) graphQL(_ http.ResponseWriter, r *http.Request) (int, any) {
	var request struct {
		Query     string
		Variables struct{ ID string }
	}
	if json.NewDecoder(r.Body).Decode(&request) != nil {
		return invalid()
	}
	post := s.post(strings.TrimPrefix(request.Variables.ID, nodePrefix))
	switch {
	case strings.Contains(request.Query, "viewer"):
		return http.StatusOK, object{"data": object{"viewer": object{"login": Bot}}}
	case strings.Contains(request.Query, "isMinimized") && post != nil:
		return http.StatusOK, object{"data": object{"node": object{"isMinimized": post.Hidden}}}
	}
	return http.StatusOK, object{"errors": []object{message("Could not resolve")}}
}

type object = map[string]any

// A handler returns the reply's status, and its body: bytes, or what to encode.
type handler func(http.ResponseWriter, *http.Request) (int, any)

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	status, body := h(w, r)
	reply(w, status, body)
}

func reply(w http.ResponseWriter, status int, body any) {
	w.WriteHeader(status)
	if raw, ok := body.([]byte); ok {
		_, _ = w.Write(raw)
	} else {
		_ = json.NewEncoder(w).Encode(body)
	}
}

func message(text string) object { return object{"message": text} }
func notFound() (int, any)       { return http.StatusNotFound, message("Not Found") }

func forbidden() (int, any) {
	return http.StatusForbidden, message("Resource not accessible by integration")
}

func number(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

// page replies with one page of items, and links to the next by a cursor.
func (s *Server) page(w http.ResponseWriter, r *http.Request, items []object) (int, any) {
	query := r.URL.Query()
	start := min(number(query.Get("after")), len(items))
	end := min(start+min(cmp.Or(number(query.Get("per_page")), 30), 100), len(items))
	if end < len(items) {
		query.Set("after", strconv.Itoa(end))
		w.Header().Set("Link", fmt.Sprintf(`<%s%s?%s>; rel="next"`, s.URL, r.URL.Path, query.Encode()))
	}
	return http.StatusOK, append([]object{}, items[start:end]...)
}
