package bigquery

import (
	"context"
	"sync"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/parallel"
)

// each is [parallel.Each], with news now and then of how far it has come.
func (r *reading) each(ctx context.Context, n int, news func(done int) string, do func(ctx context.Context, i int) error) error {
	var mu sync.Mutex
	done := 0
	return parallel.Each(ctx, n, concurrency, func(ctx context.Context, i int) error {
		if err := do(ctx, i); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		if done++; time.Since(r.lastNews) >= r.timing.newsEvery {
			r.lastNews = time.Now()
			r.progress(news(done))
		}
		return nil
	})
}
