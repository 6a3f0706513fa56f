// Package api is the little that orgtree asks of GitHub, for one repository.
package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/google/go-github/v60/github"

	"github.com/orgtree/orgtree/internal/cloud/transport"
)

// Config describes a client.
type Config struct {
	// URL and GraphQLURL are as the runner gives them, also for GitHub Enterprise.
	URL, GraphQLURL string
	// Repository is "owner/name".
	Repository string
	Token      string
	// Author is the login whose comments and issues are orgtree's own. If it is
	// empty, GitHub is asked whose the token is.
	Author    string
	UserAgent string
	// Progress is told of each pause.
	Progress func(message string)
}

// A Client calls GitHub for one repository. It waits out rate limits.
type Client struct {
	github      *github.Client
	graphQLURL  string
	owner, repo string
	author      string
}

// New returns a client. It makes no call.
func New(cfg Config) (*Client, error) {
	owner, repo, ok := strings.Cut(cfg.Repository, "/")
	if !ok {
		return nil, fmt.Errorf("GITHUB_REPOSITORY is %q, not owner/name", cfg.Repository)
	}
	endpoint, err := transport.Endpoint(cfg.URL)
	if err != nil {
		return nil, fmt.Errorf("GITHUB_API_URL: %w", err)
	}
	base, err := url.Parse(endpoint + "/")
	if err != nil {
		return nil, fmt.Errorf("GITHUB_API_URL: %w", err)
	}
	c := &Client{graphQLURL: cfg.GraphQLURL, owner: owner, repo: repo, author: cfg.Author}
	if c.graphQLURL == "" {
		c.graphQLURL = strings.TrimSuffix(endpoint, "/v3") + "/graphql"
	}
	c.github = github.NewClient(&http.Client{Transport: newPatient(base, cfg)})
	c.github.BaseURL, c.github.UserAgent = base, cfg.UserAgent
	return c, nil
}

// isOurs reports whether user is the one that the client writes as.
func (c *Client) isOurs(user *github.User) bool {
	// GraphQL may leave the suffix off an app's login.
	return strings.EqualFold(user.GetLogin(), c.author) || strings.EqualFold(user.GetLogin(), c.author+"[bot]")
}

// identify learns whose the token is. No single call tells for every kind of token.
func (c *Client) identify(ctx context.Context) error {
	for _, ask := range []func(context.Context) (string, error){c.viewer, c.user} {
		if c.author != "" {
			return nil
		}
		login, err := ask(ctx)
		if err != nil && !isUnavailable(err) {
			return explain(err, "asking GitHub whose the token is", "")
		}
		c.author = login
	}
	if c.author == "" {
		c.author = "github-actions[bot]"
	}
	return nil
}

func (c *Client) viewer(ctx context.Context) (string, error) {
	data, err := query[struct{ Viewer struct{ Login string } }](ctx, c, "{ viewer { login } }", nil)
	return data.Viewer.Login, err
}

// query asks GraphQL. Whatever it cannot answer is left zero.
func query[T any](ctx context.Context, c *Client, text string, variables map[string]string) (T, error) {
	var reply struct{ Data T }
	req, err := c.github.NewRequest(http.MethodPost, c.graphQLURL, struct {
		Query     string            `json:"query"`
		Variables map[string]string `json:"variables,omitempty"`
	}{text, variables})
	if err == nil {
		_, err = c.github.Do(ctx, req, &reply)
	}
	return reply.Data, err
}

func (c *Client) user(ctx context.Context) (string, error) {
	user, _, err := c.github.Users.Get(ctx, "")
	return user.GetLogin(), err
}

func refused(err error, statuses ...int) bool {
	reply, ok := errors.AsType[*github.ErrorResponse](err)
	return ok && slices.Contains(statuses, reply.Response.StatusCode)
}

// isUnavailable reports whether a call is not for this kind of token or server.
func isUnavailable(err error) bool {
	return refused(err, http.StatusForbidden, http.StatusNotFound, http.StatusMethodNotAllowed)
}

// The permissions, as a workflow writes them.
const (
	readContents = "contents: read"
	readChecks   = "checks: read"
	writePulls   = "pull-requests: write"
	writeIssues  = "issues: write"
)

// ErrPermission is in the error of a call that the token may not make.
var ErrPermission = errors.New("the token needs the permission")

// explain says what failed and, if the token may be why, what is wrong with it.
func explain(err error, doing, permission string) error {
	switch {
	case err == nil:
		return nil
	case refused(err, http.StatusUnauthorized):
		return fmt.Errorf("%s: %w; the token has expired or is not valid, so renew it (a GitHub App's lasts one hour)", doing, err)
	case refused(err, http.StatusForbidden, http.StatusNotFound):
		return fmt.Errorf("%s: %w; %w %q", doing, err, ErrPermission, permission)
	}
	return fmt.Errorf("%s: %w", doing, err)
}

var nextLink = regexp.MustCompile(`<([^>]+)>\s*;\s*rel="next"`)

// listAll returns every page of a list under the repository.
func listAll[T any](ctx context.Context, c *Client, path string, query url.Values) ([]T, error) {
	return listPages(ctx, c, path, query, func(items []T) []T { return items })
}

// listPages is [listAll] for pages that wrap their items. It follows the links
// as given: some lists page by cursor, and under another path.
func listPages[Page, T any](ctx context.Context, c *Client, path string, query url.Values, items func(Page) []T) ([]T, error) {
	query.Set("per_page", "100")
	var all []T
	seen := map[string]bool{}
	for page := fmt.Sprintf("repos/%s/%s/%s?%s", c.owner, c.repo, path, query.Encode()); !seen[page]; {
		seen[page] = true
		req, err := c.github.NewRequest(http.MethodGet, page, nil)
		if err != nil {
			return nil, err
		}
		var body Page
		reply, err := c.github.Do(ctx, req, &body)
		if err != nil {
			return nil, err
		}
		all = append(all, items(body)...)
		next := nextLink.FindStringSubmatch(reply.Header.Get("Link"))
		if next == nil {
			return all, nil
		}
		page = next[1]
	}
	return nil, errors.New("the list's pages go round in a circle")
}
