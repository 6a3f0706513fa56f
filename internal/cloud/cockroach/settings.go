package cockroach

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// The variants of cluster that orgtree places, grants and labels, and never resizes.
const (
	hostCluster    = "host"
	virtualCluster = "virtual"
	unknownCluster = "unknown"
)

// variant is empty only if the cluster's plan and its shape are known, and agree.
func (c cluster) variant() string {
	serverless := c.Config.Serverless
	switch plan := (schema.Settings{Plan: c.Plan, Edition: c.Edition}).EffectivePlan(); {
	case c.Config.Host != nil:
		return hostCluster
	case c.Config.Virtual != nil:
		return virtualCluster
	case plan == advanced && c.Config.Dedicated != nil,
		plan == basic && serverless != nil && serverless.UsageLimits.VCPUs == 0,
		// Setting vCPUs would remove any other limit.
		plan == standard && serverless != nil && serverless.UsageLimits.RequestUnits == 0 && serverless.UsageLimits.StorageMiB == 0:
		return ""
	}
	return unknownCluster
}

// settings gives every setting that the cluster's plan and cloud have, and no other.
func (c cluster) settings() schema.Settings {
	s := schema.Settings{Labels: orEmpty(c.Labels), DeleteProtection: new(c.protected()), Plan: c.Plan, Edition: c.Edition, Cloud: c.Cloud, Variant: c.variant()}
	s.Plan = s.EffectivePlan()
	for _, region := range c.Regions {
		s.Regions = append(s.Regions, schema.Region{Name: region.Name, Nodes: region.Nodes})
		if s.Variant == "" && s.Plan != advanced && (region.Primary || len(c.Regions) == 1) {
			s.PrimaryRegion = region.Name
		}
	}
	switch serverless := c.Config.Serverless; {
	case s.Variant != "":
	case s.Plan == basic:
		s.UpgradeType = serverless.UpgradeType
		s.RequestUnitLimit = cmp.Or(serverless.UsageLimits.RequestUnits, schema.Unlimited)
		s.StorageMiBLimit = cmp.Or(serverless.UsageLimits.StorageMiB, schema.Unlimited)
	case s.Plan == standard:
		s.UpgradeType, s.VCPUs = serverless.UpgradeType, serverless.UsageLimits.VCPUs
	default:
		c.readHardware(&s)
	}
	return s
}

func (c cluster) readHardware(s *schema.Settings) {
	dedicated := c.Config.Dedicated
	s.StorageGiB, s.NetworkVisibility = dedicated.StorageGiB, cmp.Or(c.Visibility, public)
	if c.Cloud == "GCP" {
		s.CIDRRange = c.CIDRRange
	}
	if c.Cloud == "AWS" {
		// There is one value to write for all regions, and the highest slows none down.
		s.DiskIOPS = dedicated.DiskIOPS
		for _, region := range c.Regions {
			s.DiskIOPS = max(s.DiskIOPS, region.DiskIOPS)
		}
	}
	s.VCPUs = shared(c.Regions, dedicated.VCPUs, func(r region) int { return r.VCPUs })
	s.MachineType = shared(c.Regions, dedicated.Type, func(r region) string { return r.Type })
	for i, region := range c.Regions {
		if s.VCPUs == 0 {
			s.Regions[i].VCPUs = cmp.Or(region.VCPUs, dedicated.VCPUs)
		}
		if s.MachineType == "" {
			s.Regions[i].MachineType = cmp.Or(region.Type, dedicated.Type)
		}
	}
}

// shared returns the value that all regions have, or zero if they differ. A
// region that tells none has the cluster's.
func shared[T comparable](regions []region, ofCluster T, of func(region) T) (value T) {
	if len(regions) == 0 {
		return ofCluster
	}
	first := cmp.Or(of(regions[0]), ofCluster)
	if slices.ContainsFunc(regions, func(r region) bool { return cmp.Or(of(r), ofCluster) != first }) {
		return value
	}
	return first
}

// hasMixedMachines reports whether a live cluster's regions differ in their machines.
func hasMixedMachines(live schema.Settings) bool {
	return slices.ContainsFunc(live.Regions, func(r schema.Region) bool { return r.VCPUs != 0 || r.MachineType != "" })
}

func orEmpty(labels map[string]string) map[string]string {
	if labels == nil {
		return map[string]string{}
	}
	return labels
}
