package cockroach

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"
)

func (c cluster) busy() bool { return c.State == stateCreating || c.State == stateLocked }

// awaitIdle polls a cluster, from its last known state, until it is not busy.
func (b *Backend) awaitIdle(ctx context.Context, c cluster) (cluster, error) {
	start, nextNotice := time.Now(), 5*time.Second
	for n := 0; c.busy(); n++ {
		waited := time.Since(start)
		if waited >= b.timing.patience {
			return c, fmt.Errorf("cluster %s is still %s after %s; run again once the Cloud Console shows it ready", c.Name, c.State, b.timing.patience)
		}
		if waited >= nextNotice {
			b.progress(fmt.Sprintf("waiting for cluster %s, which is %s (%s so far)", c.Name, c.State, waited.Round(time.Second)))
			nextNotice += time.Minute
		}
		if err := b.pause(ctx, n); err != nil {
			return c, fmt.Errorf("stopped waiting for cluster %s, which is still %s: %w", c.Name, c.State, err)
		}
		found, err := b.lookAtCluster(ctx, c.ID)
		if err != nil {
			return c, fmt.Errorf("waiting for cluster %s: %w", c.Name, err)
		}
		// Only a 404 leaves the name empty, and a new cluster may give that at first.
		if found.Name != "" || c.State != stateCreating || n >= looks {
			c = found
		}
	}
	return c, nil
}

// lookAtCluster reads a cluster, and keeps trying through an outage. The cluster
// goes on being built meanwhile, and giving up would strand the steps after it.
func (b *Backend) lookAtCluster(ctx context.Context, id string) (cluster, error) {
	start := time.Now()
	for n := 0; ; n++ {
		found, err := b.api.cluster(ctx, id)
		e, answered := errors.AsType[*apiError](err)
		switch {
		case err == nil, ctx.Err() != nil, errors.Is(err, errMalformed), answered && e.status < http.StatusInternalServerError:
			return found, err
		case time.Since(start) >= b.timing.outage:
			return found, fmt.Errorf("%w; it has failed for %s, so run again later", err, b.timing.outage)
		case n == 0:
			b.progress(fmt.Sprintf("%v; trying again for up to %s", err, b.timing.outage))
		}
		if err := b.pause(ctx, n); err != nil {
			return found, err
		}
	}
}
