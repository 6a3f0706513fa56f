package githubtest

import (
	"encoding/json"
	"net/http"
	"slices"
	"unicode/utf8"
)

const maxBody = 65536 // characters

// A Post is a comment or an issue. Its id, or number, is its index in
// [Server.Posts] plus one.
type Post struct {
	// On is the pull request of a comment, and zero for an issue.
	On     int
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

func (s *Server) encodePost(i int) object {
	p := s.Posts[i]
	return object{"id": i + 1, "number": i + 1, "title": p.Title, "body": p.Body, "state": p.State, "user": object{"login": p.Author}}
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
	i := number(r.PathValue("id")) - 1
	if i < 0 || i >= len(s.Posts) {
		return notFound()
	}
	edited := *s.Posts[i]
	if !edited.update(r) {
		return invalid()
	}
	*s.Posts[i] = edited
	return http.StatusOK, s.encodePost(i)
}

// update takes the fields that r sends, and reports whether GitHub would.
func (p *Post) update(r *http.Request) bool {
	return json.NewDecoder(r.Body).Decode(p) == nil && p.Body != "" &&
		utf8.RuneCountInString(p.Body) <= maxBody && utf8.RuneCountInString(p.Title) <= 256
}

func invalid() (int, any) { return http.StatusUnprocessableEntity, message("Validation Failed") }
