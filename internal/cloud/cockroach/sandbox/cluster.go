package sandbox

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/orgtree/orgtree/schema"
)

const (
	basic    = "BASIC"
	standard = "STANDARD"
	advanced = "ADVANCED"

	missionCritical = "MISSION_CRITICAL"

	host    = "host"
	virtual = "virtual"

	automatic = "AUTOMATIC"
	manual    = "MANUAL"
)

// editions gives what each plan is called in a Continuum organization.
var editions = map[string]string{standard: standard, advanced: missionCritical}

var homeRegions = map[string]string{"GCP": "us-central1", "AWS": "us-east-1", "AZURE": "eastus2"}

// A cluster is what an object of that kind has beyond its name and place.
type cluster struct {
	shape
	creatorID, version string
	protected, failed  bool
	backups            backups
	allowlist          []allowlistEntry
	window             window

	createdAt, deletedAt time.Time
	// downgradedAt is when it last went from STANDARD to BASIC.
	downgradedAt time.Time
	// Until these times it is CREATING, and LOCKED.
	readyAt, unlockedAt time.Time
}

// A shape is a cluster's plan and size. Zero means none, or no limit.
type shape struct {
	plan, cloud string
	// edition, if set, is shown in place of the plan.
	edition string
	// variant is host, virtual, a shape that no client knows, or empty.
	variant string
	regions map[string]int // nodes by region

	primary, upgradeType            string
	vcpus, requestUnits, storageMiB int

	machines         map[string]machine // by region
	visibility, cidr string
	storageGiB, iops int
}

type machine struct {
	Type  string `json:"machine_type"`
	VCPUs int    `json:"num_virtual_cpus"`
}

func newCluster(creatorID string, createdAt time.Time) *cluster {
	return &cluster{
		shape:     shape{regions: map[string]int{}},
		creatorID: creatorID,
		version:   "v25.4.1",
		createdAt: createdAt,
	}
}

func (c *cluster) state() string {
	switch now := time.Now(); {
	case !c.deletedAt.IsZero():
		return "DELETED"
	case now.Before(c.readyAt):
		return "CREATING"
	case c.failed:
		return "CREATION_FAILED"
	case now.Before(c.unlockedAt):
		return "LOCKED"
	}
	return "CREATED"
}

// checkIdle takes the strict view of what the vendor leaves open: a busy cluster takes no write.
func (c *cluster) checkIdle() error {
	if c.state() != "CREATED" {
		return errLocked
	}
	return nil
}

func (s *shape) regionNames() []string { return slices.Sorted(maps.Keys(s.regions)) }

func machineType(cloud string, vcpus int) string {
	switch {
	case cloud == "GCP":
		return fmt.Sprintf("n2-standard-%d", vcpus)
	case cloud == "AZURE":
		return fmt.Sprintf("Standard_D%ds_v5", vcpus)
	case vcpus <= 2:
		return "m6i.large"
	case vcpus <= 4:
		return "m6i.xlarge"
	}
	return fmt.Sprintf("m6i.%dxlarge", vcpus/4)
}

var machineSizes = []int{2, 4, 8, 16, 32, 48, 64}

// complete works out the type from the vCPUs, or the other way if it knows the type.
func (m machine) complete(cloud string) machine {
	for _, size := range machineSizes {
		if machineType(cloud, size) == m.Type {
			m.VCPUs = size
		}
	}
	m.VCPUs = cmp.Or(m.VCPUs, 4)
	m.Type = cmp.Or(m.Type, machineType(cloud, m.VCPUs))
	return m
}

// firstMachine is the one that the service shows for the whole cluster.
func (s *shape) firstMachine() machine {
	if len(s.machines) == 0 {
		return machine{}
	}
	return s.machines[slices.Min(slices.Collect(maps.Keys(s.machines)))]
}

func (s *shape) nodes() int {
	nodes := 0
	for _, count := range s.regions {
		nodes += count
	}
	return nodes
}

func (s *shape) setNetwork(visibility, cidr string) {
	s.visibility = cmp.Or(visibility, "PUBLIC")
	if s.edition == missionCritical {
		s.visibility = "PRIVATE"
	}
	if s.cloud == "GCP" {
		s.cidr = cmp.Or(cidr, "172.28.0.0/14")
	}
}

// setIOPS heeds the request on AWS only. No request means the default, not the
// present value. The vendor does not publish its default, so this one is made up.
func (s *shape) setIOPS(requested int) {
	if s.cloud == "AWS" {
		s.iops = cmp.Or(requested, min(max(3000, 15*s.storageGiB), 16000))
	}
}

func (c *cluster) settings() schema.Settings {
	settings := schema.Settings{DeleteProtection: new(c.protected), Cloud: c.cloud, Variant: c.variant, Allowlist: c.describeAllowlist()}
	c.describeUpkeep(&settings)
	for _, name := range c.regionNames() {
		settings.Regions = append(settings.Regions, schema.Region{Name: name, Nodes: c.regions[name]})
	}
	if c.variant != virtual {
		settings.Plan, settings.Edition = c.plan, c.edition
	}
	if c.variant != "" {
		return settings
	}
	settings.PrimaryRegion, settings.UpgradeType, settings.VCPUs = c.primary, c.upgradeType, c.vcpus
	settings.StorageGiB, settings.DiskIOPS = c.storageGiB, c.iops
	settings.NetworkVisibility, settings.CIDRRange = c.visibility, c.cidr
	switch c.plan {
	case basic:
		settings.RequestUnitLimit = cmp.Or(c.requestUnits, schema.Unlimited)
		settings.StorageMiBLimit = cmp.Or(c.storageMiB, schema.Unlimited)
	case advanced:
		c.describeMachines(&settings)
	}
	return settings
}

// describeMachines gives the cluster what its regions share, and each region the rest.
func (s *shape) describeMachines(settings *schema.Settings) {
	common := s.firstMachine()
	for _, m := range s.machines {
		if m.Type != common.Type {
			common.Type = ""
		}
		if m.VCPUs != common.VCPUs {
			common.VCPUs = 0
		}
	}
	settings.MachineType, settings.VCPUs = common.Type, common.VCPUs
	for i, region := range settings.Regions {
		if common.Type == "" {
			settings.Regions[i].MachineType = s.machines[region.Name].Type
		}
		if common.VCPUs == 0 {
			settings.Regions[i].VCPUs = s.machines[region.Name].VCPUs
		}
	}
}
