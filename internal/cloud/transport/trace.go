package transport

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"time"
)

// TraceStart is how every line of a trace begins.
const TraceStart = `{"time":"`

// A Trace records each attempt of each call as a line of JSON, with
// credentials removed.
type Trace struct {
	mu  sync.Mutex
	out io.Writer
	err error
}

// NewTrace returns a trace that writes to out.
func NewTrace(out io.Writer) *Trace { return &Trace{out: out} }

// Err returns the error that ended the trace early, if any. The calls
// themselves go on: a full disk is no reason to stop an apply halfway.
func (t *Trace) Err() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.err
}

type traceKey struct{}

// WithTrace returns a context whose calls are recorded in trace.
func WithTrace(ctx context.Context, trace *Trace) context.Context {
	return context.WithValue(ctx, traceKey{}, trace)
}

type tracedCall struct {
	Time         time.Time `json:"time"`
	Method       string    `json:"method"`
	URL          string    `json:"url"`
	Status       int       `json:"status,omitzero"`
	Error        string    `json:"error,omitzero"`
	Milliseconds int64     `json:"milliseconds"`
	Request      message   `json:"request"`
	Reply        message   `json:"reply,omitzero"`
}

type message struct {
	Header map[string]string `json:"header"`
	// A body that is not JSON goes in Text.
	Body json.RawMessage `json:"body,omitempty"`
	Text string          `json:"text,omitzero"`
}

// record adds an attempt to the trace that its request carries, if there is one.
func record(req *http.Request, body []byte, r result, began time.Time) {
	t, _ := req.Context().Value(traceKey{}).(*Trace)
	if t == nil {
		return
	}
	call := tracedCall{
		Time:         began.UTC(),
		Method:       req.Method,
		URL:          req.URL.String(),
		Milliseconds: time.Since(began).Milliseconds(),
		Request:      newMessage(req.Header, body, r.token),
	}
	if r.err != nil {
		call.Error = r.err.Error()
	} else {
		call.Status, call.Reply = r.reply.StatusCode, newMessage(r.reply.Header, r.body, r.token)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.err == nil {
		encoder := json.NewEncoder(t.out)
		encoder.SetEscapeHTML(false)
		t.err = encoder.Encode(call)
	}
}

var (
	secretHeader = regexp.MustCompile(`(?i)auth|cookie|token|secret|key`)
	// An audit entry may quote the request that set a password. Its payload is JSON
	// inside a JSON string, so there the quotation marks come with a backslash.
	secretField       = regexp.MustCompile(`(?i)("` + secretName + `"\s*:\s*")(?:[^"\\]|\\.)*`)
	quotedSecretField = regexp.MustCompile(`(?i)(\\"` + secretName + `\\"\s*:\s*\\")(?:[^"\\]|\\\\\\.|\\[^"])*`)
)

const secretName = `\w*(?:secret|password|private_?key|api_?key|access_?token)`

func newMessage(header http.Header, body []byte, token string) message {
	m := message{Header: map[string]string{}}
	for name, values := range header {
		m.Header[name] = string(withoutToken([]byte(strings.Join(values, ", ")), token))
		if secretHeader.MatchString(name) {
			m.Header[name] = mask
		}
	}
	body = withoutToken(body, token)
	for _, field := range []*regexp.Regexp{secretField, quotedSecretField} {
		body = field.ReplaceAll(body, []byte("${1}"+mask))
	}
	if json.Valid(body) {
		m.Body = body
	} else {
		m.Text = string(body)
	}
	return m
}

func withoutToken(text []byte, token string) []byte {
	if len(token) < shortestSecret {
		return text
	}
	return bytes.ReplaceAll(text, []byte(token), []byte(mask))
}
