package sandbox

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

type role struct {
	Name     string `json:"name"`
	Resource struct {
		Type string `json:"type"`
		ID   string `json:"id"`
	} `json:"resource"`
}

type groupRole struct {
	Role   role     `json:"role"`
	Groups []string `json:"group_names"`
}

type rolesReply struct {
	Roles      []role      `json:"roles"`
	GroupRoles []groupRole `json:"group_roles"`
}

type roleRow struct {
	UserID     string      `json:"user_id"`
	Roles      []role      `json:"roles,omitzero"`
	GroupRoles []groupRole `json:"group_roles,omitzero"`
}

type roleList struct {
	Grants      []roleRow   `json:"grants"`
	GroupGrants []roleRow   `json:"user_group_grants"`
	Pagination  *pagination `json:"pagination"`
}

func (g grant) sortKey() string { return g.role + g.scope.id }

func (g grant) describe() role {
	r := role{Name: g.role}
	r.Resource.Type = resourceTypes[g.scope.kind]
	if g.scope.kind != schema.Organization {
		r.Resource.ID = g.scope.id
	}
	return r
}

func (a *account) roles() rolesReply {
	through := map[grant][]string{}
	for _, g := range sortedBy(a.identities()[1:], (*account).sortKey) {
		for held := range g.grants {
			through[held] = append(through[held], g.name)
		}
	}
	return rolesReply{
		Roles: render(sortedBy(slices.Collect(maps.Keys(a.grants)), grant.sortKey), grant.describe),
		GroupRoles: render(sortedBy(slices.Collect(maps.Keys(through)), grant.sortKey), func(g grant) groupRole {
			return groupRole{g.describe(), through[g]}
		}),
	}
}

func (s *Server) listRoles(c *call) (roleList, error) {
	if err := c.require(s.root, roleReaders...); err != nil {
		return roleList{}, err
	}
	maxSize, skip := s.opts.MaxPageSize, 0
	if s.opts.SkipRoles {
		maxSize = capped(defaultPageSize, maxSize)
		skip = max(1, maxSize/3)
	}
	holders := s.accountsWhere(func(a *account) bool { return len(a.grants) > 0 })
	holders, next, err := page(c, holders, (*account).sortKey, maxSize, skip)
	list := roleList{[]roleRow{}, []roleRow{}, next}
	for _, a := range holders {
		held := a.roles()
		list.Grants = append(list.Grants, roleRow{UserID: a.id, Roles: held.Roles})
		if len(held.GroupRoles) > 0 {
			list.GroupGrants = append(list.GroupGrants, roleRow{UserID: a.id, GroupRoles: held.GroupRoles})
		}
	}
	return list, err
}

func (s *Server) getRoles(c *call) (rolesReply, error) {
	holder, err := s.holder(c)
	if err := cmp.Or(c.require(s.root, roleReaders...), err); err != nil {
		return rolesReply{}, err
	}
	return holder.roles(), nil
}

func (s *Server) addRole(c *call) (rolesReply, error) {
	holder, g, err := s.grantInPath(c)
	if err != nil {
		return rolesReply{}, err
	}
	holder.grants[g] = true
	s.record(c, "ADD_USER_TO_ROLE", auditPayload{UserID: holder.id, Roles: []role{g.describe()}})
	return holder.roles(), nil
}

func (s *Server) removeRole(c *call) (rolesReply, error) {
	holder, g, err := s.grantInPath(c)
	if err != nil {
		return rolesReply{}, err
	}
	if !holder.grants[g] {
		return rolesReply{}, notFound("%s does not hold %s on %s", holder.principal, g.role, g.scope)
	}
	if err := s.checkRemoval(holder, g); err != nil {
		return rolesReply{}, err
	}
	if len(holder.grants) == 1 {
		return rolesReply{}, invalid("cannot remove the last role of %s", holder.principal)
	}
	delete(holder.grants, g)
	s.record(c, "REMOVE_USER_FROM_ROLE", auditPayload{UserID: holder.id, Roles: []role{g.describe()}})
	return holder.roles(), nil
}

// setRoles replaces all of a principal's roles but ORG_MEMBER.
func (s *Server) setRoles(c *call) (rolesReply, error) {
	request, err := decode[struct {
		Roles []role `json:"roles"`
	}](c)
	holder, holderErr := s.holder(c)
	if err := cmp.Or(err, holderErr); err != nil {
		return rolesReply{}, err
	}
	grants := map[grant]bool{}
	for _, r := range request.Roles {
		g, err := s.findGrant(r.Name, r.Resource.Type, r.Resource.ID)
		if err == nil && !holder.grants[g] {
			err = c.requireToManage(g)
		}
		if err != nil {
			return rolesReply{}, err
		}
		grants[g] = true
	}
	for g := range holder.grants {
		if g.role == orgMember {
			grants[g] = true
		} else if err := cmp.Or(c.requireToManage(g), s.checkRemoval(holder, g)); err != nil && !grants[g] {
			return rolesReply{}, err
		}
	}
	holder.grants = grants
	s.record(c, "ASSIGN_USER_ROLE", auditPayload{UserID: holder.id, Roles: request.Roles})
	return holder.roles(), nil
}

func (s *Server) holder(c *call) (*account, error) {
	if a := s.accountsByID[c.PathValue("user")]; a != nil {
		return a, nil
	}
	return nil, notFound("user not found")
}

func (s *Server) grantInPath(c *call) (*account, grant, error) {
	holder, holderErr := s.holder(c)
	g, err := s.findGrant(c.PathValue("role"), c.PathValue("type"), strings.TrimPrefix(c.PathValue("id"), emptyID))
	if err := cmp.Or(holderErr, err); err != nil {
		return nil, g, err
	}
	return holder, g, c.requireToManage(g)
}

// findGrant knows the organization by the empty id alone, which is all that the vendor promises.
func (s *Server) findGrant(role, resourceType, id string) (grant, error) {
	scope := s.objects[cmp.Or(id, s.root.id)]
	if scope == nil || scope.deleted || id == s.root.id || resourceTypes[scope.kind] != resourceType {
		return grant{}, notFound("resource not found")
	}
	return grant{role, scope}, checkScope(role, scope)
}

func (c *call) requireToManage(g grant) error {
	if roleScopes[g.role] == schema.Organization {
		return c.require(g.scope, orgAdmin)
	}
	return c.require(g.scope, roleManagers...)
}

func (s *Server) checkRemoval(holder *account, g grant) error {
	switch g.role {
	case orgMember:
		return invalid("ORG_MEMBER cannot be removed")
	case orgAdmin:
		if len(s.accountsWhere(func(a *account) bool { return a != holder && a.grants[g] })) == 0 {
			return invalid("the organization must keep an ORG_ADMIN")
		}
	}
	return nil
}
