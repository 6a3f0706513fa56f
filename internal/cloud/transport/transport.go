// Package transport is the HTTP client under every backend. It paces requests,
// repeats those that are safe to repeat, and never repeats any other.
//
// A request ends in one of three ways:
//   - with a reply, whose body is already read. A write that gets a status of
//     400 to 498 was refused.
//   - with an error that wraps [ErrOutcomeUnknown]: a write may or may not have
//     been carried out, and the caller must read back to learn which.
//   - with any other error: nothing was changed.
//
// Cancelling a request's context stops a read at once, and keeps a write from
// being sent. A write that is already on its way runs to its reply.
package transport

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"time"
)

var (
	// ErrOutcomeUnknown marks a write that the service may have carried out.
	ErrOutcomeUnknown = errors.New("the outcome is unknown")
	// ErrTimeout marks a request that the service may still be working on, so
	// that finding no trace of it proves nothing.
	ErrTimeout = errors.New("timed out")
	// ErrReadOnly marks a write that a read-only client did not send.
	ErrReadOnly = errors.New("this client is read-only")
	// ErrThrottled marks a request that the service kept turning away.
	ErrThrottled = errors.New("the service's rate limit stayed exceeded")
)

const (
	defaultTimeout = time.Minute
	maxReplySize   = 256 << 20
)

// Config describes a client.
type Config struct {
	// Token returns the bearer token. It is called for every attempt.
	Token func() (string, error)
	// Discard, if not nil, is told of a token that got a 401. If it reports that
	// Token has another, the request is sent once more.
	Discard func(token string) (replaceable bool)
	// Header is added to every request.
	Header    http.Header
	UserAgent string
	// Rate is the most requests a second. Zero turns pacing off, and makes the
	// pauses between attempts tiny unless the service asks for longer ones.
	Rate float64
	// ReadOnly refuses every write before it leaves.
	ReadOnly bool
	// IsRead, if not nil, picks out the requests other than GET that change nothing.
	IsRead func(*http.Request) bool
	// Timeout bounds each attempt. Zero means a minute.
	Timeout time.Duration
	// Progress, if not nil, is told of each long pause.
	Progress func(message string)
}

// New returns a client that behaves as the package describes.
func New(cfg Config) *http.Client {
	// HTTP/1 replays a write only if none of it was sent. HTTP/2 also does so
	// after some stream errors, which say nothing of what the server did.
	protocols := new(http.Protocols)
	protocols.SetHTTP1(true)
	return &http.Client{Transport: newRoundTripper(cfg, &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		Protocols:           protocols,
		MaxIdleConnsPerHost: 32,
		IdleConnTimeout:     30 * time.Second,
	})}
}

type roundTripper struct {
	Config
	next  http.RoundTripper
	pacer *pacer
}

func newRoundTripper(cfg Config, next http.RoundTripper) *roundTripper {
	cfg.Timeout = cmp.Or(cfg.Timeout, defaultTimeout)
	return &roundTripper{Config: cfg, next: next, pacer: newPacer(cfg.Rate)}
}

func (t *roundTripper) RoundTrip(req *http.Request) (*http.Response, error) {
	body, err := drain(req.Body)
	if err != nil {
		return nil, err
	}
	write := req.Method != http.MethodGet && (t.IsRead == nil || !t.IsRead(req))
	if write && t.ReadOnly {
		return nil, ErrReadOnly
	}
	if err := checkScheme(req.URL); err != nil {
		return nil, err
	}
	retries, mayDiscard := newRetries(t.Rate > 0), t.Discard != nil
	for {
		result, err := t.attempt(req, body, write)
		if err != nil {
			return nil, err
		}
		if mayDiscard && result.unauthorized() && t.Discard(result.token) {
			mayDiscard = false
			continue
		}
		pause, again := retries.after(result)
		if !again {
			return result.final()
		}
		if t.Progress != nil && pause >= 2*time.Second {
			t.Progress(fmt.Sprintf("%s; trying again in %s", result, pause.Round(time.Second)))
		}
		if err := Sleep(req.Context(), pause); err != nil {
			return nil, err
		}
	}
}

// attempt sends the request once. Its error means that it did not get to try.
func (t *roundTripper) attempt(req *http.Request, body []byte, write bool) (result, error) {
	ctx := req.Context()
	turn, err := t.pacer.wait(ctx)
	if err != nil {
		return result{}, err
	}
	defer turn.arrived()
	// The token is fetched after the wait, in which a short-lived one could expire.
	token, err := t.Token()
	if err != nil {
		return result{}, err
	}
	if ctx.Err() != nil {
		return result{}, context.Cause(ctx)
	}

	if write {
		ctx = context.WithoutCancel(ctx)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, t.Timeout, fmt.Errorf("%w after %s", ErrTimeout, t.Timeout))
	defer cancel()
	var connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GotConn:      func(httptrace.GotConnInfo) { connected.Store(true) },
		WroteRequest: func(httptrace.WroteRequestInfo) { turn.sent() },
	})

	r, out, began := result{write: write, token: token}, t.outgoing(ctx, req, body, token), time.Now()
	r.reply, r.err = t.next.RoundTrip(out) //nolint:bodyclose // drain closes it
	if r.err == nil {
		r.body, r.err = drain(r.reply.Body)
	}
	if r.err != nil && !write && req.Context().Err() != nil {
		return result{}, context.Cause(req.Context())
	}
	if r.err != nil && ctx.Err() != nil {
		r.err = context.Cause(ctx)
	}
	r.sent = connected.Load()
	r.redact()
	record(out, body, r, began)
	return r, nil
}

func (t *roundTripper) outgoing(ctx context.Context, req *http.Request, body []byte, token string) *http.Request {
	out := req.Clone(ctx)
	out.Body, out.GetBody, out.ContentLength = nil, nil, int64(len(body))
	if len(body) > 0 {
		out.Body = io.NopCloser(bytes.NewReader(body))
	}
	// Either header would let net/http replay a write.
	out.Header.Del("Idempotency-Key")
	out.Header.Del("X-Idempotency-Key")
	maps.Copy(out.Header, t.Header)
	out.Header.Set("Authorization", "Bearer "+token)
	if t.UserAgent != "" {
		out.Header.Set("User-Agent", t.UserAgent)
	}
	return out
}

func drain(body io.ReadCloser) ([]byte, error) {
	if body == nil {
		return nil, nil
	}
	defer body.Close()
	return io.ReadAll(http.MaxBytesReader(nil, body, maxReplySize))
}

// Sleep pauses, or returns the cause of ctx ending first.
func Sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return context.Cause(ctx)
}
