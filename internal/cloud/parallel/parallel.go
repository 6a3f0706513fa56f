// Package parallel runs a client's calls side by side.
//
// Unlike errgroup and sync.WaitGroup, it raises a job's panic again in the
// goroutine that waits for the job. Left where it happened, a panic would end
// the process with status 2, which means drift, and nobody could recover it.
package parallel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Each calls do for each index below n, at most limit at a time. The first
// error cancels the calls under way, and is returned.
func Each(ctx context.Context, n, limit int, do func(ctx context.Context, i int) error) error {
	var panics catcher
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(limit)
	for i := 0; i < n && groupCtx.Err() == nil; i++ {
		group.Go(func() error { return panics.catch(func() error { return do(groupCtx, i) }) })
	}
	err := group.Wait()
	panics.raise()
	return cmp.Or(err, context.Cause(ctx))
}

// All runs the jobs at once, and lets every one finish. It returns the error of
// the first that failed in the order given, so a failure reads the same every time.
func All(jobs ...func() error) error {
	var (
		panics catcher
		group  sync.WaitGroup
		errs   = make([]error, len(jobs))
	)
	for i, job := range jobs {
		group.Go(func() { errs[i] = panics.catch(job) })
	}
	group.Wait()
	panics.raise()
	return cmp.Or(errs...)
}

// A catcher keeps the first panic among some jobs, with its stack.
type catcher struct{ first atomic.Pointer[string] }

func (c *catcher) catch(job func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.first.CompareAndSwap(nil, new(fmt.Sprintf("%v\n\n%s", cause, debug.Stack())))
			err = errors.New("panicked") // to cancel the other jobs
		}
	}()
	return job()
}

func (c *catcher) raise() {
	if report := c.first.Load(); report != nil {
		panic(*report)
	}
}
