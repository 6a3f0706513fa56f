package sandbox

import (
	"slices"
	"strings"
)

const adminRole = "roles/dataform.admin"

// rolePermissions leaves off the "dataform." of each permission. A role that
// it lacks allows nothing here.
var rolePermissions = func() map[string][]string {
	var (
		read      = []string{"folders.get", "folders.queryContents", "repositories.get"}
		view      = slices.Concat(read, on(folders, "getIamPolicy"), on(repositories, "getIamPolicy"))
		edit      = slices.Concat(view, on(folders, "create", "addContents"), on(repositories, "create"), on("operations", "get"))
		control   = []string{"update", "move", "delete", "setIamPolicy"}
		own       = slices.Concat(edit, on(folders, control...), on(repositories, control...))
		viewTeam  = slices.Concat(view, on(teamFolders, "get", "getIamPolicy"))
		ownTeam   = slices.Concat(own, viewTeam, on(teamFolders, "update", "delete", "setIamPolicy"))
		makeTeams = on(teamFolders, "create")
	)
	return map[string][]string{
		"roles/dataform.codeCommenter":         read,
		"roles/dataform.codeViewer":            view,
		"roles/dataform.codeEditor":            edit,
		"roles/dataform.codeOwner":             own,
		"roles/dataform.codeCreator":           {"folders.create", "repositories.create"},
		"roles/dataform.teamFolderViewer":      viewTeam,
		"roles/dataform.teamFolderCommenter":   viewTeam,
		"roles/dataform.teamFolderContributor": slices.Concat(edit, viewTeam, on(teamFolders, "update")),
		"roles/dataform.teamFolderOwner":       ownTeam,
		"roles/dataform.teamFolderCreator":     makeTeams,
		"roles/dataform.viewer":                viewTeam,
		"roles/dataform.editor":                viewTeam,
		adminRole:                              slices.Concat(ownTeam, makeTeams),
		"roles/bigquery.studioAdmin":           slices.Concat(ownTeam, makeTeams),
		"roles/bigquery.admin":                 slices.Concat(ownTeam, makeTeams),
	}
}()

func on(collection string, verbs ...string) []string {
	permissions := make([]string, len(verbs))
	for i, verb := range verbs {
		permissions[i] = collection + "." + verb
	}
	return permissions
}

func (u *user) holds(o *object, permission string) bool {
	allows := func(role string) bool { return slices.Contains(rolePermissions[role], permission) }
	return slices.ContainsFunc(u.ProjectRoles, allows) || u.holdsByGrant(o, permission)
}

// holdsByGrant takes every condition to be false.
func (u *user) holdsByGrant(o *object, permission string) bool {
	for at := range o.lineage() {
		for _, b := range at.bindings {
			if !b.isConditional() && slices.ContainsFunc(b.Members, u.isIn) &&
				slices.Contains(rolePermissions[b.Role], permission) {
				return true
			}
		}
	}
	return false
}

func (u *user) require(o *object, permission string) *status {
	if u.holds(o, permission) {
		return nil
	}
	return permissionDenied.because("Permission 'dataform.%s' denied.", permission)
}

func (u *user) requireAddTo(parent *object) *status {
	if parent.collection == "" {
		return nil
	}
	return u.require(parent, "folders.addContents")
}

// missing does not tell a user without a role on the project what exists.
func (u *user) missing(name string) *status {
	if len(u.ProjectRoles) == 0 {
		return permissionDenied.because("Permission denied on %s, or it may not exist.", name)
	}
	return notFound.because("%s was not found.", name)
}

// testPermissions finds none held on an object that does not exist.
func (s *Server) testPermissions(c call) (any, *status) {
	request, err := decode[permissionList](c.body)
	if err != nil {
		return nil, err
	}
	var held permissionList
	for _, permission := range request.Permissions {
		short, ok := strings.CutPrefix(permission, "dataform.")
		if !ok || !slices.Contains(rolePermissions[adminRole], short) {
			return nil, invalidArgument.because("Permission %s is not valid for this resource.", permission)
		}
		if c.target != nil && c.caller.holds(c.target, short) {
			held.Permissions = append(held.Permissions, permission)
		}
	}
	return held, nil
}
