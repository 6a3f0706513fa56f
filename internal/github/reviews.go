package github

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

// lookBack is how many commits are searched for pull requests not yet applied.
const lookBack = 20

// A merge is a pull request that is on the default branch and not yet applied.
type merge struct {
	api.Pull
	comment *comment
	// before and after are the branch's tips on either side of the merge, which
	// for a rebase are several commits apart.
	before, after string
}

// pendingMerges returns, newest first, the pull requests merged since the last
// one whose comment is marked applied, but for those that have nothing to do
// with the tree.
func (r *run) pendingMerges(ctx context.Context, branch string, tree *schema.Tree) ([]*merge, error) {
	merges, err := r.walkBack(ctx, branch)
	return slices.DeleteFunc(merges, func(m *merge) bool {
		if m.comment.post.ID != 0 {
			return false
		}
		same, _ := r.history.Same(tree.Files, m.before, m.after) // in doubt, it stays
		return same
	}), err
}

func (r *run) walkBack(ctx context.Context, branch string) ([]*merge, error) {
	var merges []*merge
	commit := r.job.SHA
	for range lookBack {
		c, err := r.history.Commit(commit)
		parents := c.Parents
		if err != nil {
			return nil, fmt.Errorf("looking for reviews: %w", err)
		}
		if len(parents) == 0 {
			break
		}
		pulls, err := r.github.MergedPulls(ctx, commit, branch)
		if err != nil {
			return nil, err
		}
		for _, pull := range pulls {
			if i := slices.IndexFunc(merges, func(m *merge) bool { return m.Number == pull.Number }); i >= 0 {
				merges[i].before = parents[0]
				continue
			}
			c, err := r.findComment(ctx, pull.Number)
			if err != nil {
				return nil, err
			}
			if c.applied {
				return merges, nil
			}
			merges = append(merges, &merge{pull, c, parents[0], commit})
		}
		commit = parents[0]
	}
	return merges, nil
}

// reviews is all that the pending pull requests showed.
type reviews struct {
	record review.Record
	// bases are the trees that they started from.
	bases []*schema.Tree
	// remarks say why a pull request counts for less than one would think.
	remarks []string
}

func (r *run) gatherReviews(ctx context.Context, merges []*merge) reviews {
	var all reviews
	if len(merges) == 0 {
		all.remarks = append(all.remarks, "no pull request about this tree has been merged since the last apply")
	}
	for _, m := range merges {
		// The base only puts names to ids, so the apply can do without it.
		base, _ := r.loadAt(m.before)
		all.bases = append(all.bases, base)

		record, err := r.recordOf(ctx, m)
		if err != nil {
			all.remarks = append(all.remarks, fmt.Sprintf("pull request #%d: %v", m.Number, err))
		}
		all.record = review.Join(all.record, record)
	}
	return all
}

// recordOf returns what a pull request showed, or as much as it can with an error.
func (r *run) recordOf(ctx context.Context, m *merge) (record review.Record, err error) {
	if m.comment.record != "" {
		record, err = review.Decode(m.comment.record)
	}
	switch {
	case err != nil:
		return record, err
	case m.FromFork || m.Author == api.Dependabot:
		offline, err := r.offlineRecord(ctx, m)
		return review.Join(record, offline), err
	case m.comment.record == "":
		return record, errors.New("it has no plan comment, or its last plan failed")
	}
	return record, nil
}

// offlineRecord makes again the plan that was in a step summary, which no API gives.
func (r *run) offlineRecord(ctx context.Context, m *merge) (review.Record, error) {
	baseRev, headRev := m.before, m.after
	if m.Base != m.before {
		// The branch moved on after the plan was shown. Comparing across the merge
		// would take in what the two changes give together, which nobody saw.
		forkPoint, err := r.github.MergeBase(ctx, m.before, m.Head)
		if err != nil {
			return review.Record{}, err
		}
		baseRev, headRev = forkPoint, m.Head
	}
	base, err := r.loadAt(baseRev)
	if err != nil {
		return review.Record{}, err
	}
	head, err := r.history.Load(headRev, cloud.Rules()...)
	if err != nil {
		return review.Record{}, err
	}
	plan, err := workflow.Offline(head, base)
	if err != nil {
		return review.Record{}, err
	}
	return review.NewRecord(plan), nil
}
