// Package cockroach is the backend for CockroachDB Cloud: what the service
// allows, and how to read and change it through its HTTP API.
package cockroach

import (
	"regexp"

	"github.com/orgtree/orgtree/schema"
)

const (
	orgMember          = "ORG_MEMBER"
	orgAdmin           = "ORG_ADMIN"
	billingCoordinator = "BILLING_COORDINATOR"
	billingViewer      = "BILLING_VIEWER"
	auditor            = "AUDITOR"
	folderAdmin        = "FOLDER_ADMIN"
	folderMover        = "FOLDER_MOVER"
	clusterCreator     = "CLUSTER_CREATOR"
	clusterAdmin       = "CLUSTER_ADMIN"
	clusterOperator    = "CLUSTER_OPERATOR_WRITER"
	clusterDeveloper   = "CLUSTER_DEVELOPER"
	dataAccessor       = "CLUSTER_DATA_ACCESSOR"
	clusterMonitor     = "CLUSTER_MONITOR"
	metricsViewer      = "METRICS_VIEWER"
)

var (
	folderName  = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9 _'-]{1,38}[A-Za-z0-9]$`)
	clusterName = regexp.MustCompile(`^[a-z0-9][a-z0-9-]{4,18}[a-z0-9]$`)
)

// Rules returns what CockroachDB Cloud allows.
func Rules() *schema.Rules {
	containers := []schema.Kind{schema.Organization, schema.Folder}
	return &schema.Rules{
		Backend: "cockroach",
		Limits:  schema.Limits{Depth: 3, Folders: 65, Children: schema.Unlimited, Removals: 20},
		Kinds: map[schema.Kind]schema.KindRules{
			schema.Organization: {},
			schema.Folder: {
				Parents:   containers,
				Name:      folderName,
				NameHint:  "3 to 40 letters, digits, spaces, dashes, underscores and apostrophes, with a letter or digit at each end",
				Namespace: "folder",
				IsLevel:   true,
				Creatable: true,
				Movable:   true,
				Unlisted:  schema.DeleteOnceEmpty,
			},
			schema.Cluster: {
				Parents:        containers,
				Name:           clusterName,
				NameHint:       "6 to 20 lower-case letters, digits and dashes, with no dash at either end",
				NameIsIdentity: true,
				Creatable:      true,
				Movable:        true,
				Unlisted:       schema.FlagUntilDestroyed,
				CreatorRole:    clusterAdmin,
				MoveNote:       "a moved cluster's whole billing period goes to its new folder",
			},
		},
		Roles:              roles(),
		Needs:              needs(),
		GroupsKeepARole:    true,
		ParsePrincipal:     parsePrincipal,
		Settings:           settingsRules{},
		RenamesWhileMoving: true,
		AccessNote:         "SQL users and their privileges inside a cluster are not covered.",
	}
}

func roles() []schema.Role {
	var (
		organization = []schema.Kind{schema.Organization}
		folders      = []schema.Kind{schema.Folder}
		clusters     = []schema.Kind{schema.Cluster}
		containers   = []schema.Kind{schema.Organization, schema.Folder}
		anywhere     = []schema.Kind{schema.Organization, schema.Folder, schema.Cluster}
	)
	return []schema.Role{
		{Name: orgMember, Aliases: []string{"Organization Member", "Org Member"}, Scopes: organization, Governs: organization, Implicit: true},
		{Name: orgAdmin, Aliases: []string{"Organization Admin", "Organization Administrator", "Org Admin", "Org Administrator"}, Scopes: organization, Governs: organization, Controls: clusters, Admin: true, Essential: true},
		{Name: billingCoordinator, Aliases: []string{"Billing Coordinator"}, Scopes: organization, Governs: organization},
		{Name: billingViewer, Aliases: []string{"Billing Viewer"}, Scopes: organization, Governs: organization},
		{Name: auditor, Aliases: []string{"Auditor"}, Scopes: organization, Governs: organization},
		{Name: folderAdmin, Aliases: []string{"Folder Admin", "Folder Administrator"}, Scopes: containers, Governs: folders, Controls: clusters, Admin: true},
		{Name: folderMover, Aliases: []string{"Folder Mover"}, Scopes: containers, Governs: folders, Controls: clusters},
		{Name: clusterCreator, Aliases: []string{"Cluster Creator"}, Scopes: containers, Governs: folders},
		{Name: clusterAdmin, Aliases: []string{"Cluster Admin", "Cluster Administrator"}, Scopes: anywhere, Governs: clusters, Admin: true},
		{Name: clusterOperator, Aliases: []string{"Cluster Operator"}, Scopes: anywhere, Governs: clusters},
		{Name: clusterDeveloper, Aliases: []string{"Cluster Developer"}, Scopes: anywhere, Governs: clusters},
		{Name: dataAccessor, Aliases: []string{"Cluster Data Accessor"}, Scopes: anywhere, Governs: clusters},
		{Name: clusterMonitor, Aliases: []string{"Cluster Monitor"}, Scopes: anywhere, Governs: clusters},
		{Name: metricsViewer, Aliases: []string{"Metrics Viewer"}, Scopes: anywhere, Governs: clusters},
	}
}

// needs joins the vendor's API description with its manual. A role is Disputed
// where only one of the two says that it suffices, or neither says.
func needs() []schema.Need {
	var (
		create = []schema.Action{schema.ActionCreate}
		rename = []schema.Action{schema.ActionRename}
		move   = []schema.Action{schema.ActionMove}
		update = []schema.Action{schema.ActionUpdate}
		remove = []schema.Action{schema.ActionDelete}
		allow  = []schema.Action{schema.ActionAllow, schema.ActionDisallow}
		grant  = []schema.Action{schema.ActionGrant, schema.ActionRevoke}
	)
	return []schema.Need{
		{Kind: schema.Organization, Actions: grant, AnyOf: []string{orgAdmin}, Disputed: []string{clusterAdmin, folderAdmin}},

		{Kind: schema.Folder, Actions: create, AnyOf: []string{folderAdmin}},
		{Kind: schema.Folder, Actions: rename, AnyOf: []string{folderAdmin, folderMover}},
		{Kind: schema.Folder, Actions: move, AnyOf: []string{folderAdmin, folderMover}},
		{Kind: schema.Folder, Actions: update, AnyOf: []string{folderAdmin}, Disputed: []string{folderMover}},
		{Kind: schema.Folder, Actions: remove, AnyOf: []string{folderAdmin}},
		{Kind: schema.Folder, Actions: grant, AnyOf: []string{folderAdmin}, Disputed: []string{orgAdmin, clusterAdmin}},

		{Kind: schema.Cluster, Actions: create, AnyOf: []string{clusterAdmin, clusterCreator}},
		// The manual asks for a folder role to move a cluster, and the API
		// description for a cluster role. Holding just one is a warning.
		{Kind: schema.Cluster, Actions: move, AnyOf: []string{folderAdmin, folderMover}, Disputed: []string{clusterAdmin, clusterOperator}},
		{Kind: schema.Cluster, Actions: move, AnyOf: []string{clusterAdmin, clusterOperator}, Disputed: []string{folderAdmin, folderMover}},
		{Kind: schema.Cluster, Actions: allow, AnyOf: []string{clusterAdmin, clusterOperator}},
		{Kind: schema.Cluster, Actions: update, AnyOf: []string{clusterAdmin, clusterOperator}},
		{Kind: schema.Cluster, Actions: remove, AnyOf: []string{clusterAdmin}},
		{Kind: schema.Cluster, Actions: grant, AnyOf: []string{orgAdmin, clusterAdmin}, Disputed: []string{folderAdmin}},
	}
}
