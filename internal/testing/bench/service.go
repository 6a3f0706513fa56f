package main

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"

	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/schema"
)

const sandboxKey = "benchmark-key"

// A service is a sandbox on loopback that keeps score.
type service struct {
	*httptest.Server
	sandbox          *sandbox.Server
	calls, throttled atomic.Int64
	leaked           atomic.Bool
}

// serve starts a service in the scenario's first state.
func serve(s scenario, opts sandbox.Options) (*service, error) {
	// A sandbox knows only the people whom its seed names.
	seed := *s.before
	seed.Teams = map[string][]schema.Principal{"everyone": s.people()}

	svc := &service{}
	leaks := s.leakCheck()
	opts.Key = sandboxKey
	opts.AfterWrite = func(state *schema.Node) {
		if leaks(state) {
			svc.leaked.Store(true)
		}
	}
	var err error
	svc.sandbox, err = sandbox.New(&seed, opts)
	if err != nil {
		return nil, err
	}
	svc.Server = httptest.NewServer(svc)
	return svc, nil
}

func (s *service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.calls.Add(1)
	s.sandbox.ServeHTTP(w, r)
	if w.Header().Get("Retry-After") != "" {
		s.throttled.Add(1)
	}
}

// environment points either tool at the service.
func (s *service) environment() []string {
	return []string{"COCKROACH_SERVER=" + s.URL, "COCKROACH_API_KEY=" + sandboxKey}
}
