package transport

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
)

func TestATraceHasEveryAttemptAndNoCredential(t *testing.T) {
	url, _ := serve(t, func(w http.ResponseWriter, r *http.Request, call int32) {
		if call == 1 {
			http.Error(w, "<b>down</b>", http.StatusBadGateway)
			return
		}
		w.Header().Set("Set-Cookie", "session=hunter2")
		w.Header().Set("X-Echo", r.Header.Get("Authorization"))
		fmt.Fprintf(w, `{"echo": %q,
			"secret": "hun\"ter2", "payload": "{\"sql_password\":\"hun\\\"ter2\",\"user\":\"ann\"}", "nextPageToken": "p2"}`, secret)
	})
	var file strings.Builder
	_, body, err := do(WithTrace(t.Context(), NewTrace(&file)), New(Config{Token: token}), "GET", url+"/things?a=1&b=2")
	if err != nil || !strings.Contains(body, "ter2") {
		t.Fatalf("the caller got %q, %v", body, err)
	}
	if text := file.String(); strings.Contains(text, secret) || strings.Contains(text, "ter2") {
		t.Errorf("a credential is in the trace:\n%s", text)
	}

	var calls []tracedCall
	for line := range strings.Lines(file.String()) {
		var call tracedCall
		if err := json.Unmarshal([]byte(line), &call); err != nil || !strings.HasPrefix(line, TraceStart) {
			t.Fatalf("%v in %s", err, line)
		}
		calls = append(calls, call)
	}
	if len(calls) != 2 || calls[0].Status != 502 || calls[0].Reply.Text != "<b>down</b>\n" || calls[0].Request.Text != "payload" {
		t.Fatalf("got %+v", calls)
	}
	const want = `{"echo":"[redacted]","secret":"[redacted]","payload":"{\"sql_password\":\"[redacted]\",\"user\":\"ann\"}","nextPageToken":"p2"}`
	if got := calls[1]; got.URL != url+"/things?a=1&b=2" || string(got.Reply.Body) != want {
		t.Errorf("got %s with %s", got.URL, got.Reply.Body)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestATraceThatCannotBeWrittenFailsNoCall(t *testing.T) {
	url, _ := serve(t, func(http.ResponseWriter, *http.Request, int32) {})
	trace := NewTrace(fullDisk{})
	if status, _, err := do(WithTrace(t.Context(), trace), New(Config{Token: token}), "POST", url); status != 200 || trace.Err() == nil {
		t.Errorf("got %d, %v, and from the trace %v", status, err, trace.Err())
	}
}

func TestARejectedTokenIsReplacedOnce(t *testing.T) {
	for accepted, want := range map[string]int{"token-2": 200, "token-3": 401} {
		url, calls := serve(t, func(w http.ResponseWriter, r *http.Request, _ int32) {
			if r.Header.Get("Authorization") != "Bearer "+accepted {
				w.WriteHeader(http.StatusUnauthorized)
			}
		})
		serial := 1
		client := New(Config{
			Token:   func() (string, error) { return fmt.Sprint("token-", serial), nil },
			Discard: func(string) bool { serial++; return true },
		})
		if status, _, err := do(t.Context(), client, "POST", url); status != want || calls.Load() != 2 {
			t.Errorf("accepting %s: got %d, %v after %d calls", accepted, status, err, calls.Load())
		}
	}
}
