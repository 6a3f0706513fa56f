package github

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/gitrepo"
)

// indexPauses add up to a minute. Lags of over half that have been reported.
var indexPauses = []time.Duration{2 * time.Second, 4 * time.Second, 8 * time.Second, 16 * time.Second, 30 * time.Second}

// pullOf returns the pull request that brought the commit just passed, or nil if
// it was pushed directly. GitHub's index says "none" both for a direct push and
// for a merge that it has not caught up with, so "none" is checked and asked again.
func (w *walk) pullOf(ctx context.Context, commit gitrepo.Commit) (*api.Pull, error) {
	for {
		pulls, err := w.github.MergedPulls(ctx, commit.ID, w.job.DefaultBranch)
		if err != nil {
			return nil, err
		}
		if len(pulls) > 0 {
			return &pulls[max(0, slices.IndexFunc(pulls, func(p api.Pull) bool { return p.MergeCommit == commit.ID }))], nil
		}
		if pull, err := w.listedPull(ctx, commit); pull != nil || err != nil || len(w.indexPauses) == 0 {
			return pull, err
		}
		pause := w.indexPauses[0]
		w.indexPauses, w.recent = w.indexPauses[1:], nil
		w.log.Print(fmt.Sprintf("GitHub names no pull request for commit %.7s yet; asking again in %s.", commit.ID, pause))
		if err := w.Sleep(ctx, pause); err != nil {
			return nil, err
		}
	}
}

// listedPull looks for commit among the pull requests that were merged last. Each
// names only the last commit that it put on the branch. The earlier commits of a
// rebase are recognised as copies of the pull request's own.
func (w *walk) listedPull(ctx context.Context, commit gitrepo.Commit) (*api.Pull, error) {
	if w.recent == nil {
		pulls, err := w.github.RecentlyMerged(ctx, w.job.DefaultBranch)
		if err != nil {
			return nil, err
		}
		w.recent = map[string]api.Pull{}
		for _, pull := range pulls {
			w.recent[pull.MergeCommit] = pull
		}
	}
	for _, later := range slices.Backward(w.passed) {
		pull, ok := w.recent[later.ID]
		switch {
		case !ok:
			continue
		case later.ID == commit.ID:
			return &pull, nil
		case len(later.Parents) > 1:
			return nil, nil
		}
		originals, err := w.github.PullCommits(ctx, pull.Number)
		if err != nil || !slices.ContainsFunc(originals, commit.IsCopyOf) {
			return nil, err
		}
		return &pull, nil
	}
	return nil, nil
}
