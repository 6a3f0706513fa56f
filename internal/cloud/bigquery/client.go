package bigquery

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"

	"google.golang.org/api/dataform/v1"

	"github.com/orgtree/orgtree/schema"
)

// A client gives one shape to the calls that the generated code spells
// separately for each kind. None of them deletes an asset, or a
// folder that holds anything.
type client struct {
	api      *dataform.ProjectsLocationsService
	location string // projects/P/locations/L
}

// A resource is a team folder, a folder or an asset, as the service describes it.
type resource struct {
	address
	name             string
	containingFolder string
	creator          schema.Principal
	// assetType is empty for a repository that is not an asset.
	assetType string
}

// isOtherRepository is true for Git repositories and pipelines, which share
// their collection with the assets.
func (r resource) isOtherRepository() bool { return r.kind == schema.Asset && r.assetType == "" }

func newResource(kind schema.Kind, fullName, displayName, containingFolder, creator string) (resource, error) {
	id := path.Base(fullName)
	if !resourceID.MatchString(id) {
		return resource{}, fmt.Errorf("%w: it names a %s %q", errGarbled, kind, fullName)
	}
	// An asset need not have a display name.
	return resource{address{kind, id}, cmp.Or(displayName, id), containingFolder, principalOf(creator), ""}, nil
}

func fromTeamFolder(f *dataform.TeamFolder, err error) (resource, error) {
	if err != nil {
		return resource{}, err
	}
	return newResource(schema.TeamFolder, f.Name, f.DisplayName, "", f.CreatorIamPrincipal)
}

func fromFolder(f *dataform.Folder, err error) (resource, error) {
	if err != nil {
		return resource{}, err
	}
	return newResource(schema.Folder, f.Name, f.DisplayName, f.ContainingFolder, f.CreatorIamPrincipal)
}

func fromRepository(r *dataform.Repository, err error) (resource, error) {
	if err != nil {
		return resource{}, err
	}
	repository, err := newResource(schema.Asset, r.Name, r.DisplayName, r.ContainingFolder, "")
	label := r.Labels["single-file-asset-type"]
	repository.assetType = cmp.Or(assetTypes[label], label)
	return repository, err
}

// assetTypes puts the label of an asset in the words of BigQuery Studio. A
// label that it lacks is shown as it is.
var assetTypes = map[string]string{
	"notebook":              "notebook",
	"sql":                   "saved query",
	"data_canvas":           "data canvas",
	"data_preparation":      "data preparation",
	"data_preparation_sqlx": "data preparation",
}

func (c *client) get(ctx context.Context, a address) (resource, error) {
	switch name := c.resourceName(a); a.kind {
	case schema.TeamFolder:
		return fromTeamFolder(send(ctx, c.api.TeamFolders.Get(name)))
	case schema.Folder:
		return fromFolder(send(ctx, c.api.Folders.Get(name)))
	default:
		return fromRepository(send(ctx, c.api.Repositories.Get(name)))
	}
}

func (c *client) createIn(ctx context.Context, parent address, name string) (resource, error) {
	if parent.kind == schema.Organization {
		return fromTeamFolder(send(ctx, c.api.TeamFolders.Create(c.location, &dataform.TeamFolder{DisplayName: name})))
	}
	folder := &dataform.Folder{DisplayName: name, ContainingFolder: c.resourceName(parent)}
	return fromFolder(send(ctx, c.api.Folders.Create(c.location, folder)))
}

func (c *client) setName(ctx context.Context, a address, to string) (resource, error) {
	const mask = "displayName" // without one, an asset would lose the label that says what it is
	switch name := c.resourceName(a); a.kind {
	case schema.TeamFolder:
		return fromTeamFolder(send(ctx, c.api.TeamFolders.Patch(name, &dataform.TeamFolder{DisplayName: to}).UpdateMask(mask)))
	case schema.Folder:
		return fromFolder(send(ctx, c.api.Folders.Patch(name, &dataform.Folder{DisplayName: to}).UpdateMask(mask)))
	default:
		return fromRepository(send(ctx, c.api.Repositories.Patch(name, &dataform.Repository{DisplayName: to}).UpdateMask(mask)))
	}
}

func (c *client) startMove(ctx context.Context, a, destination address) (*dataform.Operation, error) {
	name, to := c.resourceName(a), c.resourceName(destination)
	if a.kind == schema.Folder {
		return send(ctx, c.api.Folders.Move(name, &dataform.MoveFolderRequest{DestinationContainingFolder: to}))
	}
	return send(ctx, c.api.Repositories.Move(name, &dataform.MoveRepositoryRequest{DestinationContainingFolder: to}))
}

func (c *client) operation(ctx context.Context, name string) (*dataform.Operation, error) {
	return send(ctx, c.api.Operations.Get(name))
}

func (c *client) deleteEmpty(ctx context.Context, a address) (err error) {
	if name := c.resourceName(a); a.kind == schema.TeamFolder {
		_, err = send(ctx, c.api.TeamFolders.Delete(name))
	} else {
		_, err = send(ctx, c.api.Folders.Delete(name))
	}
	return err
}

// policyVersion is the only one that shows conditions as they are.
const policyVersion = 3

func (c *client) policy(ctx context.Context, a address) (*dataform.Policy, error) {
	switch name := c.resourceName(a); a.kind {
	case schema.TeamFolder:
		return whole(send(ctx, c.api.TeamFolders.GetIamPolicy(name).OptionsRequestedPolicyVersion(policyVersion)))
	case schema.Folder:
		return whole(send(ctx, c.api.Folders.GetIamPolicy(name).OptionsRequestedPolicyVersion(policyVersion)))
	default:
		return whole(send(ctx, c.api.Repositories.GetIamPolicy(name).OptionsRequestedPolicyVersion(policyVersion)))
	}
}

func (c *client) setPolicy(ctx context.Context, a address, policy *dataform.Policy) (*dataform.Policy, error) {
	request := &dataform.SetIamPolicyRequest{
		Policy: &dataform.Policy{Version: policyVersion, Etag: policy.Etag, Bindings: policy.Bindings},
	}
	switch name := c.resourceName(a); a.kind {
	case schema.TeamFolder:
		return whole(send(ctx, c.api.TeamFolders.SetIamPolicy(name, request)))
	case schema.Folder:
		return whole(send(ctx, c.api.Folders.SetIamPolicy(name, request)))
	default:
		return whole(send(ctx, c.api.Repositories.SetIamPolicy(name, request)))
	}
}

func whole(policy *dataform.Policy, err error) (*dataform.Policy, error) {
	if err == nil && slices.Contains(policy.Bindings, nil) {
		return nil, fmt.Errorf("%w: a binding is null", errGarbled)
	}
	return policy, err
}

func (c *client) testPermissions(ctx context.Context, a address, permissions []string) (*dataform.TestIamPermissionsResponse, error) {
	request := &dataform.TestIamPermissionsRequest{Permissions: permissions}
	switch name := c.resourceName(a); a.kind {
	case schema.TeamFolder:
		return send(ctx, c.api.TeamFolders.TestIamPermissions(name, request))
	case schema.Folder:
		return send(ctx, c.api.Folders.TestIamPermissions(name, request))
	default:
		return send(ctx, c.api.Repositories.TestIamPermissions(name, request))
	}
}
