package githubtest

import (
	"cmp"
	"net/http"
	"strings"
)

func (s *Server) repository(http.ResponseWriter, *http.Request) (int, any) {
	return http.StatusOK, object{"default_branch": "main"}
}

// git replies with what encode makes of a command's output, or with 404.
func (s *Server) git(encode func(output string) any, args ...string) (int, any) {
	output, err := s.origin.Command(args...).Output()
	if err != nil {
		return notFound()
	}
	return http.StatusOK, encode(string(output))
}

func sha(id string) object { return object{"sha": strings.TrimSpace(id)} }

func (s *Server) ref(_ http.ResponseWriter, r *http.Request) (int, any) {
	if r.PathValue("ref") != "heads/main" {
		return notFound()
	}
	return http.StatusOK, object{"object": sha(s.origin.Resolve("refs/heads/main"))}
}

func (s *Server) compare(_ http.ResponseWriter, r *http.Request) (int, any) {
	a, b, _ := strings.Cut(r.PathValue("range"), "...")
	return s.git(func(id string) any { return object{"merge_base_commit": sha(id)} }, "merge-base", a, b)
}

// log replies with what encode makes of the commits that git log lists.
func (s *Server) log(encode func(commits []object) any, args ...string) (int, any) {
	return s.git(func(output string) any {
		commits := []object{}
		for entry := range strings.SplitSeq(output, "\x00") {
			if lines := strings.SplitN(entry, "\n", 5); len(lines) == 5 {
				var parents []object
				for id := range strings.FieldsSeq(lines[2]) {
					parents = append(parents, sha(id))
				}
				commits = append(commits, object{"sha": lines[0], "commit": object{
					"tree": sha(lines[1]), "parents": parents, "author": object{"date": lines[3]}, "message": strings.TrimSpace(lines[4]),
				}})
			}
		}
		return encode(commits)
	}, append([]string{"log", "-z", "--format=%H%n%T%n%P%n%aI%n%B"}, args...)...)
}

func asList(commits []object) any { return commits }

func (s *Server) commit(_ http.ResponseWriter, r *http.Request) (int, any) {
	return s.log(func(commits []object) any { return commits[0]["commit"] }, "-1", r.PathValue("id"))
}

func (s *Server) listCommits(_ http.ResponseWriter, r *http.Request) (int, any) {
	query := r.URL.Query()
	return s.log(asList, "-"+cmp.Or(query.Get("per_page"), "30"), cmp.Or(query.Get("sha"), "main"), "--", cmp.Or(query.Get("path"), "."))
}

func (s *Server) tree(_ http.ResponseWriter, r *http.Request) (int, any) {
	return s.git(func(output string) any {
		var entries []object
		for line := range strings.SplitSeq(output, "\x00") {
			if about, name, ok := strings.Cut(line, "\t"); ok {
				fields := strings.Fields(about)
				entries = append(entries, object{"mode": fields[0], "type": fields[1], "sha": fields[2], "path": name})
			}
		}
		return object{"tree": entries, "truncated": false}
	}, "ls-tree", "-z", r.PathValue("id"))
}

func (s *Server) blob(_ http.ResponseWriter, r *http.Request) (int, any) {
	return s.git(func(content string) any { return []byte(content) }, "cat-file", "blob", r.PathValue("id"))
}
