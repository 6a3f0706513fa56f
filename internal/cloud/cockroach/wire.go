package cockroach

import (
	"encoding/json"
	"time"
)

// rootID is the parent_id of whatever is directly in the organization.
const rootID = "root"

type organization struct {
	ID    string `json:"id"`
	Label string `json:"label"`
}

type folder struct {
	ID       string            `json:"resource_id"`
	Name     string            `json:"name"`
	ParentID string            `json:"parent_id"`
	Labels   map[string]string `json:"labels"`
}

type folderPage struct {
	paged
	Folders []folder `json:"folders"`
}

func (p folderPage) hasList() bool { return p.Folders != nil }

// A folderSpec creates or updates a folder. Zero fields are left as they are.
type folderSpec struct {
	Name     string            `json:"name,omitzero"`
	ParentID string            `json:"parent_id,omitzero"`
	Labels   map[string]string `json:"labels,omitzero"`
}

const (
	stateCreating = "CREATING"
	stateCreated  = "CREATED"
	stateLocked   = "LOCKED"
	stateFailed   = "CREATION_FAILED"
	stateDeleted  = "DELETED"

	protectionOn  = "ENABLED"
	protectionOff = "DISABLED"
)

type cluster struct {
	ID               string            `json:"id"`
	Name             string            `json:"name"`
	ParentID         string            `json:"parent_id"`
	CreatorID        string            `json:"creator_id"`
	State            string            `json:"state"`
	OperationStatus  string            `json:"operation_status"`
	Labels           map[string]string `json:"labels"`
	DeleteProtection string            `json:"delete_protection"`
	Plan             string            `json:"plan"`
	Edition          string            `json:"edition"`
	Cloud            string            `json:"cloud_provider"`
	Visibility       string            `json:"network_visibility"`
	CIDRRange        string            `json:"cidr_range"`
	Regions          []region          `json:"regions"`
	Config           clusterConfig     `json:"config"`
}

type region struct {
	Name    string `json:"name"`
	Primary bool   `json:"primary"`
	Nodes   int    `json:"node_count"`
	// The older API version lacks the rest.
	machineSpec
	DiskIOPS int `json:"disk_iops"`
}

// A clusterConfig has one field for each shape of cluster. A cluster has one of them.
type clusterConfig struct {
	Serverless *struct {
		UpgradeType string      `json:"upgrade_type"`
		UsageLimits usageLimits `json:"usage_limits"`
	} `json:"serverless"`
	Dedicated *struct {
		machineSpec
		StorageGiB int `json:"storage_gib"`
		DiskIOPS   int `json:"disk_iops"`
	} `json:"dedicated"`
	Host    *struct{} `json:"host"`
	Virtual *struct {
		WorkspaceID string `json:"workspace_id"`
	} `json:"virtual"`
}

type clusterPage struct {
	paged
	Clusters []cluster `json:"clusters"`
}

func (p clusterPage) hasList() bool { return p.Clusters != nil }

type clusterCreation struct {
	Name     string      `json:"name"`
	Provider string      `json:"provider"`
	Spec     clusterSpec `json:"spec"`
	// translatePlan asks a Continuum organization to take the plan for its edition.
	translatePlan bool
}

// A clusterSpec creates or updates a cluster. Zero fields are left as they are.
type clusterSpec struct {
	ParentID         string            `json:"parent_id,omitzero"`
	Labels           map[string]string `json:"labels,omitzero"`
	DeleteProtection string            `json:"delete_protection,omitzero"`
	Plan             string            `json:"plan,omitzero"`
	Edition          string            `json:"edition,omitzero"`
	Serverless       serverlessSpec    `json:"serverless,omitzero"`
	Dedicated        dedicatedSpec     `json:"dedicated,omitzero"`
}

type serverlessSpec struct {
	Regions       []string `json:"regions,omitzero"`
	PrimaryRegion string   `json:"primary_region,omitzero"`
	UpgradeType   string   `json:"upgrade_type,omitzero"`
	// UsageLimits replace all limits, even if they are empty.
	UsageLimits    *usageLimits `json:"usage_limits,omitzero"`
	EmptyAllowlist bool         `json:"with_empty_ip_allowlist,omitzero"`
}

type usageLimits struct {
	VCPUs        int `json:"provisioned_virtual_cpus,omitzero,string"`
	RequestUnits int `json:"request_unit_limit,omitzero,string"`
	StorageMiB   int `json:"storage_mib_limit,omitzero,string"`
}

type dedicatedSpec struct {
	RegionNodes    map[string]int         `json:"region_nodes,omitzero"`
	RegionMachines map[string]machineSpec `json:"region_machine_specs,omitzero"`
	Hardware       hardwareSpec           `json:"hardware,omitzero"`
	Visibility     string                 `json:"network_visibility,omitzero"`
	CIDRRange      string                 `json:"cidr_range,omitzero"`
}

type hardwareSpec struct {
	Machine    machineSpec `json:"machine_spec,omitzero"`
	StorageGiB int         `json:"storage_gib,omitzero"`
	DiskIOPS   int         `json:"disk_iops,omitzero"`
}

type machineSpec struct {
	Type  string `json:"machine_type,omitzero"`
	VCPUs int    `json:"num_virtual_cpus,omitzero"`
}

const (
	onOrganization = "ORGANIZATION"
	onFolder       = "FOLDER"
	onCluster      = "CLUSTER"
)

type role struct {
	Name     string   `json:"name"`
	Resource resource `json:"resource"`
}

type resource struct {
	Type string `json:"type"`
	// ID may be empty for the organization.
	ID string `json:"id"`
}

// holdings are one principal's roles.
type holdings struct {
	UserID     string `json:"user_id"`
	Roles      []role `json:"roles"`
	GroupRoles []struct {
		Role   role     `json:"role"`
		Groups []string `json:"group_names"`
	} `json:"group_roles"`
}

type rolePage struct {
	paged
	Direct        []holdings `json:"grants"`
	ThroughGroups []holdings `json:"user_group_grants"`
}

func (p rolePage) hasList() bool { return p.Direct != nil }

type serviceAccount struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	holdings
}

type serviceAccountPage struct {
	paged
	ServiceAccounts []serviceAccount `json:"service_accounts"`
}

func (p serviceAccountPage) hasList() bool { return p.ServiceAccounts != nil }

type personReply struct {
	User struct {
		ID string `json:"id"`
	} `json:"user"`
}

// A scimResource is a person or a group.
type scimResource struct {
	ID          string      `json:"id"`
	UserName    string      `json:"userName"`
	Emails      []scimValue `json:"emails"`
	DisplayName string      `json:"displayName"`
	Members     []scimValue `json:"members"`
}

type scimValue struct {
	Value   string `json:"value"`
	Primary bool   `json:"primary"`
}

type scimPage struct {
	Resources []scimResource `json:"Resources"`
	Total     *int           `json:"totalResults"`
}

type auditEntry struct {
	ID             string    `json:"id"`
	Action         string    `json:"action"`
	CreatedAt      time.Time `json:"created_at"`
	Error          string    `json:"error"`
	UserEmail      string    `json:"user_email"`
	ServiceAccount string    `json:"service_account_name"`
	ClusterID      string    `json:"cluster_id"`
	ClusterName    string    `json:"cluster_name"`
	// Payload is a string in the API description, and an object in the manual.
	Payload json.RawMessage `json:"payload"`
}

type auditPage struct {
	Entries []auditEntry `json:"entries"`
	Next    string       `json:"next_starting_from"`
}
