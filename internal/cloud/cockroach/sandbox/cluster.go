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

	automatic = "AUTOMATIC"
	manual    = "MANUAL"
)

var homeRegions = map[string]string{"GCP": "us-central1", "AWS": "us-east-1", "AZURE": "eastus2"}

// A cluster is what an object of that kind has beyond its name and place.
type cluster struct {
	shape
	creatorID, version string
	protected          bool
	backups            backups

	createdAt, deletedAt time.Time
	// Until these times it is CREATING, and LOCKED.
	readyAt, unlockedAt time.Time
}

// A shape is a cluster's plan and size. Zero means none, or no limit.
type shape struct {
	plan, cloud string
	regions     map[string]int // nodes by region
	vcpus       int

	primary, upgradeType     string
	requestUnits, storageMiB int

	machineType, visibility, cidr string
	storageGiB, iops              int
}

type backups struct {
	Enabled          bool `json:"enabled"`
	FrequencyMinutes int  `json:"frequency_minutes"`
	RetentionDays    int  `json:"retention_days"`
}

func newCluster(creatorID string, createdAt time.Time) *cluster {
	return &cluster{
		shape:     shape{regions: map[string]int{}},
		creatorID: creatorID,
		version:   "v25.4.1",
		backups:   backups{true, 60, 30},
		createdAt: createdAt,
	}
}

func (c *cluster) state() string {
	switch now := time.Now(); {
	case !c.deletedAt.IsZero():
		return "DELETED"
	case now.Before(c.readyAt):
		return "CREATING"
	case now.Before(c.unlockedAt):
		return "LOCKED"
	}
	return "CREATED"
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

// setMachine works out the type from the vCPUs, or the other way if it knows the type.
func (s *shape) setMachine(name string, vcpus int) {
	s.machineType, s.vcpus = cmp.Or(name, machineType(s.cloud, vcpus)), vcpus
	for _, size := range machineSizes {
		if machineType(s.cloud, size) == name {
			s.vcpus = size
		}
	}
}

func (s *shape) setNetwork(visibility, cidr string) {
	s.visibility = cmp.Or(visibility, "PUBLIC")
	if s.cloud == "GCP" {
		s.cidr = cmp.Or(cidr, "172.28.0.0/14")
	}
}

// setIOPS heeds the request on AWS only.
func (s *shape) setIOPS(requested int) {
	if s.cloud == "AWS" {
		s.iops = cmp.Or(requested, s.iops, 3000)
	}
}

func (c *cluster) settings() schema.Settings {
	settings := schema.Settings{
		DeleteProtection:  new(c.protected),
		Plan:              c.plan,
		Cloud:             c.cloud,
		PrimaryRegion:     c.primary,
		VCPUs:             c.vcpus,
		UpgradeType:       c.upgradeType,
		MachineType:       c.machineType,
		StorageGiB:        c.storageGiB,
		DiskIOPS:          c.iops,
		NetworkVisibility: c.visibility,
		CIDRRange:         c.cidr,
	}
	for _, name := range c.regionNames() {
		settings.Regions = append(settings.Regions, schema.Region{Name: name, Nodes: c.regions[name]})
	}
	if c.plan == basic {
		settings.RequestUnitLimit = cmp.Or(c.requestUnits, schema.Unlimited)
		settings.StorageMiBLimit = cmp.Or(c.storageMiB, schema.Unlimited)
	}
	return settings
}
