package api

import (
	"context"
	"fmt"
	"net/url"

	"github.com/google/go-github/v60/github"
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
	FromFork   bool
	Closed     bool
}

// NewPull reads a pull request as the API and event payloads give it.
func NewPull(p *github.PullRequest) Pull {
	head, base := p.GetHead().GetRepo(), p.GetBase().GetRepo()
	return Pull{
		Number: p.GetNumber(),
		Author: p.GetUser().GetLogin(),
		Head:   p.GetHead().GetSHA(),
		Base:   p.GetBase().GetSHA(),
		// A deleted fork has no repository. The fork flag would not do: it is
		// also set on a branch of a repository that is itself a fork.
		FromFork: head == nil || base != nil && head.GetFullName() != base.GetFullName(),
		Closed:   p.GetState() == "closed",
	}
}

// Pull returns a pull request as it is now.
func (c *Client) Pull(ctx context.Context, number int) (Pull, error) {
	pull, _, err := c.github.PullRequests.Get(ctx, c.owner, c.repo, number)
	return NewPull(pull), explain(err, fmt.Sprintf("reading pull request #%d", number), "pull-requests: write")
}

// MergedPulls returns the pull requests that brought a commit to a branch.
func (c *Client) MergedPulls(ctx context.Context, commit, branch string) ([]Pull, error) {
	all, err := listAll[*github.PullRequest](ctx, c, "commits/"+url.PathEscape(commit)+"/pulls", url.Values{})
	var merged []Pull
	for _, pull := range all {
		if pull.MergedAt != nil && pull.GetBase().GetRef() == branch {
			merged = append(merged, NewPull(pull))
		}
	}
	return merged, explain(err, fmt.Sprintf("finding the pull request of commit %.12s", commit), "pull-requests: write")
}
