package githubtest

import (
	"net/http"
	"slices"
	"strings"
)

// A Pull is a pull request into main.
type Pull struct {
	Number int
	Author string
	// HeadRepo is [Repository] unless the branch is in a fork.
	HeadRepo   string
	Head, Base string
	// Merged lists the commits that merging put on main. It is nil while the
	// pull request is open.
	Merged []string
}

// JSON returns the pull request as the API and event payloads give it.
func (p *Pull) JSON() map[string]any {
	pull := object{
		"number": p.Number,
		"state":  "open",
		"user":   object{"login": p.Author},
		"head":   object{"sha": p.Head, "repo": object{"full_name": p.HeadRepo}},
		"base":   object{"sha": p.Base, "ref": "main", "repo": object{"full_name": Repository}},
	}
	if p.Merged != nil {
		pull["state"], pull["merged_at"] = "closed", "2026-01-02T03:04:05Z"
	}
	return pull
}

func (s *Server) repository(http.ResponseWriter, *http.Request) (int, any) {
	return http.StatusOK, object{"default_branch": "main"}
}

func (s *Server) pull(_ http.ResponseWriter, r *http.Request) (int, any) {
	if p := s.Pulls[number(r.PathValue("number"))]; p != nil {
		return http.StatusOK, p.JSON()
	}
	return notFound()
}

func (s *Server) pullsOfCommit(w http.ResponseWriter, r *http.Request) (int, any) {
	var pulls []object
	for _, p := range s.Pulls {
		if id := r.PathValue("id"); p.Head == id || slices.Contains(p.Merged, id) {
			pulls = append(pulls, p.JSON())
		}
	}
	return s.page(w, r, pulls)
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
	return s.git(func(id string) any { return object{"object": sha(id)} }, "rev-parse", "--verify", "refs/"+r.PathValue("ref"))
}

func (s *Server) compare(_ http.ResponseWriter, r *http.Request) (int, any) {
	a, b, _ := strings.Cut(r.PathValue("range"), "...")
	return s.git(func(id string) any { return object{"merge_base_commit": sha(id)} }, "merge-base", a, b)
}

func (s *Server) commit(_ http.ResponseWriter, r *http.Request) (int, any) {
	return s.git(func(output string) any {
		var ids []object
		for id := range strings.FieldsSeq(output) {
			ids = append(ids, sha(id))
		}
		return object{"tree": ids[0], "parents": ids[1:]}
	}, "log", "-1", "--format=%T %P", r.PathValue("id"))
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
