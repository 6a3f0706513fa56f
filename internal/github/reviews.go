package github

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/schema"
)

// reviews is all that the pending pull requests showed.
type reviews struct {
	record review.Record
	pushes []directPush
	// bases are the trees that the landings started from.
	bases []*schema.Tree
	// remarks say why a landing counts for less than one would think.
	remarks []string
}

// A directPush changed the tree without a pull request. What it brought in is
// reviewed only if a later pull request showed it. An earlier one may have shown
// the same edit, but that was taken back, or there would have been nothing to push.
type directPush struct{ brought, shownLater review.Record }

// gatherReviews takes the landings newest first.
func (r *run) gatherReviews(ctx context.Context, landings []*landing) (reviews, error) {
	var all reviews
	if len(merges(landings)) == 0 {
		all.remarks = append(all.remarks, "no pull request that changes this tree has been merged since the last apply")
	}
	for _, l := range landings {
		// The apply can do without a base. It then shows some people by id, and
		// cannot tell which breaches of a rule the base had already.
		base, _ := r.loadAt(l.before)
		all.bases = append(all.bases, base)

		if l.pull == nil {
			all.remarks = append(all.remarks, fmt.Sprintf("commit %.7s: GitHub names no pull request for it", l.after))
			if pushed, err := r.planOffline(l.comparison()); err == nil {
				all.pushes = append(all.pushes, directPush{review.OfChanges(&pushed.Diff), all.record})
			}
			continue
		}
		if err := r.addReview(ctx, &all, l); err != nil {
			return all, err
		}
	}
	return all, nil
}

// excess returns the changes and gains of d that nobody was shown.
func (all reviews) excess(d *diff.Diff) report.Excess {
	e := report.Excess{Remarks: all.remarks}
	e.Changes, e.Gains = all.record.Unreviewed(d)
	for _, push := range all.pushes {
		if len(e.Changes) > 0 {
			break
		}
		unshown, _ := push.shownLater.Unreviewed(d)
		e.Changes = slices.DeleteFunc(unshown, func(c diff.Change) bool { return !push.brought.Covers(d.Desired, c) })
	}
	return e
}

// A noReview says why a pull request is no review. Any other error means that
// GitHub could not be asked.
type noReview string

func (why noReview) Error() string { return string(why) }

func isNoReview(err error) bool {
	_, ok := errors.AsType[noReview](err)
	return ok
}

// addReview adds what a pull request showed, or else a remark on why that is nothing.
func (r *run) addReview(ctx context.Context, all *reviews, l *landing) error {
	record, err := r.commentRecord(l)
	if err != nil && !isNoReview(err) {
		return err
	}
	l.hasRecord = err == nil
	if l.pull.FromFork || l.pull.Author == api.Dependabot {
		var offline review.Record
		if offline, err = r.offlineRecord(ctx, l); l.hasRecord && isNoReview(err) {
			err = nil // a person pushed to Dependabot's branch, and so got a comment
		}
		record = review.Join(record, offline)
	}
	all.record = review.Join(all.record, record)
	if isNoReview(err) {
		all.remarks = append(all.remarks, fmt.Sprintf("pull request #%d: %v", l.pull.Number, err))
		return nil
	}
	return err
}

// commentRecord returns what the plan comment shows, if that is the tree that was merged.
func (r *run) commentRecord(l *landing) (review.Record, error) {
	c := l.comment
	if c.record == "" {
		return review.Record{}, noReview("it has no plan comment, or its last plan failed")
	}
	// The first release did not name the commit.
	if c.commit != "" && c.commit != l.pull.Head {
		same, err := r.sameTree(l.pull.Head, c.commit)
		if err != nil && !errors.Is(err, api.ErrPermission) { // GitHub gives the same 404 for a commit that is gone
			return review.Record{}, err
		}
		if !same {
			return review.Record{}, noReview(fmt.Sprintf("its plan is for commit %.7s, and the tree had changed by %.7s, which was merged", c.commit, l.pull.Head))
		}
	}
	record, err := review.Decode(c.record)
	if err != nil {
		return review.Record{}, noReview(err.Error())
	}
	return record, nil
}
