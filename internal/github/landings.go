package github

import (
	"context"
	"fmt"
	"path"
	"slices"

	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/gitrepo"
)

const (
	// maxLandings is how many changes to the tree are searched for reviews.
	maxLandings = 20
	// skipAfter is how many unrelated commits in a row are read one by one, before
	// GitHub is asked where the next change to the tree is.
	skipAfter = 10
	// maxCommits keeps a search that cannot skip from using up the token's hourly calls.
	maxCommits = 300
)

// A landing is a change to the tree's files that has reached the default branch:
// a merged pull request, or a commit that was pushed directly.
type landing struct {
	// before and after are the commits on either side of it, which for a rebase
	// are several commits apart.
	before, after string
	// pull and comment are nil for a direct push.
	pull    *api.Pull
	comment *comment
	// hasRecord is set once the comment's record is known to count.
	hasRecord bool
}

func (l *landing) comparison() comparison { return comparison{l.before, l.after} }

// merges returns the landings that are pull requests.
func merges(landings []*landing) []*landing {
	return slices.DeleteFunc(slices.Clone(landings), func(l *landing) bool { return l.pull == nil })
}

// pending returns, newest first, what has landed up to a commit since the last
// pull request whose comment is marked applied.
func (r *run) pending(ctx context.Context, commit string) ([]*landing, error) {
	w := &walk{run: r, committed: r.isCommitted(), next: commit}
	landings, err := w.landings(ctx)
	if err != nil {
		return nil, fmt.Errorf("looking for reviews: %w", err)
	}
	// The commits of a rebased pull request may undo each other.
	return slices.DeleteFunc(landings, func(l *landing) bool {
		same, _ := r.sameFiles(l.after, l.before) // the walk has read both
		return same && w.committed
	}), nil
}

// A walk goes back along the default branch, by first parents.
type walk struct {
	*run
	committed bool
	next      string
	// passed are the commits read so far, newest first.
	passed []gitrepo.Commit
	// recent is nil until [walk.listedPull] first needs it.
	recent map[string]api.Pull
}

func (w *walk) landings(ctx context.Context) ([]*landing, error) {
	var landings []*landing
	for {
		commit, found, err := w.nextChange(ctx)
		if err != nil || !found {
			return landings, err
		}
		pull, err := w.pullOf(ctx, commit)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(landings, func(l *landing) bool { return pull != nil && l.pull != nil && l.pull.Number == pull.Number }); i >= 0 {
			landings[i].before = commit.Parents[0]
			continue
		}
		l := &landing{before: commit.Parents[0], after: commit.ID, pull: pull}
		if pull != nil {
			if l.comment, err = w.findComment(ctx, pull.Number); err != nil {
				return nil, err
			}
		}
		if len(landings) == maxLandings || pull != nil && l.comment.applied {
			return landings, nil
		}
		landings = append(landings, l)
	}
}

// nextChange goes on to the next commit that changes the tree's files.
func (w *walk) nextChange(ctx context.Context) (commit gitrepo.Commit, found bool, err error) {
	version, err := w.version(w.next)
	if err != nil || w.committed && isAbsent(version) {
		return commit, false, err
	}
	for unrelated := 1; len(w.passed) < maxCommits; unrelated++ {
		if commit, err = w.history.Commit(w.next); err != nil || len(commit.Parents) == 0 {
			return commit, false, err
		}
		w.passed, w.next = append(w.passed, commit), commit.Parents[0]
		if same, err := w.history.Same(version.Files, commit.ID, w.next); err != nil || !same || !w.committed {
			return commit, err == nil, err
		}
		if unrelated%skipAfter == 0 {
			if err := w.skip(ctx, version.Files); err != nil {
				return commit, false, err
			}
		}
	}
	w.log.Print(fmt.Sprintf("The search for reviews ends after %d commits. In a folder of its own, a tree's changes are found however old they are.", maxCommits))
	return commit, false, nil
}

// skip jumps to the last change in the tree's folder. Reading every commit on the
// way would take two calls each, once the checkout has no more.
func (w *walk) skip(ctx context.Context, files []string) error {
	within := path.Dir(w.path)
	if len(files) == 1 {
		within = w.path
	}
	if within == "." {
		return nil
	}
	last, err := w.github.LastChange(ctx, w.next, within)
	if err != nil || last == "" {
		return err
	}
	pulls, err := w.github.MergedPulls(ctx, last, w.job.DefaultBranch)
	if err != nil {
		return err
	}
	// The change may be on the branch of a pull request, behind its merge commit.
	if len(pulls) > 0 && pulls[0].MergeCommit != "" && !slices.ContainsFunc(w.passed, func(c gitrepo.Commit) bool { return c.ID == pulls[0].MergeCommit }) {
		last = pulls[0].MergeCommit
	}
	w.next = last
	return nil
}
