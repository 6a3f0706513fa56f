// Package faults puts a slow or failing network in front of a sandbox.
package faults

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"time"
)

// A Mode is a way for a call to fail.
type Mode string

// The modes.
const (
	Refuse       Mode = "refuse"        // not carried out; the reply is a 400
	Fail         Mode = "fail"          // not carried out; the reply is a 500
	LoseRequest  Mode = "lose-request"  // not carried out; the connection drops
	LoseReply    Mode = "lose-reply"    // carried out; the connection drops
	ReplaceReply Mode = "replace-reply" // carried out; the reply is a 500
)

// A Fault picks calls and makes them fail.
type Fault struct {
	// Match picks the calls that are counted. Nil means the writes.
	Match func(*http.Request) bool
	// Nth is the counted call that fails, from 1. Zero means every one.
	Nth  int
	Mode Mode
	// Status, if not zero, replaces the Mode's own.
	Status int
	// Hook, if not nil, runs just before the client learns of the failure: the
	// place to kill it. With no Mode, the call is carried out and answered after.
	Hook func()
}

// Options configure an [Injector].
type Options struct {
	// Latency is added to every call: half on the way in, half on the way out.
	Latency time.Duration
	// IsRead, if not nil, picks out the requests other than GET that change nothing.
	IsRead func(*http.Request) bool
}

// Counts are the calls that have arrived, and what became of some of them.
type Counts struct {
	Reads, Writes int
	Throttled     int // answered with 429 or Retry-After
	Injected      int // picked by a fault
}

// An Injector is a handler that passes calls on, but for those that its faults pick.
type Injector struct {
	next http.Handler
	opts Options

	mu     sync.Mutex
	faults []Fault
	seen   []int // calls counted, by fault
	counts Counts
}

// New returns an injector with no faults.
func New(next http.Handler, opts Options) *Injector { return &Injector{next: next, opts: opts} }

// Set replaces the faults. They count calls from now on.
func (in *Injector) Set(faults ...Fault) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.faults, in.seen = faults, make([]int, len(faults))
}

// Counts returns the totals so far.
func (in *Injector) Counts() Counts {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.counts
}

func (in *Injector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	time.Sleep(in.opts.Latency / 2)
	fault := in.pick(r)
	reply := httptest.NewRecorder()
	if fault.Mode != Refuse && fault.Mode != Fail && fault.Mode != LoseRequest {
		in.next.ServeHTTP(reply, r)
	}
	if fault.Hook != nil {
		fault.Hook()
	}
	time.Sleep(in.opts.Latency / 2)

	switch fault.Mode {
	case LoseRequest, LoseReply:
		panic(http.ErrAbortHandler) // how net/http is asked to drop a connection
	case Refuse:
		reply = failure(cmp.Or(fault.Status, http.StatusBadRequest))
	case Fail, ReplaceReply:
		reply = failure(cmp.Or(fault.Status, http.StatusInternalServerError))
	}
	if reply.Code == http.StatusTooManyRequests || reply.Header().Get("Retry-After") != "" {
		in.mu.Lock()
		in.counts.Throttled++
		in.mu.Unlock()
	}
	maps.Copy(w.Header(), reply.Header())
	w.WriteHeader(reply.Code)
	_, _ = reply.Body.WriteTo(w) // the client may be gone
}

// pick counts a call and returns its fault, or the zero Fault.
func (in *Injector) pick(r *http.Request) Fault {
	in.mu.Lock()
	defer in.mu.Unlock()
	write := r.Method != http.MethodGet && (in.opts.IsRead == nil || !in.opts.IsRead(r))
	if write {
		in.counts.Writes++
	} else {
		in.counts.Reads++
	}
	var picked []Fault
	for i, fault := range in.faults {
		if fault.Match == nil && write || fault.Match != nil && fault.Match(r) {
			in.seen[i]++
			if fault.Nth == 0 || fault.Nth == in.seen[i] {
				picked = append(picked, fault)
			}
		}
	}
	if len(picked) == 0 {
		return Fault{}
	}
	in.counts.Injected++
	return picked[0]
}

// failure has a body that reads as an error in the formats of both services.
func failure(status int) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	reply.Header().Set("Content-Type", "application/json")
	reply.WriteHeader(status)
	fmt.Fprintf(reply, `{"message":"injected fault","error":{"code":%d,"message":"injected fault"}}`, status)
	return reply
}
