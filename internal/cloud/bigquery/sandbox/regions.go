package sandbox

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Outside its own location the sandbox serves only the list of regions, and
// the search for each one's team folders.

var searchInRegion = regexp.MustCompile(`^/([a-z]+-[a-z]+\d+)/teamFolders:search$`)

func (s *Server) serveOtherRegions(r *http.Request) (any, *status) {
	locations := "projects/" + s.project + "/locations"
	rest, inProject := strings.CutPrefix(r.URL.Path, "/v1/"+locations)
	search := searchInRegion.FindStringSubmatch(rest)
	switch {
	case !inProject || r.Method != http.MethodGet || rest != "" && search == nil:
		return nil, permissionDenied.because("Permission denied on %s, or it may not exist.", r.URL.Path)
	case rest == "":
		var reply locationList
		for _, id := range append(slices.Sorted(maps.Keys(s.opts.OtherRegions)), strings.TrimPrefix(s.location, locations+"/")) {
			reply.Locations = append(reply.Locations, region{Name: locations + "/" + id, ID: id})
		}
		return reply, nil
	}
	var reply listing
	for i, name := range s.opts.OtherRegions[search[1]] {
		fullName := locations + "/" + search[1] + "/teamFolders/" + search[1] + "-" + strconv.Itoa(i)
		reply.Results = append(reply.Results, entry{TeamFolder: &resource{Name: fullName, DisplayName: name}})
	}
	return reply, nil
}

func (s *Server) isTakenInAnotherRegion(teamFolderName string) bool {
	for _, names := range s.opts.OtherRegions {
		if slices.Contains(names, teamFolderName) {
			return true
		}
	}
	return false
}
