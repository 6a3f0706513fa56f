package api

import (
	"context"
	"fmt"
	"net/url"
	"time"

	"github.com/google/go-github/v60/github"

	"github.com/orgtree/orgtree/internal/gitrepo"
)

// Dependabot is the login whose runs get no secrets and a read-only token.
const Dependabot = "dependabot[bot]"

// A Pull is a pull request.
type Pull struct {
	Number int
	Author string
	// Head and Base are commit ids. Base is where the base branch was when the
	// pull request was last brought up to date, and may have been passed since.
	Head, Base string
	// BaseBranch is the name of the branch that it is to be merged into.
	BaseBranch string
	FromFork   bool
	Closed     bool
	// MergedAt is zero until it is merged. MergeCommit is then the last commit
	// that merging put on the base branch.
	MergedAt    time.Time
	MergeCommit string
}

// NewPull reads a pull request as the API and event payloads give it.
func NewPull(p *github.PullRequest) Pull {
	head, base := p.GetHead().GetRepo(), p.GetBase().GetRepo()
	return Pull{
		Number: p.GetNumber(),
		Author: p.GetUser().GetLogin(),
		Head:   p.GetHead().GetSHA(),
		Base:   p.GetBase().GetSHA(),

		BaseBranch:  p.GetBase().GetRef(),
		MergedAt:    p.GetMergedAt().Time,
		MergeCommit: p.GetMergeCommitSHA(),
		// A deleted fork has no repository. The fork flag would not do: it is
		// also set on a branch of a repository that is itself a fork.
		FromFork: head == nil || base != nil && head.GetFullName() != base.GetFullName(),
		Closed:   p.GetState() == "closed",
	}
}

// Pull returns a pull request as it is now.
func (c *Client) Pull(ctx context.Context, number int) (Pull, error) {
	pull, _, err := c.github.PullRequests.Get(ctx, c.owner, c.repo, number)
	return NewPull(pull), explain(err, fmt.Sprintf("reading pull request #%d", number), writePulls)
}

// MergedPulls returns the pull requests that brought a commit to a branch. It
// asks an index, which may lag a merge by half a minute or more.
func (c *Client) MergedPulls(ctx context.Context, commit, branch string) ([]Pull, error) {
	all, err := listAll[*github.PullRequest](ctx, c, "commits/"+url.PathEscape(commit)+"/pulls", url.Values{})
	return mergedInto(branch, all), explain(err, fmt.Sprintf("finding the pull request of commit %.12s", commit), writePulls)
}

// RecentlyMerged returns the pull requests merged into a branch, among the 100
// closed ones that were updated last.
func (c *Client) RecentlyMerged(ctx context.Context, branch string) ([]Pull, error) {
	closed, _, err := c.github.PullRequests.List(ctx, c.owner, c.repo, &github.PullRequestListOptions{
		State: "closed", Base: branch, Sort: "updated", Direction: "desc", ListOptions: github.ListOptions{PerPage: 100},
	})
	return mergedInto(branch, closed), explain(err, "listing the closed pull requests", writePulls)
}

func mergedInto(branch string, pulls []*github.PullRequest) []Pull {
	var merged []Pull
	for _, pull := range pulls {
		if pull.MergedAt != nil && pull.GetBase().GetRef() == branch {
			merged = append(merged, NewPull(pull))
		}
	}
	return merged
}

// PullCommits returns the commits of a pull request's branch. GitHub lists at most 250.
func (c *Client) PullCommits(ctx context.Context, number int) ([]gitrepo.Commit, error) {
	listed, err := listAll[*github.RepositoryCommit](ctx, c, fmt.Sprintf("pulls/%d/commits", number), url.Values{})
	commits := make([]gitrepo.Commit, len(listed))
	for i, commit := range listed {
		commits[i] = newCommit(commit.GetSHA(), commit.Commit)
	}
	return commits, explain(err, fmt.Sprintf("listing the commits of pull request #%d", number), writePulls)
}
