package github

import (
	"context"
	"errors"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/gitrepo"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// version reads the tree's files at a revision, once.
func (r *run) version(rev string) (*gitrepo.Version, error) {
	if r.history == nil {
		return nil, r.noHistory
	}
	if version, ok := r.versions[rev]; ok {
		return version, nil
	}
	version, err := r.history.Version(rev, cloud.Rules()...)
	if err == nil {
		r.versions[rev] = version
		if version.Tree != nil {
			version.Tree.Clock = r.Clock
		}
	}
	return version, err
}

// loadAt returns the tree at a revision. It is nil if that revision has none.
func (r *run) loadAt(rev string) (*schema.Tree, error) {
	version, err := r.version(rev)
	if err != nil || isAbsent(version) {
		return nil, err
	}
	return version.Tree, version.Err
}

func isAbsent(version *gitrepo.Version) bool { return errors.Is(version.Err, gitrepo.ErrAbsent) }

// isCommitted reports whether the tree in the working directory is the one that
// git has. If an earlier step wrote it, any commit may be one that changes it.
func (r *run) isCommitted() bool {
	head, err := r.version("HEAD")
	if err != nil || isAbsent(head) {
		return false
	}
	tree, err := r.onDisk()
	if tree == nil || head.Tree == nil {
		_, hasMistakes := errors.AsType[schema.Diagnostics](err) // and is not, say, a folder
		return hasMistakes && head.Tree == nil
	}
	asWritten := *tree
	asWritten.Limits.Removals = head.Tree.Limits.Removals // undoes allow-removals
	return workflow.MeanTheSame(&asWritten, head.Tree)
}

// sameFiles reports whether the tree's files are the same at two revisions.
func (r *run) sameFiles(rev, other string) (bool, error) {
	version, err := r.version(rev)
	if err != nil {
		return false, err
	}
	return r.history.Same(version.Files, rev, other)
}

// sameTree reports whether the tree means the same at two revisions.
func (r *run) sameTree(rev, other string) (bool, error) {
	version, err := r.version(rev)
	if err != nil {
		return false, err
	}
	if isAbsent(version) { // git does not have it, so only the same commit is sure to give the same tree
		commit, err := r.history.Commit(rev)
		return commit.ID == other, err
	}
	if same, err := r.sameFiles(rev, other); err != nil || same {
		return same, err
	}
	otherVersion, err := r.version(other)
	return err == nil && workflow.MeanTheSame(version.Tree, otherVersion.Tree), err
}

// tip returns the default branch's newest commit, and whether the tree there
// means the same as this run's. It may not in a re-run, or a run that was overtaken.
func (r *run) tip(ctx context.Context) (commit string, isCurrent bool, err error) {
	if commit, err = r.github.Tip(ctx, r.job.DefaultBranch); err != nil {
		return "", false, err
	}
	isCurrent, err = r.sameTree("HEAD", commit)
	return commit, isCurrent, err
}

// A comparison is the two revisions of an offline plan.
type comparison struct{ base, head string }

func (r *run) planOffline(c comparison) (*reconcile.Plan, error) {
	base, err := r.loadAt(c.base)
	if err != nil {
		return nil, err
	}
	head, err := r.version(c.head)
	if err != nil {
		return nil, err
	}
	if head.Err != nil {
		return nil, head.Err
	}
	return workflow.Offline(head.Tree, base)
}
