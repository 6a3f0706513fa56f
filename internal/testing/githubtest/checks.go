package githubtest

import (
	"net/http"
	"net/url"
	"regexp"
	"time"
)

// A Check is a job that has ended, as the Checks API shows it.
type Check struct {
	// Head is the commit that it is listed under: for a pull request, its head.
	Head       string
	Conclusion string
	Completed  time.Time
	// Log is what the job printed. The runner makes annotations of the commands in it.
	Log string
}

var annotationCommand = regexp.MustCompile(`(?m)^::(notice|warning|error)(?: (?:.*?,)?title=([^,:]*))?[^:\n]*::(.*)$`)

func (c *Check) annotations() []object {
	const mostOfOneLevel = 10
	var all []object
	counts := map[string]int{}
	for _, command := range annotationCommand.FindAllStringSubmatch(c.Log, -1) {
		level := command[1]
		if counts[level]++; counts[level] <= mostOfOneLevel {
			text, _ := url.PathUnescape(command[3])
			all = append(all, object{"annotation_level": level, "title": command[2], "message": text})
		}
	}
	return all
}

func (s *Server) listChecks(w http.ResponseWriter, r *http.Request) (int, any) {
	var checks []object
	for i, c := range s.Checks {
		if c.Head == r.PathValue("id") {
			checks = append(checks, object{
				"id": i + 1, "status": "completed", "conclusion": c.Conclusion, "completed_at": c.Completed,
				"output": object{"annotations_count": len(c.annotations())},
			})
		}
	}
	status, page := s.page(w, r, checks)
	return status, object{"total_count": len(checks), "check_runs": page}
}

func (s *Server) listAnnotations(w http.ResponseWriter, r *http.Request) (int, any) {
	if i := number(r.PathValue("id")) - 1; i >= 0 && i < len(s.Checks) {
		return s.page(w, r, s.Checks[i].annotations())
	}
	return notFound()
}
