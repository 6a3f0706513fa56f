package api

import (
	"context"
	"fmt"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/filemode"
	"github.com/google/go-github/v60/github"

	"github.com/orgtree/orgtree/internal/gitrepo"
)

// DefaultBranch returns the name of the repository's default branch.
func (c *Client) DefaultBranch(ctx context.Context) (string, error) {
	repo, _, err := c.github.Repositories.Get(ctx, c.owner, c.repo)
	return repo.GetDefaultBranch(), explain(err, "finding the default branch", readContents)
}

// Tip returns the id of a branch's newest commit.
func (c *Client) Tip(ctx context.Context, branch string) (string, error) {
	ref, _, err := c.github.Git.GetRef(ctx, c.owner, c.repo, "heads/"+branch)
	return ref.GetObject().GetSHA(), explain(err, "finding the tip of "+branch, readContents)
}

// MergeBase returns the id of the newest commit that two others both come from.
func (c *Client) MergeBase(ctx context.Context, a, b string) (string, error) {
	comparison, _, err := c.github.Repositories.CompareCommits(ctx, c.owner, c.repo, a, b, &github.ListOptions{PerPage: 1})
	return comparison.GetMergeBaseCommit().GetSHA(), explain(err, fmt.Sprintf("comparing %.12s with %.12s", a, b), readContents)
}

// LastChange returns the id of the newest commit, up to and including from, that
// changes anything at or under path. As in git log, that may be a commit of a
// merged branch rather than the merge. It is empty if there is none.
func (c *Client) LastChange(ctx context.Context, from, path string) (string, error) {
	options := &github.CommitsListOptions{SHA: from, Path: path, ListOptions: github.ListOptions{PerPage: 1}}
	commits, _, err := c.github.Repositories.ListCommits(ctx, c.owner, c.repo, options)
	if len(commits) == 0 {
		return "", explain(err, "finding the last change to "+path, readContents)
	}
	return commits[0].GetSHA(), nil
}

// Objects returns the repository's git objects, for a checkout that lacks some.
// The store serves for as long as ctx does.
func (c *Client) Objects(ctx context.Context) gitrepo.Store {
	return gitrepo.Remembering(objects{c, ctx})
}

type objects struct {
	*Client
	ctx context.Context
}

func (o objects) Commit(id string) (gitrepo.Commit, error) {
	reply, _, err := o.github.Git.GetCommit(o.ctx, o.owner, o.repo, id)
	return newCommit(id, reply), explain(err, fmt.Sprintf("reading commit %.12s", id), readContents)
}

func newCommit(id string, reply *github.Commit) gitrepo.Commit {
	commit := gitrepo.Commit{
		ID:       id,
		Tree:     reply.GetTree().GetSHA(),
		Authored: reply.GetAuthor().GetDate().Time,
		Message:  strings.TrimSpace(reply.GetMessage()),
	}
	if reply != nil {
		for _, parent := range reply.Parents {
			commit.Parents = append(commit.Parents, parent.GetSHA())
		}
	}
	return commit
}

func (o objects) Tree(id string) ([]gitrepo.Entry, error) {
	reply, _, err := o.github.Git.GetTree(o.ctx, o.owner, o.repo, id, false)
	if err != nil {
		return nil, err
	}
	if reply.GetTruncated() {
		return nil, fmt.Errorf("GitHub lists only a part of folder %.12s", id)
	}
	entries := make([]gitrepo.Entry, len(reply.Entries))
	for i, entry := range reply.Entries {
		mode, err := filemode.New(entry.GetMode())
		if err != nil {
			return nil, err
		}
		entries[i] = gitrepo.Entry{Name: entry.GetPath(), Mode: mode, ID: entry.GetSHA()}
	}
	return entries, nil
}

func (o objects) Blob(id string) ([]byte, error) {
	content, _, err := o.github.Git.GetBlobRaw(o.ctx, o.owner, o.repo, id)
	return content, err
}
