package sandbox

import (
	"cmp"
	"regexp"
)

// assetLabel marks a repository as a single-file asset, and says of which type.
const assetLabel = "single-file-asset-type"

var repositoryID = regexp.MustCompile(`^[\w-]+$`)

// canBeInFolder is false for Git repositories and pipelines.
func (o *object) canBeInFolder() bool {
	return o.collection != repositories || o.labels[assetLabel] != ""
}

func (s *Server) createRepository(c call) (any, *status) {
	request, err := decode[repositoryRequest](c.body)
	if err != nil {
		return nil, err
	}
	parent, err := s.container(c.caller, request.ContainingFolder)
	if err != nil {
		return nil, err
	}
	o := &object{collection: repositories, id: c.query.Get("repositoryId"), name: request.DisplayName, labels: request.Labels, creator: c.caller.Member}
	if !repositoryID.MatchString(o.id) {
		return nil, invalidArgument.because("%q is not a repository id.", o.id)
	}
	if s.usedIDs[o.id] {
		return nil, alreadyExists.because("The repository %s already exists.", o.id)
	}
	if err := cmp.Or(c.caller.require(parent, "repositories.create"), c.caller.requireAddTo(parent), s.checkPlace(o, parent)); err != nil {
		return nil, err
	}
	if request.SetAuthenticatedUserAdmin && parent.isUserRoot {
		s.grantCreator(o)
	}
	s.add(o, parent)
	s.changed()
	return s.describe(o), nil
}
