package sandbox

import (
	"regexp"

	"github.com/orgtree/orgtree/schema"
)

const (
	defaultDepth   = 3
	defaultFolders = 65
	maxLabels      = 50
)

var (
	folderNames  = regexp.MustCompile(`^[[:alnum:]]([[:alnum:]]|[-_' ])*[[:alnum:]]$`)
	clusterNames = regexp.MustCompile(`^[a-z\d][-a-z\d]*[a-z\d]$`)
	labelKeys    = regexp.MustCompile(`^[a-z][-_a-z\d]*$`)
	labelValues  = regexp.MustCompile(`^[-_a-z\d]*$`)
)

func checkFolderName(name string) error {
	if len(name) < 3 || len(name) > 40 || !folderNames.MatchString(name) {
		return invalid("invalid folder name %q", name)
	}
	return nil
}

func checkClusterName(name string) error {
	if len(name) < 6 || len(name) > 20 || !clusterNames.MatchString(name) {
		return invalid("invalid cluster name %q", name)
	}
	return nil
}

func checkLabels(labels map[string]string) error {
	if len(labels) > maxLabels {
		return invalid("more than %d labels", maxLabels)
	}
	for key, value := range labels {
		if max(len(key), len(value)) > 63 || !labelKeys.MatchString(key) || !labelValues.MatchString(value) {
			return invalid("invalid label %q: %q", key, value)
		}
	}
	return nil
}

func (s *Server) checkFolderCount() error {
	if len(s.all(schema.Folder, func(o *object) bool { return !o.deleted })) >= s.limits.Folders {
		return invalid("the organization has reached its limit of %d folders", s.limits.Folders)
	}
	return nil
}

func (s *Server) checkRoom(o, parent *object) error {
	if parent != o.parent && len(parent.children) >= s.limits.Children {
		return invalid("%s has reached its limit of %d children", parent, s.limits.Children)
	}
	return nil
}

// checkPlace judges putting a folder, new or not, into parent under name. A
// limit that is already exceeded refuses only what exceeds it further.
func (s *Server) checkPlace(folder, parent *object, name string) error {
	for ancestor := parent; ancestor != nil; ancestor = ancestor.parent {
		if ancestor == folder {
			return invalid("cannot move %s into itself or a descendant", folder)
		}
	}
	if parent != folder.parent || name != folder.name {
		for _, sibling := range parent.children {
			if sibling.kind == schema.Folder && sibling.name == name {
				return invalid("a folder named %q already exists in %s", name, parent)
			}
		}
	}
	if parent.depth()+1 > folder.depth() && parent.depth()+folder.height() > s.limits.Depth {
		return invalid("folders cannot be nested more than %d deep", s.limits.Depth)
	}
	return s.checkRoom(folder, parent)
}

// depth is 0 for the organization and for a folder that is not yet placed.
func (o *object) depth() int {
	if o.parent == nil {
		return 0
	}
	return o.parent.depth() + 1
}

// height counts the levels of folders from o down.
func (o *object) height() int {
	if o.kind != schema.Folder {
		return 0
	}
	below := 0
	for _, child := range o.children {
		below = max(below, child.height())
	}
	return below + 1
}
