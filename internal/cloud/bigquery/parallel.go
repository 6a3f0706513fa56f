package bigquery

import (
	"context"
	"sync"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/parallel"
)

// each is inParallel with news of how far it has come.
func (r *reading) each(ctx context.Context, n int, news func(done int) string, do func(ctx context.Context, i int) error) error {
	var mu sync.Mutex
	done := 0
	return inParallel(ctx, n, func(ctx context.Context, i int) error {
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

// inParallel calls do for each index below n, and stops at the first error.
func inParallel(ctx context.Context, n int, do func(ctx context.Context, i int) error) error {
	return parallel.Each(ctx, n, concurrency, do)
}
