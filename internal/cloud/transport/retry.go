package transport

import (
	"math/rand/v2"
	"net/http"
	"strconv"
	"time"
)

const (
	maxFailures = 4
	// Enough pauses to outlast a quota that is counted by the minute.
	maxThrottles = 10
	// A service that asks for more patience than this gets an error instead.
	maxRetryAfter = 2 * time.Minute
)

// retries decides whether and when one request is sent again.
type retries struct {
	firstPause          time.Duration
	failures, throttles int
}

func newRetries(paced bool) *retries {
	if paced {
		return &retries{firstPause: 250 * time.Millisecond}
	}
	return &retries{firstPause: time.Millisecond}
}

func (rs *retries) after(r result) (pause time.Duration, again bool) {
	switch {
	case r.throttled():
		rs.throttles++
		pause, again = rs.backoff(rs.throttles), rs.throttles < maxThrottles
	case r.err == nil && r.reply.StatusCode == http.StatusNotImplemented:
	case r.failed() && (!r.write || !r.sent):
		rs.failures++
		pause, again = rs.backoff(rs.failures), rs.failures < maxFailures
	}
	if again && r.err == nil {
		pause = max(pause, retryAfter(r.reply.Header))
	}
	return pause, again && pause <= maxRetryAfter
}

// backoff doubles six times, with jitter to part requests that failed together.
func (rs *retries) backoff(count int) time.Duration {
	pause := rs.firstPause << min(count-1, 6)
	return pause + rand.N(pause/4)
}

// retryAfter reads the header as seconds or as a date. It returns zero for
// one that is absent or garbled.
func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds >= 0 {
		return time.Duration(min(seconds, 2*maxRetryAfter.Seconds()) * float64(time.Second))
	}
	date, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	// The server's own clock, if it tells it, is the one that the date is by.
	if now, err := http.ParseTime(header.Get("Date")); err == nil {
		return date.Sub(now)
	}
	return time.Until(date)
}
