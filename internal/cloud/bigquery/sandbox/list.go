package sandbox

import (
	"encoding/base64"
	"slices"
	"strconv"
	"strings"
	"time"
)

func (s *Server) listUserRoot(c call) (any, *status) {
	entries, next, err := s.page(c, s.userRoot.children)
	return listing{Entries: entries, NextPageToken: next}, err
}

func (s *Server) listContents(c call) (any, *status) {
	if err := s.require(c.target, "folders.queryContents"); err != nil {
		return nil, err
	}
	entries, next, err := s.page(c, c.target.children)
	return listing{Entries: entries, NextPageToken: next}, err
}

// searchTeamFolders silently leaves out what the caller cannot read.
func (s *Server) searchTeamFolders(c call) (any, *status) {
	visible := slices.DeleteFunc(slices.Clone(s.root.children), func(o *object) bool {
		if s.opts.SearchNeedsGrant {
			return !s.holdsByGrant(o, "teamFolders.get")
		}
		return !s.holds(o, "teamFolders.get")
	})
	results, next, err := s.page(c, visible)
	return listing{Results: results, NextPageToken: next}, err
}

// page returns the part of objects that the call asks for. Filtering comes
// last, so pages may be short, as Google's may.
func (s *Server) page(c call, objects []*object) (entries []entry, next string, err *status) {
	if c.query.Has("filter") || c.query.Has("orderBy") {
		return nil, "", unimplemented.because("The sandbox neither filters nor reorders.")
	}
	start, ok := readPageToken(c)
	if !ok {
		return nil, "", invalidArgument.because("The page token is not from this listing.")
	}
	size := s.opts.PageSize
	if asked, _ := strconv.Atoi(c.query.Get("pageSize")); asked > 0 {
		size = min(size, asked)
	}
	start = min(start, len(objects))
	end := min(start+size, len(objects))
	now := time.Now()
	for _, o := range objects[start:end] {
		if !o.listedFrom.After(now) {
			entries = append(entries, s.entry(o))
		}
	}
	if end < len(objects) {
		next = base64.URLEncoding.EncodeToString([]byte(c.label + strconv.Itoa(end)))
	}
	return entries, next, nil
}

func readPageToken(c call) (start int, ok bool) {
	token := c.query.Get("pageToken")
	if token == "" {
		return 0, true
	}
	text, decodeErr := base64.URLEncoding.DecodeString(token)
	offset, ok := strings.CutPrefix(string(text), c.label)
	start, parseErr := strconv.Atoi(offset)
	return start, ok && decodeErr == nil && parseErr == nil && start >= 0
}

func (s *Server) entry(o *object) entry {
	switch o.collection {
	case teamFolders:
		return entry{TeamFolder: s.describe(o)}
	case folders:
		return entry{Folder: s.describe(o)}
	}
	return entry{Repository: s.describe(o)}
}
