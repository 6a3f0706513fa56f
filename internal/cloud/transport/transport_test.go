package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

const secret = "key-0123456789abcdef"

func token() (string, error) { return secret, nil }

func do(ctx context.Context, client *http.Client, method, url string) (status int, body string, err error) {
	req, err := http.NewRequestWithContext(ctx, method, url, strings.NewReader("payload"))
	if err != nil {
		return 0, "", err
	}
	req.Header.Set("Idempotency-Key", "invites net/http to replay")
	resp, err := client.Do(req)
	if err != nil {
		return 0, "", err
	}
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	return resp.StatusCode, string(text), err
}

// serve starts a server whose handler is told which call it is, from 1.
func serve(t *testing.T, handle func(w http.ResponseWriter, r *http.Request, call int32)) (url string, calls *atomic.Int32) {
	calls = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handle(w, r, calls.Add(1)) }))
	t.Cleanup(server.Close)
	return server.URL, calls
}

func TestWhatIsSentAgain(t *testing.T) {
	for _, tc := range []struct {
		name, method     string
		status           int
		retryAfter, body string
		calls            int32
		err              error
	}{
		{"a failed read", "GET", 503, "", "", maxFailures, nil},
		{"an unimplemented read", "GET", 501, "", "", 1, nil},
		{"a refused write", "POST", 400, "", "", 1, nil},
		{"a failed write", "POST", 500, "", "", 1, ErrOutcomeUnknown},
		{"a failed write with Retry-After", "DELETE", 503, "0", "", 1, ErrOutcomeUnknown},
		{"a failed write with the phrase", "POST", 500, "", "rate limit exceeded", 1, ErrOutcomeUnknown},
		{"a gateway's time-out", "PATCH", 504, "", "", 1, ErrTimeout},
		{"a 429", "POST", 429, "", "", maxThrottles, ErrThrottled},
		{"a 403 with the phrase", "POST", 403, "", "Rate limit exceeded", maxThrottles, ErrThrottled},
		{"a 503 with both", "POST", 503, "0", "rate limit exceeded", maxThrottles, ErrThrottled},
		{"a 200 with both", "GET", 200, "0", "rate limit exceeded", maxThrottles, ErrThrottled},
		{"a folder of that name", "POST", 200, "", "rate limit exceeded", 1, nil},
		{"a wait of an hour", "GET", 429, "3600", "", 1, ErrThrottled},
	} {
		t.Run(tc.name, func(t *testing.T) {
			t.Parallel()
			url, calls := serve(t, func(w http.ResponseWriter, r *http.Request, _ int32) {
				if body, _ := io.ReadAll(r.Body); string(body) != "payload" || r.Header.Get("Authorization") != "Bearer "+secret {
					t.Errorf("got %q with %v", body, r.Header)
				}
				w.Header().Set("Retry-After", tc.retryAfter)
				w.WriteHeader(tc.status)
				fmt.Fprint(w, tc.body)
			})
			status, _, err := do(t.Context(), New(Config{Token: token}), tc.method, url)
			if !errors.Is(err, tc.err) || err == nil && status != tc.status || calls.Load() != tc.calls {
				t.Errorf("status %d, error %v, %d calls; want %v, %d calls", status, err, calls.Load(), tc.err, tc.calls)
			}
		})
	}
}

func TestAWriteOnAReusedConnectionIsNotReplayed(t *testing.T) {
	url, calls := serve(t, func(_ http.ResponseWriter, _ *http.Request, call int32) {
		if call > 1 {
			panic(http.ErrAbortHandler)
		}
	})
	client := New(Config{Token: token})
	if _, _, err := do(t.Context(), client, "GET", url); err != nil {
		t.Fatal(err)
	}
	if _, _, err := do(t.Context(), client, "POST", url); !errors.Is(err, ErrOutcomeUnknown) || calls.Load() != 2 {
		t.Errorf("error %v after %d calls", err, calls.Load())
	}
}

func TestAWriteThatNeverConnectedIsNotInDoubt(t *testing.T) {
	refuse := fakeNetwork(func(*http.Request) (*http.Response, error) { return nil, errors.New("connection refused") })
	_, _, err := do(t.Context(), refuse.client(Config{}), "POST", "https://example.com")
	if err == nil || errors.Is(err, ErrOutcomeUnknown) {
		t.Errorf("error %v", err)
	}
}

func TestAWriteThatTimesOutIsInDoubt(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	url, _ := serve(t, func(http.ResponseWriter, *http.Request, int32) { <-release })
	_, _, err := do(t.Context(), New(Config{Token: token, Timeout: 300 * time.Millisecond}), "POST", url)
	if !errors.Is(err, ErrOutcomeUnknown) || !errors.Is(err, ErrTimeout) {
		t.Errorf("error %v", err)
	}
}

func TestReadOnlyLetsOnlyReadsLeave(t *testing.T) {
	url, calls := serve(t, func(http.ResponseWriter, *http.Request, int32) {})
	client := New(Config{Token: token, ReadOnly: true, IsRead: func(r *http.Request) bool { return r.URL.Path == "/query" }})
	for _, method := range []string{"POST", "PUT", "PATCH", "DELETE"} {
		if _, _, err := do(t.Context(), client, method, url); !errors.Is(err, ErrReadOnly) {
			t.Errorf("%s: %v", method, err)
		}
	}
	if _, _, err := do(t.Context(), client, "POST", url+"/query"); err != nil || calls.Load() != 1 {
		t.Errorf("error %v after %d calls", err, calls.Load())
	}
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	url, calls := serve(t, func(w http.ResponseWriter, r *http.Request, _ int32) {
		http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
	})
	if _, _, err := do(t.Context(), New(Config{Token: token}), "GET", url); err == nil || calls.Load() != 1 {
		t.Errorf("error %v after %d calls", err, calls.Load())
	}
}

func TestAnEchoedTokenIsRedacted(t *testing.T) {
	for _, reply := range []string{"HTTP/1.1 401 No\r\n\r\n%s", "HTTP/1.1 500 No\r\n\r\n%s", "HTTP/1.1 302 No\r\n\r\n%s", "%s\r\n\r\n"} {
		url, _ := serve(t, func(w http.ResponseWriter, r *http.Request, _ int32) {
			_, _ = io.ReadAll(r.Body)
			conn, _, _ := http.NewResponseController(w).Hijack()
			defer conn.Close()
			fmt.Fprintf(conn, reply, secret)
		})
		_, body, err := do(t.Context(), New(Config{Token: token}), "POST", url)
		if text := fmt.Sprint(body, err); strings.Contains(text, secret) || !strings.Contains(text, "[redacted]") {
			t.Errorf("%q gave %s", reply, text)
		}
	}
}

// A fakeNetwork answers without sockets, so that a test can run on a fake clock.
type fakeNetwork func(*http.Request) (*http.Response, error)

func (f fakeNetwork) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func (f fakeNetwork) client(cfg Config) *http.Client {
	cfg.Token = token
	return &http.Client{Transport: newRoundTripper(cfg, f)}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	for _, header := range []http.Header{
		{"Retry-After": {"30"}},
		{"Retry-After": {"Sat, 01 Jan 2000 00:00:30 GMT"}}, // the fake clock starts at that midnight
		{"Retry-After": {"Mon, 06 Jan 2025 09:00:30 GMT"}, "Date": {"Mon, 06 Jan 2025 09:00:00 GMT"}},
	} {
		synctest.Test(t, func(t *testing.T) {
			start, statuses := time.Now(), []int{429, 200}
			var notices []string
			client := fakeNetwork(func(*http.Request) (*http.Response, error) {
				defer func() { statuses = statuses[1:] }()
				return &http.Response{StatusCode: statuses[0], Header: header}, nil
			}).client(Config{Rate: 10, Progress: func(message string) { notices = append(notices, message) }})
			status, _, err := do(t.Context(), client, "POST", "https://example.com")
			if status != 200 || err != nil || time.Since(start) != 30*time.Second || len(notices) != 1 {
				t.Errorf("%v: status %d, error %v after %s, notices %q", header, status, err, time.Since(start), notices)
			}
		})
	}
}

func TestCancellingStopsAllButAWriteOnItsWay(t *testing.T) {
	for method, want := range map[string]error{"GET": context.DeadlineExceeded, "POST": nil} {
		synctest.Test(t, func(t *testing.T) {
			var calls atomic.Int32
			client := fakeNetwork(func(r *http.Request) (*http.Response, error) {
				calls.Add(1)
				if err := Sleep(r.Context(), 10*time.Second); err != nil {
					return nil, err
				}
				return &http.Response{StatusCode: http.StatusOK}, nil
			}).client(Config{Rate: 1})
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()

			first := make(chan error)
			go func() {
				_, _, err := do(ctx, client, method, "https://example.com")
				first <- err
			}()
			synctest.Wait()
			_, _, waiting := do(ctx, client, "POST", "https://example.com")
			if err := <-first; !errors.Is(err, want) || !errors.Is(waiting, context.DeadlineExceeded) || calls.Load() != 1 {
				t.Errorf("%s: first %v, waiting %v, %d calls", method, err, waiting, calls.Load())
			}
		})
	}
}

func TestEndpoint(t *testing.T) {
	for text, want := range map[string]string{
		"https://example.com/":            "https://example.com",
		"https://example.com/proxy/":      "https://example.com/proxy",
		"http://127.0.0.1:8080":           "http://127.0.0.1:8080",
		"http://[::1]:8080":               "http://[::1]:8080",
		"http://localhost:8080":           "http://localhost:8080",
		"http://example.com":              "",
		"http://127.0.0.1.example.com":    "",
		"example.com":                     "",
		"ftp://example.com":               "",
		"https://u:" + secret + "@a.test": "",
		"https://a.test/?key=" + secret:   "",
	} {
		got, err := Endpoint(text)
		if got != want || (err == nil) != (want != "") || strings.Contains(fmt.Sprint(err), secret) {
			t.Errorf("%s gave %q, %v", text, got, err)
		}
	}
}
