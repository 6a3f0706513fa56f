package api

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/orgtree/orgtree/internal/testing/githubtest"
)

const marker = "<!-- marker -->"

func connect(t *testing.T, token string) (*Client, *githubtest.Server) {
	server := githubtest.New(t, nil)
	client, err := New(Config{URL: server.URL + "/api/v3", Repository: githubtest.Repository, Token: token})
	if err != nil {
		t.Fatal(err)
	}
	return client, server
}

func TestFindCommentNeedsMarkerAndAuthorOnAnyPage(t *testing.T) {
	client, server := connect(t, githubtest.Token)
	for _, author := range []string{"mallory", "github-actions"} {
		for range 60 {
			server.Posts = append(server.Posts, &githubtest.Post{On: 7, Author: author, Body: marker + "\ncopy"})
		}
	}
	server.Posts = append(server.Posts,
		&githubtest.Post{On: 7, Author: githubtest.Bot, Body: "another workflow quotes\n" + marker + "\n"},
		&githubtest.Post{On: 7, Author: githubtest.Bot, Body: marker + "\r\nours"})

	got, err := client.FindComment(t.Context(), 7, marker)
	if want := (Comment{7, 122, marker + "\nours", "IC_122"}); got != want || err != nil {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestIdentify(t *testing.T) {
	for name, tc := range map[string]struct {
		graphQL int
		user    string
		want    string
	}{
		"a personal token without GraphQL": {http.StatusNotFound, "ann", "ann"},
		"no call tells":                    {http.StatusForbidden, "", "github-actions[bot]"},
		"a bad token is not guessed at":    {http.StatusUnauthorized, "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			client, server := connect(t, githubtest.Token)
			server.Intercept = func(w http.ResponseWriter, r *http.Request) bool {
				if r.URL.Path == "/api/graphql" {
					w.WriteHeader(tc.graphQL)
				} else if tc.user != "" {
					fmt.Fprintf(w, `{"login": %q}`, tc.user)
				}
				return r.URL.Path == "/api/graphql" || tc.user != ""
			}
			if err := client.identify(t.Context()); client.author != tc.want || (err != nil) != (tc.want == "") {
				t.Errorf("got %q, %v; want %q", client.author, err, tc.want)
			}
		})
	}
}

func TestListsAreWholeOrAnError(t *testing.T) {
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		t.Error("a link was followed to another host")
	}))
	defer elsewhere.Close()
	for want, next := range map[string]string{
		"round in a circle": "/api/v3/repos/acme/infra/issues/7/comments?again",
		"404":               "/api/v3/gone",
		"is not the host":   elsewhere.URL,
	} {
		client, server := connect(t, githubtest.Token)
		server.Intercept = func(w http.ResponseWriter, r *http.Request) bool {
			if !strings.HasSuffix(r.URL.Path, "/comments") {
				return false
			}
			w.Header().Set("Link", "<"+next+`>; rel="next"`)
			fmt.Fprint(w, "[]")
			return true
		}
		if _, err := client.FindComment(t.Context(), 7, marker); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with a link to %s: got %v, want an error with %q", next, err, want)
		}
	}
}

func TestRefusedWriteNamesThePermission(t *testing.T) {
	client, _ := connect(t, githubtest.ReadOnlyToken)
	err := client.SaveComment(t.Context(), &Comment{Pull: 7, Body: "text"})
	if err == nil || !strings.Contains(err.Error(), `"pull-requests: write"`) || strings.Contains(err.Error(), githubtest.ReadOnlyToken) {
		t.Errorf("got %v, want the permission named and no token", err)
	}
}

func TestExpiredTokenIsNoMissingPermission(t *testing.T) {
	client, _ := connect(t, "expired-token")
	_, findErr := client.FindComment(t.Context(), 7, marker)
	for _, err := range []error{findErr, client.SaveComment(t.Context(), &Comment{Pull: 7, Body: "text"})} {
		if err == nil || !strings.Contains(err.Error(), "has expired") || errors.Is(err, ErrPermission) {
			t.Errorf("got %v, want the token called expired", err)
		}
	}
}

type roundTripFunc func(*http.Request) (*http.Response, error)

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestPatience(t *testing.T) {
	bubbleStart := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	exhaustedFor := func(d time.Duration) map[string]string {
		return map[string]string{"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": strconv.FormatInt(bubbleStart.Add(d).Unix(), 10)}
	}
	for name, tc := range map[string]struct {
		status   int
		header   map[string]string
		body     string
		wantErr  bool
		wantWait time.Duration
	}{
		"retry-after":            {429, map[string]string{"Retry-After": "30"}, "", false, 30 * time.Second},
		"the hourly limit":       {403, exhaustedFor(40 * time.Minute), "", false, 40*time.Minute + time.Second},
		"a secondary limit":      {403, nil, "You have exceeded a secondary rate limit", false, time.Minute},
		"the last call allowed":  {201, exhaustedFor(time.Hour), "{}", false, 0},
		"a wait beyond all hope": {403, exhaustedFor(3 * time.Hour), "", true, 0},
		"no permission":          {403, nil, "", true, 0},
		"may have been created":  {502, nil, "", true, 0},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				client, err := New(Config{URL: "http://127.0.0.1", Repository: "acme/infra", Progress: func(string) {}})
				if err != nil {
					t.Fatal(err)
				}
				calls := 0
				client.github.Client().Transport.(*patient).next = roundTripFunc(func(r *http.Request) (*http.Response, error) {
					w := httptest.NewRecorder()
					if calls++; calls == 1 {
						for key, value := range tc.header {
							w.Header().Set(key, value)
						}
						w.WriteHeader(tc.status)
						fmt.Fprint(w, tc.body)
					}
					reply := w.Result()
					reply.Request = r
					return reply, nil
				})
				err = cmp.Or(client.SaveComment(t.Context(), &Comment{Body: "one"}), client.SaveComment(t.Context(), &Comment{Body: "two"}))
				if waited := time.Since(bubbleStart).Truncate(time.Second); (err != nil) != tc.wantErr || waited != tc.wantWait {
					t.Errorf("got error %v after %v, want an error: %v after %v", err, waited, tc.wantErr, tc.wantWait)
				}
			})
		})
	}
}
