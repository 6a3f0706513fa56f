package sandbox

import (
	"cmp"
	"fmt"
	"time"
)

type clusterReply struct {
	ID               string            `json:"id"`
	Name             string            `json:"name"`
	ParentID         string            `json:"parent_id"`
	Labels           map[string]string `json:"labels"`
	DeleteProtection string            `json:"delete_protection"`
	Plan             string            `json:"plan,omitzero"`
	Edition          string            `json:"edition,omitzero"`
	Cloud            string            `json:"cloud_provider"`
	Regions          []regionReply     `json:"regions"`
	Config           struct {
		Serverless *serverlessReply `json:"serverless,omitzero"`
		Dedicated  *dedicatedReply  `json:"dedicated,omitzero"`
		Host       *dedicatedReply  `json:"host,omitzero"`
		Virtual    *virtualReply    `json:"virtual,omitzero"`
	} `json:"config"`
	Visibility           string    `json:"network_visibility"`
	CIDR                 string    `json:"cidr_range"`
	State                string    `json:"state"`
	OperationStatus      string    `json:"operation_status"`
	UpgradeStatus        string    `json:"upgrade_status"`
	Version              string    `json:"cockroach_version"`
	CreatorID            string    `json:"creator_id"`
	AccountID            string    `json:"account_id"`
	CustomerCloudAccount bool      `json:"is_customer_cloud_account"`
	CreatedAt            time.Time `json:"created_at"`
	DeletedAt            time.Time `json:"deleted_at,omitzero"`
}

type regionReply struct {
	Name               string `json:"name"`
	Primary            bool   `json:"primary"`
	Nodes              int    `json:"node_count"`
	SQLDNS             string `json:"sql_dns"`
	UIDNS              string `json:"ui_dns"`
	InternalDNS        string `json:"internal_dns"`
	PrivateEndpointDNS string `json:"private_endpoint_dns"`
	machine
	DiskIOPS int `json:"disk_iops"`
}

type serverlessReply struct {
	RoutingID   string       `json:"routing_id"`
	UpgradeType string       `json:"upgrade_type"`
	UsageLimits *usageLimits `json:"usage_limits"`
}

type dedicatedReply struct {
	machine
	StorageGiB int `json:"storage_gib"`
	MemoryGiB  int `json:"memory_gib"`
	DiskIOPS   int `json:"disk_iops"`
}

type virtualReply struct {
	RoutingID   string `json:"routing_id"`
	WorkspaceID string `json:"workspace_id"`
	BurstLimit  int    `json:"virtual_cpu_burst_limit"`
}

// workspaceID is that of the one workspace, which holds every virtual cluster.
var workspaceID = derivedID("workspace")

func describeCluster(o *object) clusterReply {
	c := o.cluster
	r := clusterReply{
		ID:               o.id,
		Name:             o.name,
		ParentID:         o.parentID(),
		Labels:           o.labels,
		DeleteProtection: "DISABLED",
		Cloud:            c.cloud,
		Visibility:       cmp.Or(c.visibility, "PUBLIC"),
		CIDR:             c.cidr,
		State:            c.state(),
		OperationStatus:  "UNSPECIFIED",
		UpgradeStatus:    "FINALIZED",
		Version:          c.version,
		CreatorID:        c.creatorID,
		CreatedAt:        c.createdAt,
		DeletedAt:        c.deletedAt,
	}
	if c.protected {
		r.DeleteProtection = "ENABLED"
	}
	if r.State == "LOCKED" {
		r.OperationStatus = "CRDB_EDIT_CLUSTER_RUNNING"
	}
	if c.variant != virtual {
		if r.Edition = c.edition; r.Edition == "" {
			r.Plan = c.plan
		}
	}
	// Where IOPS cannot be chosen, they grow with the disk.
	iops := cmp.Or(c.iops, 30*c.storageGiB)
	r.Regions = render(c.regionNames(), func(region string) regionReply {
		return regionReply{
			Name:     region,
			Primary:  region == c.primary,
			machine:  c.machines[region],
			DiskIOPS: iops,
			Nodes:    c.regions[region],
			SQLDNS:   fmt.Sprintf("%s.%s.invalid", o.name, region),
		}
	})
	hardware := &dedicatedReply{c.firstMachine(), c.storageGiB, 4 * c.firstMachine().VCPUs, iops}
	switch {
	case c.variant == host:
		r.Config.Host = hardware
	case c.variant == virtual:
		r.Config.Virtual = &virtualReply{o.name + "-1234", workspaceID, c.vcpus}
	case c.variant != "":
	case c.plan == advanced:
		r.Config.Dedicated = hardware
	default:
		r.Config.Serverless = &serverlessReply{RoutingID: o.name + "-1234", UpgradeType: c.upgradeType}
		if limits := (usageLimits{unlessZero(c.vcpus), unlessZero(c.requestUnits), unlessZero(c.storageMiB)}); limits != (usageLimits{}) {
			r.Config.Serverless.UsageLimits = &limits
		}
	}
	return r
}

func unlessZero(n int) *int {
	if n == 0 {
		return nil
	}
	return &n
}
