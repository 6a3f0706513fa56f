package api

import (
	"context"
	"fmt"
	"net/url"
	"strings"

	"github.com/google/go-github/v60/github"
)

// A Comment is orgtree's comment on a pull request.
type Comment struct {
	Pull int
	// ID is zero until the comment is first saved.
	ID   int64
	Body string
	// node is its id in GraphQL.
	node string
}

// FindComment returns the first of our comments whose first line is marker, or
// else an empty one, ready to be saved. Anyone can copy a marker, so the author
// counts too.
func (c *Client) FindComment(ctx context.Context, pull int, marker string) (Comment, error) {
	if err := c.identify(ctx); err != nil {
		return Comment{}, err
	}
	comments, err := listAll[*github.IssueComment](ctx, c, fmt.Sprintf("issues/%d/comments", pull), url.Values{})
	if err != nil {
		return Comment{}, explain(err, fmt.Sprintf("listing the comments on pull request #%d", pull), writePulls)
	}
	for _, comment := range comments {
		if body := unixLines(comment.GetBody()); c.isOurs(comment.User) && strings.HasPrefix(body, marker+"\n") {
			return Comment{pull, comment.GetID(), body, comment.GetNodeID()}, nil
		}
	}
	return Comment{Pull: pull}, nil
}

// IsHidden reports whether someone has folded away a comment that was found.
// Only GraphQL tells, so the answer is no where that is not to be had.
func (c *Client) IsHidden(ctx context.Context, comment Comment) (bool, error) {
	if comment.node == "" {
		return false, nil
	}
	const text = "query($id: ID!) { node(id: $id) { ... on IssueComment { isMinimized } } }"
	data, err := query[struct{ Node struct{ IsMinimized bool } }](ctx, c, text, map[string]string{"id": comment.node})
	if isUnavailable(err) {
		return false, nil
	}
	return data.Node.IsMinimized, explain(err, fmt.Sprintf("reading the comment on pull request #%d", comment.Pull), writePulls)
}

// SaveComment creates or edits a comment.
func (c *Client) SaveComment(ctx context.Context, comment *Comment) error {
	request := &github.IssueComment{Body: &comment.Body}
	var err error
	if comment.ID == 0 {
		var created *github.IssueComment
		created, _, err = c.github.Issues.CreateComment(ctx, c.owner, c.repo, comment.Pull, request)
		comment.ID = created.GetID()
	} else {
		_, _, err = c.github.Issues.EditComment(ctx, c.owner, c.repo, comment.ID, request)
	}
	return explain(err, fmt.Sprintf("commenting on pull request #%d", comment.Pull), writePulls)
}

// An Issue is orgtree's issue about one tree.
type Issue struct {
	// Number is zero until the issue is first saved.
	Number      int
	Title, Body string
	Open        bool
}

// FindIssue returns the issue of ours whose body has the highest rank above zero,
// an open one before a closed one, or else an empty one, ready to be saved.
func (c *Client) FindIssue(ctx context.Context, label string, rank func(body string) int) (Issue, error) {
	if err := c.identify(ctx); err != nil {
		return Issue{}, err
	}
	// The second list, which may be long, is for when someone has removed the label.
	for _, query := range []url.Values{{"labels": {label}}, {"creator": {c.author}}} {
		query.Set("state", "all")
		issues, err := listAll[*github.Issue](ctx, c, "issues", query)
		if err != nil {
			return Issue{}, explain(err, "listing the issues", writeIssues)
		}
		var found Issue
		best := 0
		for _, issue := range issues {
			if issue.IsPullRequest() || !c.isOurs(issue.User) {
				continue
			}
			body, open := unixLines(issue.GetBody()), issue.GetState() == "open"
			if r := rank(body); r > best || r > 0 && r == best && open && !found.Open {
				found, best = Issue{issue.GetNumber(), issue.GetTitle(), body, open}, r
			}
		}
		if found.Number != 0 {
			return found, nil
		}
	}
	return Issue{}, nil
}

// SaveIssue creates an issue with the given label, or edits it.
func (c *Client) SaveIssue(ctx context.Context, issue *Issue, label string) error {
	request := &github.IssueRequest{Title: &issue.Title, Body: &issue.Body}
	if issue.Number == 0 {
		request.Labels = &[]string{label}
		created, _, err := c.github.Issues.Create(ctx, c.owner, c.repo, request)
		issue.Number = created.GetNumber()
		return explain(err, "opening an issue", writeIssues)
	}
	request.State = new("closed")
	if issue.Open {
		request.State = new("open")
	}
	_, _, err := c.github.Issues.Edit(ctx, c.owner, c.repo, issue.Number, request)
	return explain(err, fmt.Sprintf("editing issue #%d", issue.Number), writeIssues)
}

// CommentOnIssue adds a comment, which unlike an edit notifies those who follow the issue.
func (c *Client) CommentOnIssue(ctx context.Context, number int, body string) error {
	_, _, err := c.github.Issues.CreateComment(ctx, c.owner, c.repo, number, &github.IssueComment{Body: &body})
	return explain(err, fmt.Sprintf("commenting on issue #%d", number), writeIssues)
}

// unixLines undoes what an edit in the browser does to line ends.
func unixLines(text string) string { return strings.ReplaceAll(text, "\r\n", "\n") }
