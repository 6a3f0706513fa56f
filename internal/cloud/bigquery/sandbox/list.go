package sandbox

import (
	"encoding/base64"
	"slices"
	"strconv"
	"strings"
	"time"
)

func (s *Server) listUserRoot(c call) (any, *status) {
	objects := c.caller.root.children
	if s.opts.RootListsShared {
		objects = slices.SortedFunc(slices.Values(slices.Concat(objects, s.sharedWith(c.caller))), listingOrder)
	}
	entries, next, err := s.page(c, objects)
	return listing{Entries: entries, NextPageToken: next}, err
}

// sharedWith returns the folders and repositories, other than those at the top
// of the user's own root, whose own policy includes the user.
func (s *Server) sharedWith(u *user) []*object {
	var shared []*object
	includesUser := func(b binding) bool { return slices.ContainsFunc(b.Members, u.isIn) }
	for _, o := range s.objects {
		if o.collection != teamFolders && o.parent != u.root && slices.ContainsFunc(o.bindings, includesUser) {
			shared = append(shared, o)
		}
	}
	return shared
}

func (s *Server) listContents(c call) (any, *status) {
	if err := c.caller.require(c.target, "folders.queryContents"); err != nil {
		return nil, err
	}
	entries, next, err := s.page(c, c.target.children)
	return listing{Entries: entries, NextPageToken: next}, err
}

// searchTeamFolders silently leaves out what the caller cannot read.
func (s *Server) searchTeamFolders(c call) (any, *status) {
	visible := slices.DeleteFunc(slices.Clone(s.root.children), func(o *object) bool {
		if s.opts.SearchNeedsGrant {
			return !c.caller.holdsByGrant(o, "teamFolders.get")
		}
		return !c.caller.holds(o, "teamFolders.get")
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
