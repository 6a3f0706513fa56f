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
		return Comment{}, explain(err, fmt.Sprintf("listing the comments on pull request #%d", pull), "pull-requests: write")
	}
	for _, comment := range comments {
		if body := unixLines(comment.GetBody()); c.isOurs(comment.User) && strings.HasPrefix(body, marker+"\n") {
			return Comment{pull, comment.GetID(), body}, nil
		}
	}
	return Comment{Pull: pull}, nil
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
	return explain(err, fmt.Sprintf("commenting on pull request #%d", comment.Pull), "pull-requests: write")
}

// An Issue is orgtree's issue about one tree.
type Issue struct {
	// Number is zero until the issue is first saved.
	Number      int
	Title, Body string
	Open        bool
}

// FindIssue returns our issue whose first line is marker, an open one before a
// closed one, or else an empty one, ready to be saved.
func (c *Client) FindIssue(ctx context.Context, label, marker string) (Issue, error) {
	if err := c.identify(ctx); err != nil {
		return Issue{}, err
	}
	// The second list, which may be long, is for when someone has removed the label.
	for _, query := range []url.Values{{"labels": {label}}, {"creator": {c.author}}} {
		query.Set("state", "all")
		issues, err := listAll[*github.Issue](ctx, c, "issues", query)
		if err != nil {
			return Issue{}, explain(err, "listing the issues", "issues: write")
		}
		var found Issue
		for _, issue := range issues {
			body, open := unixLines(issue.GetBody()), issue.GetState() == "open"
			ours := !issue.IsPullRequest() && c.isOurs(issue.User) && strings.HasPrefix(body, marker+"\n")
			if ours && (found.Number == 0 || open && !found.Open) {
				found = Issue{issue.GetNumber(), issue.GetTitle(), body, open}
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
		return explain(err, "opening an issue", "issues: write")
	}
	request.State = new("closed")
	if issue.Open {
		request.State = new("open")
	}
	_, _, err := c.github.Issues.Edit(ctx, c.owner, c.repo, issue.Number, request)
	return explain(err, fmt.Sprintf("editing issue #%d", issue.Number), "issues: write")
}

// unixLines undoes what an edit in the browser does to line ends.
func unixLines(text string) string { return strings.ReplaceAll(text, "\r\n", "\n") }
