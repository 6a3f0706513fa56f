package bigquery

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/reconcile"
)

const (
	// maxLostReplies is how often a write is sent without learning its fate.
	maxLostReplies = 3
	// looksAfterLostReply gives a move time to settle, and a listing to catch up.
	looksAfterLostReply = 6
)

type timing struct {
	firstPause time.Duration
	// patience bounds the wait for one operation, or for a busy object.
	patience  time.Duration
	newsEvery time.Duration
}

func newTiming(paced bool) timing {
	t := timing{firstPause: time.Millisecond, patience: 15 * time.Minute, newsEvery: 5 * time.Second}
	if paced {
		t.firstPause = 500 * time.Millisecond
	}
	return t
}

// A write is a change that does no harm if it is sent twice.
type write struct {
	step reconcile.Step
	send func() error
	// landed reads back whether the change has taken effect.
	landed func() (bool, error)
}

// persist sends a write until it is known to have taken effect, or is refused
// for good. It waits out busy objects, and reads back after a lost reply.
func (b *Backend) persist(ctx context.Context, w write) error {
	busy := b.newWait(w.step, "is waiting for another move to end")
	for lost := 0; ; {
		err := w.send()
		switch {
		case err == nil || ctx.Err() != nil:
			return err
		case mayHaveLanded(err):
			lost++
		case isBusy(err):
			if waitErr := busy.pause(ctx); waitErr != nil {
				return fmt.Errorf("%w: %w", waitErr, err)
			}
			// The move in the way may be this one, sent earlier or by a run
			// that was interrupted.
			if landed, readErr := w.landed(); landed || readErr != nil {
				return readErr
			}
			continue
		case lost == 0:
			return err
		}
		// After a lost reply, even a refusal may mean that the first try worked.
		landed, readErr := b.lookFor(ctx, w)
		switch {
		case landed:
			return nil
		case readErr != nil:
			return fmt.Errorf("%w; reading back: %w", err, readErr)
		case lost == maxLostReplies || !mayHaveLanded(err):
			return err
		}
	}
}

func (b *Backend) lookFor(ctx context.Context, w write) (landed bool, err error) {
	waiting := b.newWait(w.step, "is being read back after a lost reply")
	for looks := 1; ; looks++ {
		if landed, err = w.landed(); landed || err != nil || looks == looksAfterLostReply {
			return landed, err
		}
		if err := waiting.pause(ctx); err != nil {
			return false, err
		}
	}
}

// A wait is a series of pauses that double three times.
type wait struct {
	timing
	tell            func()
	pauses          int
	began, lastNews time.Time
}

func (b *Backend) newWait(step reconcile.Step, state string) *wait {
	return &wait{timing: b.timing, tell: func() { b.progress(step.Describe() + " " + state) }}
}

func (w *wait) pause(ctx context.Context) error {
	now := time.Now()
	if w.pauses == 0 {
		w.began, w.lastNews = now, now
	}
	if now.Sub(w.began) > w.patience {
		return fmt.Errorf("gave up waiting after %s", w.patience)
	}
	if now.Sub(w.lastNews) >= w.newsEvery {
		w.lastNews = now
		w.tell()
	}
	pause := w.firstPause << min(w.pauses, 3)
	w.pauses++
	// The jitter parts writers that collided.
	return transport.Sleep(ctx, pause+rand.N(pause/4))
}
