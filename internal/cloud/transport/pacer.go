package transport

import (
	"context"
	"sync"
	"time"
)

// longestFlight is the time that a request is given to reach the server, if
// its reply does not prove sooner that it has.
const longestFlight = 150 * time.Millisecond

// A pacer keeps to a rate of n a second by lending out n slots, each of which
// comes back a second after its request has reached the server. No second on
// the server's clock can then hold more than n requests, which satisfies a
// sliding window, a fixed window and a bucket of n tokens alike.
//
// A token bucket here would not do: with a burst it lets 2n through in the
// first second, and without one it makes a short read wait for no reason.
type pacer struct {
	slots  chan struct{} // nil if pacing is off
	window time.Duration
}

func newPacer(perSecond float64) *pacer {
	if perSecond <= 0 {
		return &pacer{}
	}
	perSecond = min(perSecond, 1e6)
	slots := max(1, int(perSecond))
	return &pacer{
		slots:  make(chan struct{}, slots),
		window: time.Duration(float64(slots) / perSecond * float64(time.Second)),
	}
}

// A turn is the use of one slot. Its holder must call arrived in the end.
type turn struct {
	arrived func()
}

func (t turn) sent() { time.AfterFunc(longestFlight, t.arrived) }

// wait serves callers in the order of their coming.
func (p *pacer) wait(ctx context.Context) (turn, error) {
	if p.slots == nil {
		return turn{arrived: func() {}}, context.Cause(ctx)
	}
	release := func() { <-p.slots }
	select {
	case <-ctx.Done():
		return turn{}, context.Cause(ctx)
	case p.slots <- struct{}{}:
	}
	if ctx.Err() != nil {
		release()
		return turn{}, context.Cause(ctx)
	}
	return turn{arrived: sync.OnceFunc(func() { time.AfterFunc(p.window, release) })}, nil
}
