package cockroach

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"regexp"

	"github.com/orgtree/orgtree/internal/cloud/transport"
)

const (
	maxSends = 4
	// A write counts as not having happened once this many looks, with growing
	// pauses between them, have found no sign of it.
	looks = 4
)

// A write is one change, and the way to learn whether it has been made.
type write struct {
	// send reports whether its reply shows the change to be in effect.
	send func(context.Context) (done bool, err error)
	// look reads back.
	look func(context.Context) (done bool, err error)
	// creates is true of a new object, which someone else's cannot stand in for.
	creates bool
	// clusterID names the cluster, if any, whose being busy can hold it up.
	clusterID string
}

var (
	errNoEffect = errors.New("the service accepted the change, but does not show it")
	lockWord    = regexp.MustCompile(`(?i)\block`)
)

// carryOut sends a write until it is in effect. It sends again only what was
// turned away for a lock, or left no trace after an unknown outcome. One that
// timed out could still land, as a second object or on top of a later step.
func (b *Backend) carryOut(ctx context.Context, w write) error {
	uncertain := false
	for sends := 1; ; sends++ {
		done, err := w.send(ctx)
		switch {
		case err == nil && done:
			return nil
		case err == nil, errors.Is(err, errMalformed):
			return b.confirm(ctx, w, cmp.Or(err, errNoEffect))
		case errors.Is(err, transport.ErrOutcomeUnknown):
			uncertain = true
			done, lookErr := b.settle(ctx, w.look)
			switch {
			case lookErr != nil:
				return fmt.Errorf("%w; reading back failed too (%w); run again to see where things stand", err, lookErr)
			case done:
				return nil
			case errors.Is(err, transport.ErrTimeout):
				return fmt.Errorf("%w; it may yet take effect, so it was not sent again; run again in a few minutes", err)
			}
		default:
			again, waitErr := b.outwait(ctx, w, err, sends)
			if waitErr != nil {
				return waitErr
			}
			if !again {
				return b.afterRefusal(ctx, w, err, uncertain)
			}
		}
		if sends == maxSends {
			return fmt.Errorf("gave up after %d tries: %w", sends, err)
		}
	}
}

// confirm returns otherwise unless the write turns out to be in effect.
func (b *Backend) confirm(ctx context.Context, w write, otherwise error) error {
	done, err := b.settle(ctx, w.look)
	if err != nil || done {
		return err
	}
	return otherwise
}

// settle looks a few times, since a read may lag behind a write.
func (b *Backend) settle(ctx context.Context, look func(context.Context) (bool, error)) (bool, error) {
	for n := 0; ; n++ {
		if done, err := look(ctx); done || err != nil || n == looks-1 {
			return done, err
		}
		if err := b.pause(ctx, n); err != nil {
			return false, err
		}
	}
}

// outwait reports whether a refusal came from a busy cluster, and if so waits
// for it. The service has no status for that: a lock gives a plain 400, and a
// cluster that is being built may give 404.
func (b *Backend) outwait(ctx context.Context, w write, refusal error, sends int) (again bool, err error) {
	e, ok := errors.AsType[*apiError](refusal)
	if !ok || w.clusterID == "" {
		return false, nil
	}
	locked := hasStatus(e, http.StatusBadRequest, http.StatusConflict, http.StatusLocked) && lockWord.MatchString(e.message)
	if !locked && e.status != http.StatusNotFound {
		return false, nil
	}
	found, err := b.api.cluster(ctx, w.clusterID)
	switch {
	case err != nil:
		return false, fmt.Errorf("%w; reading the cluster failed too: %w", refusal, err)
	case found.busy():
		_, err = b.awaitIdle(ctx, found)
		return true, err
	case locked && found.State != stateDeleted:
		return true, b.pause(ctx, sends)
	}
	return false, nil
}

// afterRefusal forgives a refusal whose cause is that the work is already done:
// by an earlier try, or for anything but a creation by someone else.
func (b *Backend) afterRefusal(ctx context.Context, w write, refusal error, uncertain bool) error {
	if uncertain || !w.creates && hasStatus(refusal, http.StatusNotFound, http.StatusConflict) {
		if done, err := w.look(ctx); err == nil && done {
			return nil
		}
	}
	return refusal
}

func (b *Backend) pause(ctx context.Context, n int) error {
	return transport.Sleep(ctx, min(b.timing.first<<min(n, 16), b.timing.longest))
}
