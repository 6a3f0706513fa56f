package githubtest

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"time"
)

// A Pull is a pull request.
type Pull struct {
	Number int
	Author string
	// HeadRepo is [Repository] unless the branch is in a fork.
	HeadRepo   string
	Head, Base string
	// BaseBranch is main if empty.
	BaseBranch string
	// Withdrawn is set on one that was closed without a merge.
	Withdrawn bool
	// Merged lists the commits that merging put on the base branch, newest first.
	// It is nil until then.
	Merged   []string
	MergedAt time.Time
	// IndexLag is how many more look-ups by commit will miss the merge, and ListLag
	// how many more lists of pull requests will.
	IndexLag, ListLag int
}

// JSON returns the pull request as the API and event payloads give it.
func (p *Pull) JSON() map[string]any {
	pull := object{
		"number": p.Number,
		"state":  p.state(),
		"user":   object{"login": p.Author},
		"head":   object{"sha": p.Head, "repo": object{"full_name": p.HeadRepo}},
		"base":   object{"sha": p.Base, "ref": p.baseBranch(), "repo": object{"full_name": Repository}},
	}
	if p.Merged != nil {
		pull["merged_at"], pull["merge_commit_sha"] = p.MergedAt, p.Merged[0]
	}
	return pull
}

func (p *Pull) baseBranch() string { return cmp.Or(p.BaseBranch, "main") }

func (p *Pull) state() string {
	if p.Merged != nil || p.Withdrawn {
		return "closed"
	}
	return "open"
}

// encodePull leaves out what later versions of the API do, unless r pins an older one.
func encodePull(r *http.Request, p *Pull) object {
	pull := p.JSON()
	if r.Header.Get("X-GitHub-Api-Version") != "2022-11-28" {
		delete(pull, "merge_commit_sha")
	}
	return pull
}

func (s *Server) pull(_ http.ResponseWriter, r *http.Request) (int, any) {
	if p := s.Pulls[number(r.PathValue("number"))]; p != nil {
		return http.StatusOK, encodePull(r, p)
	}
	return notFound()
}

// pullsWhere replies with the pull requests that keep accepts, the last merged first.
func (s *Server) pullsWhere(w http.ResponseWriter, r *http.Request, keep func(*Pull) bool) (int, any) {
	var pulls []object
	for _, p := range slices.SortedFunc(maps.Values(s.Pulls), func(a, b *Pull) int {
		return cmp.Or(b.MergedAt.Compare(a.MergedAt), cmp.Compare(b.Number, a.Number))
	}) {
		if keep(p) {
			pulls = append(pulls, encodePull(r, p))
		}
	}
	return s.page(w, r, pulls)
}

func (s *Server) listPulls(w http.ResponseWriter, r *http.Request) (int, any) {
	query := r.URL.Query()
	return s.pullsWhere(w, r, func(p *Pull) bool {
		return p.state() == cmp.Or(query.Get("state"), "open") && p.baseBranch() == query.Get("base") && hasCaughtUp(&p.ListLag)
	})
}

func (s *Server) pullsOfCommit(w http.ResponseWriter, r *http.Request) (int, any) {
	id := r.PathValue("id")
	return s.pullsWhere(w, r, func(p *Pull) bool {
		return p.Merged == nil && p.Head == id || slices.Contains(p.Merged, id) && hasCaughtUp(&p.IndexLag)
	})
}

// hasCaughtUp counts a lag down by one call.
func hasCaughtUp(lag *int) bool {
	*lag--
	return *lag < 0
}

func (s *Server) commitsOfPull(_ http.ResponseWriter, r *http.Request) (int, any) {
	if p := s.Pulls[number(r.PathValue("number"))]; p != nil {
		return s.log(asList, "--reverse", p.Base+".."+p.Head)
	}
	return notFound()
}
