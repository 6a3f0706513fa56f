package cockroach

import (
	"context"
	"net/http"
	"strconv"
	"time"
)

// Every endpoint that the backend uses.
const (
	routeOrganization     = "/api/v1/organization"
	routeFolders          = "/api/v1/folders"
	routeFolder           = "/api/v1/folders/{}"
	routeClusters         = "/api/v1/clusters"
	routeCluster          = "/api/v1/clusters/{}"
	routeVirtualCluster   = "/api/v1/virtual-cluster-workspaces/{}/clusters/{}"
	routeAllowlist        = "/api/v1/clusters/{}/networking/allowlist"
	routeAllowlistEntry   = "/api/v1/clusters/{}/networking/allowlist/{}/{}"
	routeBackups          = "/api/v1/clusters/{}/backups-config"
	routeWindow           = "/api/v1/clusters/{}/maintenance-window"
	routeRoles            = "/api/v1/roles"
	routeRolesOf          = "/api/v1/roles/{}"
	routeRole             = "/api/v1/roles/{}/{}/{}/{}"
	routeOrganizationRole = "/api/v1/roles/{}/ORGANIZATION//{}"
	routePerson           = "/api/v1/users/persons-by-email"
	routeServiceAccounts  = "/api/v1/service-accounts"
	routeAuditLog         = "/api/v1/auditlogevents"
	routeInvoices         = "/api/v1/invoices"
	routeAPIKey           = "/api/v1/api-keys/{}"
	routePeople           = "/api/scim/v2/Users"
	routeGroups           = "/api/scim/v2/Groups"
)

func (c client) organization(ctx context.Context) (organization, error) {
	r := get(routeOrganization)
	org, err := call[organization](ctx, c, r)
	if err == nil && org.ID == "" {
		err = r.malformed("it has no id")
	}
	return org, err
}

func (c client) folders(ctx context.Context) ([]folder, error) {
	return list(ctx, c, get(routeFolders), func(p folderPage) []folder { return p.Folders })
}

// folder reports a folder that does not exist as the zero folder.
func (c client) folder(ctx context.Context, id string) (folder, error) {
	r := get(routeFolder, id)
	f, err := call[folder](ctx, c, r)
	if hasStatus(err, http.StatusNotFound) {
		return folder{}, nil
	}
	if err == nil && f.ID != id {
		err = r.malformed("it describes another folder")
	}
	return f, err
}

func (c client) createFolder(ctx context.Context, spec folderSpec) (folder, error) {
	return send[folder](ctx, c, newRequest(http.MethodPost, routeFolders), spec)
}

func (c client) updateFolder(ctx context.Context, id string, spec folderSpec) (folder, error) {
	return send[folder](ctx, c, newRequest(http.MethodPatch, routeFolder, id), spec)
}

func (c client) deleteFolder(ctx context.Context, id string) error {
	_, err := call[struct{}](ctx, c, newRequest(http.MethodDelete, routeFolder, id))
	return err
}

// clusters lists the deleted and the failed ones too.
func (c client) clusters(ctx context.Context) ([]cluster, error) {
	r := get(routeClusters)
	r.query.Set("show_inactive", "true")
	return list(ctx, c, r, func(p clusterPage) []cluster { return p.Clusters })
}

// cluster reports a cluster that does not exist as DELETED, as the service
// itself does for a while.
func (c client) cluster(ctx context.Context, id string) (cluster, error) {
	r := get(routeCluster, id)
	found, err := call[cluster](ctx, c, r)
	if hasStatus(err, http.StatusNotFound) {
		return cluster{ID: id, State: stateDeleted}, nil
	}
	if err == nil && (found.ID != id || found.State == "") {
		err = r.malformed("it lacks the cluster's id or state")
	}
	return found, err
}

func (c client) createCluster(ctx context.Context, creation clusterCreation) (cluster, error) {
	r := newRequest(http.MethodPost, routeClusters)
	if creation.translatePlan {
		r.header.Set("Cc-Continuum-Compat", "true")
	}
	return send[cluster](ctx, c, r, creation)
}

func (c client) updateCluster(ctx context.Context, id string, spec clusterSpec) (cluster, error) {
	return send[cluster](ctx, c, newRequest(http.MethodPatch, routeCluster, id), spec)
}

func (c client) updateVirtualCluster(ctx context.Context, workspaceID, id string, spec clusterSpec) (cluster, error) {
	return send[cluster](ctx, c, newRequest(http.MethodPatch, routeVirtualCluster, workspaceID, id), spec)
}

func (c client) deleteCluster(ctx context.Context, id string) (cluster, error) {
	return call[cluster](ctx, c, newRequest(http.MethodDelete, routeCluster, id))
}

func (c client) allowlist(ctx context.Context, id string) ([]allowlistEntry, error) {
	return list(ctx, c, get(routeAllowlist, id), func(p allowlistPage) []allowlistEntry { return p.Entries })
}

func (c client) addEntry(ctx context.Context, id string, e allowlistEntry) (allowlistEntry, error) {
	return send[allowlistEntry](ctx, c, newRequest(http.MethodPost, routeAllowlist, id), e)
}

func (c client) editEntry(ctx context.Context, id string, e allowlistEntry) (allowlistEntry, error) {
	return send[allowlistEntry](ctx, c, newRequest(http.MethodPatch, routeAllowlistEntry, e.pathArgs(id)...), e.entryFields)
}

func (c client) deleteEntry(ctx context.Context, id string, e allowlistEntry) error {
	_, err := call[struct{}](ctx, c, newRequest(http.MethodDelete, routeAllowlistEntry, e.pathArgs(id)...))
	return err
}

func (c client) backups(ctx context.Context, id string) (backupConfig, error) {
	r := get(routeBackups, id)
	config, err := call[backupConfig](ctx, c, r)
	if err == nil && config.Enabled == nil {
		err = r.malformed("it does not say whether backups are enabled")
	}
	return config, err
}

func (c client) updateBackups(ctx context.Context, id string, config backupConfig) (backupConfig, error) {
	return send[backupConfig](ctx, c, newRequest(http.MethodPatch, routeBackups, id), config)
}

func (c client) window(ctx context.Context, id string) (maintenanceWindow, error) {
	return call[maintenanceWindow](ctx, c, get(routeWindow, id))
}

func (c client) setWindow(ctx context.Context, id string, w maintenanceWindow) (maintenanceWindow, error) {
	return send[maintenanceWindow](ctx, c, newRequest(http.MethodPut, routeWindow, id), w)
}

func (c client) deleteWindow(ctx context.Context, id string) error {
	_, err := call[struct{}](ctx, c, newRequest(http.MethodDelete, routeWindow, id))
	return err
}

func (c client) roles(ctx context.Context) ([]rolePage, error) {
	return pages[rolePage](ctx, c, get(routeRoles))
}

func (c client) rolesOf(ctx context.Context, principalID string) (holdings, error) {
	return c.holdings(ctx, get(routeRolesOf, principalID))
}

// changeRole adds a role with POST, or removes it with DELETE.
func (c client) changeRole(ctx context.Context, method, principalID string, r role) (holdings, error) {
	if r.Resource.Type == onOrganization {
		return c.holdings(ctx, newRequest(method, routeOrganizationRole, principalID, r.Name))
	}
	return c.holdings(ctx, newRequest(method, routeRole, principalID, r.Resource.Type, r.Resource.ID, r.Name))
}

func (c client) holdings(ctx context.Context, r request) (holdings, error) {
	held, err := call[holdings](ctx, c, r)
	if err == nil && held.Roles == nil {
		err = r.malformed("it has no list of roles")
	}
	return held, err
}

// personID returns "" for an email that the organization does not know.
func (c client) personID(ctx context.Context, email string) (string, error) {
	r := get(routePerson)
	r.query.Set("email", email)
	found, err := call[personReply](ctx, c, r)
	if hasStatus(err, http.StatusNotFound) {
		return "", nil
	}
	return found.User.ID, err
}

func (c client) serviceAccounts(ctx context.Context) ([]serviceAccount, error) {
	return list(ctx, c, get(routeServiceAccounts), func(p serviceAccountPage) []serviceAccount { return p.ServiceAccounts })
}

func (c client) people(ctx context.Context) ([]scimResource, error) {
	return listSCIM(ctx, c, get(routePeople))
}

func (c client) groups(ctx context.Context) ([]scimResource, error) {
	return listSCIM(ctx, c, get(routeGroups))
}

// auditLog reads backwards from the given time, or from now.
func (c client) auditLog(ctx context.Context, from string) (auditPage, error) {
	r := get(routeAuditLog)
	r.query.Set("sort_order", "DESC")
	r.query.Set("limit", strconv.Itoa(pageSize))
	if from != "" {
		r.query.Set("starting_from", from)
	}
	return call[auditPage](ctx, c, r)
}

// invoices returns those that start at or after since, or all if that is zero.
// The call has no pages.
func (c client) invoices(ctx context.Context, since time.Time) ([]invoice, error) {
	r := get(routeInvoices)
	if !since.IsZero() {
		r.query.Set("start_time", since.UTC().Format(time.RFC3339))
	}
	reply, err := call[invoiceList](ctx, c, r)
	if err == nil && reply.Invoices == nil {
		err = r.malformed("it has no list")
	}
	return reply.Invoices, err
}

// keyOwner returns the id of the service account that an API key belongs to.
func (c client) keyOwner(ctx context.Context, keyID string) (string, error) {
	key, err := call[apiKey](ctx, c, get(routeAPIKey, keyID))
	return key.AccountID, err
}
