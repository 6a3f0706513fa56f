package cloud

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/schema"
)

// SandboxOptions adjust a sandbox. The zero value is a quick one on a free port.
type SandboxOptions struct {
	// Listen is a loopback address and port.
	Listen   string
	PageSize int
	// Latency delays each call, and OperationTime each cluster change or move.
	Latency, OperationTime time.Duration
	// Throttle enforces the service's rate limits.
	Throttle bool
	// Continuum, NoSCIM and SkipRoles are for Cockroach only.
	Continuum, NoSCIM, SkipRoles bool
	// FailRead and FailWrite pick a call, counting from 1, to fail as FailMode says.
	FailRead, FailWrite int
	FailMode            faults.Mode
}

// A Sandbox is an imitation of a service, listening on loopback.
type Sandbox struct {
	URL string
	// KeyVariable is where a client looks for its credential.
	KeyVariable string
	server      *http.Server
}

// StartSandbox serves the organization or project that seed describes.
func StartSandbox(seed *schema.Tree, opts SandboxOptions) (*Sandbox, error) {
	address := strings.Replace(cmp.Or(opts.Listen, "127.0.0.1:0"), "localhost:", "127.0.0.1:", 1)
	if parsed, err := netip.ParseAddrPort(address); err != nil || !parsed.Addr().IsLoopback() {
		return nil, fmt.Errorf("a sandbox listens on loopback only, as in 127.0.0.1:8080, not on %q", opts.Listen)
	}
	s, err := serviceOf(seed)
	if err != nil {
		return nil, err
	}
	handler, err := s.imitate(seed, opts)
	if err != nil {
		return nil, fmt.Errorf("seeding the sandbox: %w", err)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	server := &http.Server{Handler: withFaults(handler, opts), ReadHeaderTimeout: time.Minute}
	// Serve fails only once the server is closed.
	go func() { _ = server.Serve(listener) }()
	return &Sandbox{"http://" + listener.Addr().String(), s.keyVariable, server}, nil
}

// Close stops the sandbox, whose state is lost.
func (s *Sandbox) Close() { _ = s.server.Close() }

func withFaults(handler http.Handler, opts SandboxOptions) http.Handler {
	isRead := func(r *http.Request) bool {
		return r.Method == http.MethodGet || strings.HasSuffix(r.URL.Path, ":testIamPermissions")
	}
	var list []faults.Fault
	if opts.FailRead > 0 {
		list = append(list, faults.Fault{Match: isRead, Nth: opts.FailRead, Mode: opts.FailMode})
	}
	if opts.FailWrite > 0 {
		list = append(list, faults.Fault{Nth: opts.FailWrite, Mode: opts.FailMode})
	}
	injector := faults.New(handler, faults.Options{Latency: opts.Latency, IsRead: isRead})
	injector.Set(list...)
	return injector
}
