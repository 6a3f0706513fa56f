package githubtest

import (
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"unicode/utf8"
)

const (
	maxBody    = 65536 // characters
	nodePrefix = "IC_"
	// Issues and pull requests share their numbers, so issues start far above.
	issueOffset = 10_000
)

// A Post is a comment or an issue. Its id is its index in [Server.Posts] plus one.
type Post struct {
	// On is the number of a comment's pull request or issue, and zero for an issue.
	On int
	// Hidden is set on a comment that someone has folded away.
	Hidden bool
	Author string
	Title  string   `json:"title"`
	Body   string   `json:"body"`
	Labels []string `json:"labels"`
	State  string   `json:"state"`
}

// Own returns the bot's comments on a pull request or, given zero, its issues.
func (s *Server) Own(on int) []*Post {
	return slices.DeleteFunc(slices.Clone(s.Posts), func(p *Post) bool { return p.On != on || p.Author != Bot })
}

// Number returns the number of an issue.
func (s *Server) Number(issue *Post) int { return issueOffset + slices.Index(s.Posts, issue) + 1 }

// post returns the comment of the given id or the issue of the given number, or nil.
func (s *Server) post(id string) *Post {
	if i := number(id)%issueOffset - 1; i >= 0 && i < len(s.Posts) {
		return s.Posts[i]
	}
	return nil
}

func (s *Server) encodePost(i int) object {
	p := s.Posts[i]
	return object{
		"id": i + 1, "node_id": nodePrefix + strconv.Itoa(i+1), "number": issueOffset + i + 1,
		"title": p.Title, "body": p.Body, "state": p.State, "user": object{"login": p.Author},
	}
}

func (s *Server) postsWhere(keep func(*Post) bool) []object {
	var found []object
	for i, p := range s.Posts {
		if keep(p) {
			found = append(found, s.encodePost(i))
		}
	}
	return found
}

func (s *Server) listComments(w http.ResponseWriter, r *http.Request) (int, any) {
	return s.page(w, r, s.postsWhere(func(p *Post) bool { return p.On == number(r.PathValue("on")) }))
}

func (s *Server) listIssues(w http.ResponseWriter, r *http.Request) (int, any) {
	query := r.URL.Query()
	issues := s.postsWhere(func(p *Post) bool {
		return p.On == 0 &&
			(query.Get("state") == "all" || p.State == "open") &&
			(!query.Has("labels") || slices.Contains(p.Labels, query.Get("labels"))) &&
			(!query.Has("creator") || p.Author == query.Get("creator"))
	})
	slices.Reverse(issues)
	return s.page(w, r, issues)
}

func (s *Server) createPost(_ http.ResponseWriter, r *http.Request) (int, any) {
	post := Post{On: number(r.PathValue("on")), Author: Bot, State: "open"}
	if !post.update(r) {
		return invalid()
	}
	s.Posts = append(s.Posts, &post)
	return http.StatusCreated, s.encodePost(len(s.Posts) - 1)
}

func (s *Server) editPost(_ http.ResponseWriter, r *http.Request) (int, any) {
	post := s.post(r.PathValue("id"))
	if post == nil {
		return notFound()
	}
	edited := *post
	if !edited.update(r) {
		return invalid()
	}
	*post = edited
	return http.StatusOK, s.encodePost(slices.Index(s.Posts, post))
}

// update takes the fields that r sends, and reports whether GitHub would.
func (p *Post) update(r *http.Request) bool {
	return json.NewDecoder(r.Body).Decode(p) == nil && p.Body != "" &&
		utf8.RuneCountInString(p.Body) <= maxBody && utf8.RuneCountInString(p.Title) <= 256
}

func invalid() (int, any) { return http.StatusUnprocessableEntity, message("Validation Failed") }
