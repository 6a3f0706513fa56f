package api

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/transport"
)

const (
	attemptTimeout = time.Minute
	maxFailures    = 3
	maxLimits      = 6
	// The primary rate limit is counted by the hour.
	maxPause = time.Hour + time.Minute
)

// A patient transport signs requests, waits out rate limits, and repeats what
// is safe to repeat when the server or the network fails.
type patient struct {
	home     *url.URL
	token    string
	progress func(message string)
	next     http.RoundTripper
}

func newPatient(home *url.URL, cfg Config) *patient {
	return &patient{home, cfg.Token, cfg.Progress, http.DefaultTransport}
}

func (p *patient) RoundTrip(req *http.Request) (*http.Response, error) {
	// Links and redirects are the server's words, and must not send the token elsewhere.
	if req.URL.Scheme != p.home.Scheme || req.URL.Host != p.home.Host {
		return nil, fmt.Errorf("%s is not the host of GITHUB_API_URL", req.URL.Host)
	}
	// A POST that failed may have created something. The GraphQL one only reads.
	repeatable := req.Method != http.MethodPost || strings.HasSuffix(req.URL.Path, "/graphql")
	for failures, limits := 0, 0; ; {
		reply, body, err := p.attempt(req)
		var pause time.Duration
		switch {
		case err == nil && isLimited(reply, body) && limits < maxLimits:
			pause = limitPause(reply.Header, limits)
			limits++
		case (err != nil || reply.StatusCode >= http.StatusInternalServerError) && repeatable && failures < maxFailures:
			pause = 100 * time.Millisecond << (2 * failures)
			failures++
		}
		if pause == 0 || pause > maxPause {
			if err == nil {
				// Or go-github would fail the next call unsent, rather than wait.
				reply.Header.Del("X-RateLimit-Reset")
			}
			return reply, err
		}
		if pause >= 2*time.Second {
			p.progress(fmt.Sprintf("GitHub's rate limit is used up; waiting %s", pause.Round(time.Second)))
		}
		if err := transport.Sleep(req.Context(), pause); err != nil {
			return nil, err
		}
	}
}

// attempt sends req once, and reads the whole reply.
func (p *patient) attempt(req *http.Request) (*http.Response, []byte, error) {
	ctx, cancel := context.WithTimeout(req.Context(), attemptTimeout)
	defer cancel()
	req = req.Clone(ctx)
	if p.token != "" {
		req.Header.Set("Authorization", "Bearer "+p.token)
	}
	if req.GetBody != nil {
		var err error
		if req.Body, err = req.GetBody(); err != nil {
			return nil, nil, err
		}
	}
	reply, err := p.next.RoundTrip(req)
	if err != nil {
		return nil, nil, err
	}
	body, err := io.ReadAll(reply.Body)
	if err := errors.Join(err, reply.Body.Close()); err != nil {
		return nil, nil, err
	}
	reply.Body = io.NopCloser(bytes.NewReader(body))
	return reply, body, nil
}

func isLimited(reply *http.Response, body []byte) bool {
	return reply.StatusCode == http.StatusTooManyRequests || reply.StatusCode == http.StatusForbidden &&
		(reply.Header.Get("Retry-After") != "" || isExhausted(reply.Header) || bytes.Contains(body, []byte("rate limit")))
}

func isExhausted(header http.Header) bool { return header.Get("X-RateLimit-Remaining") == "0" }

// limitPause follows GitHub's advice, given how many pauses have not helped.
func limitPause(header http.Header, earlier int) time.Duration {
	const margin = 100 * time.Millisecond
	if seconds, err := strconv.ParseUint(header.Get("Retry-After"), 10, 32); err == nil {
		return time.Duration(seconds)*time.Second + margin
	}
	reset, err := strconv.ParseInt(header.Get("X-RateLimit-Reset"), 10, 64)
	if err != nil || !isExhausted(header) {
		return time.Minute << earlier
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(time.Unix(reset, 0).Sub(now), 0) + time.Second
}
