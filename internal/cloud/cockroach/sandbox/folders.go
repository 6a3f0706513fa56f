package sandbox

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/orgtree/orgtree/schema"
)

type organizationReply struct {
	ID        string    `json:"id"`
	Label     string    `json:"label"`
	Name      string    `json:"name"`
	CreatedAt time.Time `json:"created_at"`
}

type folderRequest struct {
	Name     *string           `json:"name,omitzero"`
	ParentID *string           `json:"parent_id,omitzero"`
	Labels   map[string]string `json:"labels,omitzero"`
}

type resourceReply struct {
	ID             string            `json:"resource_id"`
	Type           string            `json:"resource_type"`
	Name           string            `json:"name"`
	ParentID       string            `json:"parent_id"`
	OrganizationID string            `json:"organization_id"`
	Path           []pathSegment     `json:"path"`
	Labels         map[string]string `json:"labels"`
}

type pathSegment struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

type folderList struct {
	Folders    []resourceReply `json:"folders"`
	Pagination *pagination     `json:"pagination"`
}

type contentList struct {
	Resources  []resourceReply `json:"resources"`
	Pagination *pagination     `json:"pagination"`
}

func (s *Server) getOrganization(*call) (organizationReply, error) {
	return organizationReply{s.root.id, s.root.name, "Sandbox", seedTime}, nil
}

func (s *Server) resource(o *object) resourceReply {
	path := []pathSegment{}
	for ancestor := o.parent; ancestor != s.root; ancestor = ancestor.parent {
		path = slices.Insert(path, 0, pathSegment{ancestor.id, ancestor.name})
	}
	return resourceReply{o.id, resourceTypes[o.kind], o.name, o.parentID(), s.root.id, path, o.labels}
}

func (s *Server) listFolders(c *call) (folderList, error) {
	path := schema.Path(strings.Trim(c.URL.Query().Get("path"), "/"))
	visible := s.all(schema.Folder, func(o *object) bool {
		return !o.deleted && (path == "" || path == o.path()) && c.caller.holds(o, folderReaders...)
	})
	folders, next, err := page(c, visible, (*object).sortKey, s.opts.MaxPageSize, 0)
	return folderList{render(folders, s.resource), next}, err
}

func (s *Server) listContents(c *call) (contentList, error) {
	parent, err := s.findParent(c.PathValue("id"))
	if err != nil {
		return contentList{}, notFound("folder not found")
	}
	if err := c.require(parent, clusterReaders...); err != nil {
		return contentList{}, err
	}
	contents, next, err := page(c, parent.children, (*object).sortKey, s.opts.MaxPageSize, 0)
	return contentList{render(contents, s.resource), next}, err
}

func (s *Server) getFolder(c *call) (resourceReply, error) {
	folder, err := s.target(c, schema.Folder, folderReaders...)
	if err != nil {
		return resourceReply{}, err
	}
	return s.resource(folder), nil
}

func (s *Server) createFolder(c *call) (resourceReply, error) {
	request, err := decode[folderRequest](c)
	if err != nil {
		return resourceReply{}, err
	}
	parent, err := s.findParent(valueOr(request.ParentID, ""))
	if err != nil {
		return resourceReply{}, err
	}
	folder := &object{kind: schema.Folder, name: valueOr(request.Name, ""), labels: copyLabels(request.Labels)}
	err = cmp.Or(
		c.require(parent, folderAdmin),
		checkFolderName(folder.name),
		checkLabels(folder.labels),
		s.checkPlace(folder, parent, folder.name),
		s.checkFolderCount(),
	)
	if err != nil {
		return resourceReply{}, err
	}
	s.add(folder, parent)
	s.recordOn(c, "CREATE_FOLDER", folder)
	return s.resource(folder), nil
}

func (s *Server) updateFolder(c *call) (resourceReply, error) {
	request, err := decode[folderRequest](c)
	if err != nil {
		return resourceReply{}, err
	}
	folder, err := s.target(c, schema.Folder, folderAdmin, folderMover)
	if err != nil {
		return resourceReply{}, err
	}
	parent, err := s.findParent(valueOr(request.ParentID, folder.parentID()))
	if err != nil {
		return resourceReply{}, err
	}
	name := valueOr(request.Name, folder.name)
	if parent != folder.parent {
		err = c.requireAtBothEnds(folder.parent, parent, folderAdmin, folderMover)
	}
	if name != folder.name {
		err = cmp.Or(err, checkFolderName(name))
	}
	if err := cmp.Or(err, checkLabels(request.Labels), s.checkPlace(folder, parent, name)); err != nil {
		return resourceReply{}, err
	}
	folder.name = name
	folder.moveTo(parent)
	if request.Labels != nil {
		folder.labels = request.Labels
	}
	s.recordOn(c, "UPDATE_FOLDER", folder)
	return s.resource(folder), nil
}

func (s *Server) deleteFolder(c *call) (struct{}, error) {
	folder, err := s.target(c, schema.Folder, folderAdmin)
	if err != nil {
		return struct{}{}, err
	}
	if len(folder.children) > 0 {
		return struct{}{}, invalid("%s is not empty", folder)
	}
	s.remove(folder)
	s.record(c, "DELETE_FOLDER", auditPayload{FolderID: folder.id, Name: folder.name, ParentID: folder.parentID()})
	return struct{}{}, nil
}

func valueOr[T any](sent *T, fallback T) T {
	if sent == nil {
		return fallback
	}
	return *sent
}
