package github

// The run for a pull request from a fork or Dependabot may write nothing, so its
// offline plan is only in the step's summary, which no API gives. It can leave an
// annotation, though. That names the two commits, and the apply plans them again.

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/stored/review"
)

// Later releases read these, so they never change. The trees' paths follow.
const (
	noticeTitle  = "orgtree plan"
	noticeFormat = "The offline plan of %s against %s passed for"
)

// isUntrusted reports whether GitHub has given this step no secrets, and a token
// that only reads.
func (s *step) isUntrusted() bool {
	return s.job.Pull != nil && (s.job.Pull.FromFork || s.job.Actor == api.Dependabot)
}

// noteOfflinePlans leaves one annotation for all the trees, as a step may leave only ten.
func (s *step) noteOfflinePlans() {
	var words []string
	for _, r := range s.runs {
		if r.offlinePlan == nil {
			continue
		}
		if words == nil {
			words = append(words, fmt.Sprintf(noticeFormat, r.offlinePlan.head, r.offlinePlan.base))
		}
		words = append(words, pathWord(r.path))
	}
	if words != nil && s.isUntrusted() {
		s.log.Notice(noticeTitle, strings.Join(words, " "))
	}
}

func pathWord(path string) string { return (&url.URL{Path: path}).EscapedPath() }

// offlineRecord makes again the plan that a pull request's last run showed.
func (r *run) offlineRecord(ctx context.Context, l *landing) (review.Record, error) {
	shown, err := r.shownOffline(ctx, l.pull)
	switch {
	case errors.Is(err, api.ErrPermission):
		r.warn(fmt.Sprintf("pull request #%d is taken to have shown its plan, although that cannot be checked: %v", l.pull.Number, err))
		shown, err = r.likelyShown(ctx, l)
	case err == nil && !r.canRead(shown):
		// GitHub does not keep a test merge for ever.
		shown, err = r.likelyShown(ctx, l)
	}
	if err != nil {
		return review.Record{}, err
	}
	plan, err := r.planOffline(shown)
	if err != nil {
		return review.Record{}, noReview("its offline plan cannot be made again: " + err.Error())
	}
	return review.NewRecord(plan), nil
}

func (r *run) canRead(c comparison) bool {
	_, baseErr := r.version(c.base)
	_, headErr := r.version(c.head)
	return baseErr == nil && headErr == nil
}

// shownOffline finds the last plan of this tree that passed on the pull request's
// head. One that ended after the merge was shown to nobody.
func (r *run) shownOffline(ctx context.Context, pull *api.Pull) (comparison, error) {
	notices, err := r.github.Notices(ctx, pull.Head, noticeTitle)
	if err != nil {
		return comparison{}, err
	}
	for _, notice := range slices.Backward(notices) {
		var c comparison
		_, err := fmt.Sscanf(notice.Message, noticeFormat, &c.head, &c.base)
		inTime := pull.MergedAt.IsZero() || !notice.At.After(pull.MergedAt)
		if err == nil && inTime && slices.Contains(strings.Fields(notice.Message), pathWord(r.path)) {
			return c, nil
		}
	}
	return comparison{}, noReview(fmt.Sprintf("no plan passed on its last commit, %.7s, before the merge; a fork's runs may be waiting for approval", pull.Head))
}

// likelyShown works out from git alone what a pull request's plan compared.
func (r *run) likelyShown(ctx context.Context, l *landing) (comparison, error) {
	if l.pull.Base == l.before {
		return l.comparison(), nil
	}
	// The branch moved on after the plan was shown. Comparing across the merge
	// would take in what the two changes give together, which nobody saw.
	forkPoint, err := r.github.MergeBase(ctx, l.before, l.pull.Head)
	return comparison{forkPoint, l.pull.Head}, err
}
