package sandbox

import (
	"cmp"
	"time"
)

func (s *Server) get(c call) (any, *status) {
	if err := c.caller.require(c.target, c.collection+".get"); err != nil {
		return nil, err
	}
	return s.describe(c.target), nil
}

func (s *Server) create(c call) (any, *status) {
	request, err := decode[resource](c.body)
	if err != nil {
		return nil, err
	}
	parent := s.root
	if c.collection == folders {
		if parent, err = s.container(c.caller, request.ContainingFolder); err != nil {
			return nil, err
		}
	} else if request.ContainingFolder != "" {
		return nil, invalidArgument.because("A team folder cannot be nested.")
	}
	o := &object{collection: c.collection, name: request.DisplayName, creator: c.caller.Member, listedFrom: time.Now().Add(s.opts.ListingLag)}
	if err := cmp.Or(c.caller.require(parent, c.collection+".create"), c.caller.requireAddTo(parent), s.checkPlace(o, parent)); err != nil {
		return nil, err
	}
	if s.folderCount >= s.limits.Folders {
		return nil, failedPrecondition.because("There cannot be more than %d folders.", s.limits.Folders)
	}
	if parent.teamFolder() == nil {
		s.grantCreator(o)
	}
	s.add(o, parent)
	s.changed()
	return s.describe(o), nil
}

func (s *Server) grantCreator(o *object) {
	o.bindings = []binding{{Role: s.opts.CreatorRole, Members: []string{o.creator}}}
}

// patch never changes the parent. Without a mask it overwrites the labels too.
func (s *Server) patch(c call) (any, *status) {
	o := c.target
	request, err := decode[resource](c.body)
	if err := cmp.Or(err, c.caller.require(o, c.collection+".update"), s.checkName(o, o.parent, request.DisplayName)); err != nil {
		return nil, err
	}
	switch mask := c.query.Get("updateMask"); mask {
	case "":
		o.labels = request.Labels
	case "displayName", "display_name":
	default:
		return nil, invalidArgument.because("The update mask %q is not valid.", mask)
	}
	o.detach()
	o.name = request.DisplayName
	o.attach(o.parent)
	s.changed()
	return s.describe(o), nil
}

func (s *Server) delete(c call) (any, *status) {
	o := c.target
	if err := cmp.Or(c.caller.require(o, c.collection+".delete"), s.checkIdle(o)); err != nil {
		return nil, err
	}
	if len(o.children) > 0 {
		return nil, failedPrecondition.because("%s is not empty.", o.key())
	}
	o.detach()
	delete(s.objects, o.key())
	if o.collection != repositories {
		s.folderCount--
	}
	s.changed()
	return struct{}{}, nil
}
