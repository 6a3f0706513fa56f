package transport

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"unicode"
)

// A result is how one attempt ended: with err, or else with reply and body.
type result struct {
	write, sent bool
	token       string
	err         error
	reply       *http.Response
	body        []byte
}

// statusCancelled is what gRPC gateways answer when they give up on a call
// that may still be running.
const statusCancelled = 499

// throttled reports whether the service turned the request away unread.
// CockroachDB Cloud promises a header and a phrase for that, but no status.
// Outside 4xx it takes both: a 5xx may come after the work was done, and a
// success may hold the phrase as someone's folder name.
func (r result) throttled() bool {
	if r.err != nil {
		return false
	}
	header := r.reply.Header.Get("Retry-After") != ""
	phrase := func() bool { return bytes.Contains(bytes.ToLower(r.body), []byte("rate limit exceeded")) }
	if status := r.reply.StatusCode; status >= http.StatusBadRequest && status < statusCancelled {
		return status == http.StatusTooManyRequests || header || phrase()
	}
	return header && phrase()
}

// failed reports whether the network or the server broke down.
func (r result) failed() bool { return r.err != nil || r.reply.StatusCode >= statusCancelled }

func (r result) unauthorized() bool {
	return r.err == nil && r.reply.StatusCode == http.StatusUnauthorized
}

func (r result) redirected() bool { return r.err == nil && r.reply.StatusCode/100 == 3 }

// final turns the last attempt into what the caller gets.
func (r result) final() (*http.Response, error) {
	err := r.err
	switch {
	case r.throttled():
		return nil, fmt.Errorf("%w (%s); lower --rate, or try again later", ErrThrottled, r)
	case r.redirected():
		err = fmt.Errorf("%s; redirects are not followed, so check the endpoint", r)
	case err == nil && r.write && (r.reply.StatusCode == http.StatusGatewayTimeout || r.reply.StatusCode == statusCancelled):
		err = fmt.Errorf("%w at a gateway: %s", ErrTimeout, r)
	case err == nil && r.write && r.failed():
		err = errors.New(r.String())
	case err == nil:
		r.reply.Body = io.NopCloser(bytes.NewReader(r.body))
		r.reply.ContentLength = int64(len(r.body))
		return r.reply, nil
	}
	if r.write && r.sent {
		return nil, fmt.Errorf("%w: %w", ErrOutcomeUnknown, err)
	}
	return nil, err
}

func (r result) String() string {
	if r.err != nil {
		return r.err.Error()
	}
	status := strings.TrimSpace(fmt.Sprintf("%d %s", r.reply.StatusCode, http.StatusText(r.reply.StatusCode)))
	if text := Excerpt(string(r.body)); text != "" {
		return status + ": " + text
	}
	return status
}

// shortestSecret spares ordinary words from being blanked out because a
// sandbox was given one as its key. Real keys are far longer.
const shortestSecret = 8

const mask = "[redacted]"

// redact removes the token from all that may end up in an error.
func (r *result) redact() {
	switch token := r.token; {
	case len(token) < shortestSecret:
	case r.err != nil:
		if text := r.err.Error(); strings.Contains(text, token) {
			r.err = errors.New(strings.ReplaceAll(text, token, mask))
		}
	case r.reply.StatusCode/100 != 2 || r.throttled():
		r.body = withoutToken(r.body, token)
	}
}

// Excerpt makes a server's text fit for an error: one short, printable line.
func Excerpt(text string) string {
	const longest = 300
	words := strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
	line := []rune(strings.Join(words, " "))
	if len(line) > longest {
		return string(line[:longest]) + "…"
	}
	return string(line)
}
