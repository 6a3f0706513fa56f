package sandbox

import (
	"slices"
	"strings"
)

// checkName refuses a name that o could not have in parent.
func (s *Server) checkName(o, parent *object, name string) *status {
	if name == "" && o.collection != repositories {
		return invalidArgument.because("A display name is required.")
	}
	if o.collection == teamFolders && s.isTakenInAnotherRegion(name) {
		return alreadyExists.because("The display name %q is already in use there.", name)
	}
	for _, sibling := range parent.children {
		exempt := parent.isUserRoot && (o.collection == repositories || sibling.collection == repositories)
		same := sibling.name == name || s.opts.NamesIgnoreCase && strings.EqualFold(sibling.name, name)
		if same && sibling != o && !exempt {
			return alreadyExists.because("The display name %q is already in use there.", name)
		}
	}
	return nil
}

// checkPlace refuses a parent that o, new or moved, could not have.
func (s *Server) checkPlace(o, parent *object) *status {
	if slices.Contains(slices.Collect(parent.lineage()), o) {
		return failedPrecondition.because("A folder cannot be moved into itself.")
	}
	if !o.canBeInFolder() && !parent.isUserRoot {
		return failedPrecondition.because("Only single-file assets can be placed in a folder.")
	}
	// A seed may be too deep already; only going deeper is refused.
	deeper := o.parent == nil || s.depth(parent) > s.depth(o.parent)
	if height := s.height(o); deeper && height > 0 && s.depth(parent)+height > s.limits.Depth {
		return failedPrecondition.because("Folders cannot be nested more than %d deep.", s.limits.Depth)
	}
	if parent != o.parent && len(parent.children) >= s.limits.Children {
		return failedPrecondition.because("A folder cannot hold more than %d resources.", s.limits.Children)
	}
	return s.checkName(o, parent, o.name)
}

func (s *Server) checkMove(o, destination *object) *status {
	size := o.size()
	if s.opts.SizeIsShallow {
		size = len(o.children)
	}
	if s.opts.SizeCountsItself {
		size++
	}
	if size > s.opts.MoveSize {
		return failedPrecondition.because("A folder with more than %d resources cannot be moved.", s.opts.MoveSize)
	}
	if s.opts.RefusesTeamToUser && o.teamFolder() != nil && destination.teamFolder() == nil {
		return failedPrecondition.because("A resource cannot leave its team folder for a user folder.")
	}
	return s.checkPlace(o, destination)
}

// checkIdle refuses if any of the objects is the object or the destination of
// a running move.
func (s *Server) checkIdle(objects ...*object) *status {
	for _, op := range s.running {
		for _, o := range objects {
			if o.isUserRoot || o != op.object && o != op.destination {
				continue
			}
			code := failedPrecondition
			if s.opts.BusyIsAborted {
				code = aborted
			}
			return code.because("%s is busy with another move.", o.key())
		}
	}
	return nil
}

// levels is what o itself adds to the depth.
func (s *Server) levels(o *object) int {
	if o.collection == teamFolders && s.opts.TeamFolderIsNoLevel || o.collection == repositories && !s.opts.AssetIsLevel {
		return 0
	}
	return 1
}

func (s *Server) depth(o *object) int {
	depth := 0
	for at := range o.lineage() {
		depth += s.levels(at)
	}
	return depth
}

func (s *Server) height(o *object) int {
	below := 0
	for _, child := range o.children {
		below = max(below, s.height(child))
	}
	return below + s.levels(o)
}
