package faults_test

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/faults"
)

const dropped = 0

func post(server *httptest.Server) (status int) {
	resp, err := server.Client().Post(server.URL, "", nil)
	if err != nil {
		return dropped
	}
	defer resp.Body.Close()
	return resp.StatusCode
}

func TestOnlyTheNthWriteFails(t *testing.T) {
	for mode, want := range map[faults.Mode]struct {
		status     int
		carriedOut int32
	}{
		"":                  {200, 2},
		faults.Refuse:       {400, 1},
		faults.Fail:         {500, 1},
		faults.LoseRequest:  {dropped, 1},
		faults.LoseReply:    {dropped, 2},
		faults.ReplaceReply: {500, 2},
	} {
		var carriedOut, atHook atomic.Int32
		injector := faults.New(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { carriedOut.Add(1) }), faults.Options{})
		injector.Set(faults.Fault{Nth: 2, Mode: mode, Hook: func() { atHook.Store(carriedOut.Load()) }})
		server := httptest.NewServer(injector)
		statuses := []int{post(server), post(server), post(server)}
		server.Close()
		if !slices.Equal(statuses, []int{200, want.status, 200}) || atHook.Load() != want.carriedOut {
			t.Errorf("%q: statuses %v, %d carried out at the hook", mode, statuses, atHook.Load())
		}
	}
}

func TestCallsAreDelayedMatchedAndCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		injector := faults.New(http.NotFoundHandler(), faults.Options{
			Latency: time.Second,
			IsRead:  func(r *http.Request) bool { return r.URL.Path == "/query" },
		})
		injector.Set(faults.Fault{Match: func(r *http.Request) bool { return r.URL.Path == "/busy" }, Mode: faults.Refuse, Status: http.StatusTooManyRequests})
		start := time.Now()
		for _, call := range [][2]string{{"GET", "/busy"}, {"GET", "/busy"}, {"POST", "/query"}, {"POST", "/"}} {
			injector.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(call[0], call[1], nil))
		}
		if got, want := injector.Counts(), (faults.Counts{Reads: 3, Writes: 1, Throttled: 2, Injected: 2}); got != want || time.Since(start) != 4*time.Second {
			t.Errorf("counts %+v after %s, want %+v", got, time.Since(start), want)
		}
	})
}
