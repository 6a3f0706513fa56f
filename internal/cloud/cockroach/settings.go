package cockroach

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// settings gives every setting that the cluster's plan and cloud have, and no
// other, so that they can be written to a tree file as they are.
func (c cluster) settings() schema.Settings {
	s := schema.Settings{Labels: orEmpty(c.Labels), DeleteProtection: new(c.protected()), Plan: c.Plan, Cloud: c.Cloud}
	for _, region := range c.Regions {
		s.Regions = append(s.Regions, schema.Region{Name: region.Name, Nodes: region.Nodes})
		if c.Plan != advanced && (region.Primary || len(c.Regions) == 1) {
			s.PrimaryRegion = region.Name
		}
	}
	switch serverless, dedicated := c.Config.Serverless, c.Config.Dedicated; c.Plan {
	case basic:
		s.UpgradeType = serverless.UpgradeType
		s.RequestUnitLimit = cmp.Or(serverless.UsageLimits.RequestUnits, schema.Unlimited)
		s.StorageMiBLimit = cmp.Or(serverless.UsageLimits.StorageMiB, schema.Unlimited)
	case standard:
		s.UpgradeType, s.VCPUs = serverless.UpgradeType, serverless.UsageLimits.VCPUs
	case advanced:
		s.MachineType, s.VCPUs, s.StorageGiB = dedicated.Type, dedicated.VCPUs, dedicated.StorageGiB
		s.NetworkVisibility = cmp.Or(c.Visibility, "PUBLIC")
		if c.Cloud == "AWS" {
			s.DiskIOPS = dedicated.DiskIOPS
		}
		if c.Cloud == "GCP" {
			s.CIDRRange = c.CIDRRange
		}
	}
	return s
}

func orEmpty(labels map[string]string) map[string]string {
	if labels == nil {
		return map[string]string{}
	}
	return labels
}

// newCreation sends what an update from nothing would, and what only a creation can.
func newCreation(name, parentID string, s schema.Settings) clusterCreation {
	spec := update{s, s.ChangesFrom(schema.Settings{})}.spec(schema.Settings{Plan: s.Plan})
	spec.ParentID, spec.Dedicated.Visibility, spec.Dedicated.CIDRRange = parentID, s.NetworkVisibility, s.CIDRRange
	spec.Serverless.EmptyAllowlist = s.Plan != advanced && !s.OpensIPAllowlist()
	if len(s.Regions) == 1 {
		spec.Serverless.PrimaryRegion = ""
	}
	if limitsFor(s, schema.Settings{}) == (usageLimits{}) {
		spec.Serverless.UsageLimits = nil
	}
	return clusterCreation{name, s.Cloud, spec}
}

// An update is what the file writes for a cluster, and which of that differs.
type update struct {
	desired schema.Settings
	changes []schema.SettingChange
}

func (u update) touches(keys ...string) bool {
	return slices.ContainsFunc(u.changes, func(c schema.SettingChange) bool { return slices.Contains(keys, c.Key) })
}

// reshapes reports whether it changes plan or size, which takes the service time.
func (u update) reshapes() bool {
	return slices.ContainsFunc(u.changes, func(c schema.SettingChange) bool { return !clusterSettings[c.Key].instant })
}

// missingFrom lists the changes that c does not show.
func (u update) missingFrom(c cluster) []schema.SettingChange {
	return slices.DeleteFunc(u.desired.ChangesFrom(c.settings()), func(c schema.SettingChange) bool { return !u.touches(c.Key) })
}

// spec sends what changes, and from live what the service wants beside it.
func (u update) spec(live schema.Settings) clusterSpec {
	var spec clusterSpec
	if u.touches("labels") {
		spec.Labels = u.desired.Labels
	}
	if u.touches("delete_protection") {
		spec.DeleteProtection = protection(u.desired)
	}
	if u.touches("plan") {
		spec.Plan = u.desired.Plan
	}
	if live.Plan == advanced {
		spec.Dedicated = u.dedicated()
	} else {
		spec.Serverless = u.serverless(live)
	}
	return spec
}

func (u update) serverless(live schema.Settings) serverlessSpec {
	var spec serverlessSpec
	if u.touches("regions") {
		spec.Regions = regionNames(u.desired.Regions)
	}
	if u.touches("regions", "primary_region") {
		spec.PrimaryRegion = cmp.Or(u.desired.PrimaryRegion, live.PrimaryRegion)
	}
	if u.touches("upgrade_type") {
		spec.UpgradeType = u.desired.UpgradeType
	}
	if u.touches("plan", "vcpus", "request_unit_limit", "storage_mib_limit") {
		spec.UsageLimits = new(limitsFor(u.desired, live))
	}
	return spec
}

func (u update) dedicated() dedicatedSpec {
	var spec dedicatedSpec
	if u.touches("regions") {
		spec.RegionNodes = regionNodes(u.desired.Regions)
	}
	if u.touches("machine_type", "vcpus") {
		spec.Hardware.Machine = machine(u.desired)
	}
	if u.touches("storage_gib") {
		spec.Hardware.StorageGiB = u.desired.StorageGiB
	}
	if u.touches("disk_iops") {
		spec.Hardware.DiskIOPS = u.desired.DiskIOPS
	}
	return spec
}

// limitsFor keeps the live value of a limit that the file does not write,
// because the service replaces them all at once.
func limitsFor(desired, live schema.Settings) usageLimits {
	if cmp.Or(desired.Plan, live.Plan) == standard {
		return usageLimits{VCPUs: cmp.Or(desired.VCPUs, live.VCPUs)}
	}
	limit := func(desired, live int) int {
		if n := cmp.Or(desired, live); n != schema.Unlimited {
			return n
		}
		return 0
	}
	return usageLimits{
		RequestUnits: limit(desired.RequestUnitLimit, live.RequestUnitLimit),
		StorageMiB:   limit(desired.StorageMiBLimit, live.StorageMiBLimit),
	}
}

// machine sends the more exact of the two, since the service takes only one.
func machine(s schema.Settings) machineSpec {
	if s.MachineType != "" {
		return machineSpec{Type: s.MachineType}
	}
	return machineSpec{VCPUs: s.VCPUs}
}

func regionNodes(regions []schema.Region) map[string]int {
	nodes := map[string]int{}
	for _, region := range regions {
		nodes[region.Name] = region.Nodes
	}
	return nodes
}

func protection(s schema.Settings) string {
	switch {
	case s.DeleteProtection == nil:
		return ""
	case *s.DeleteProtection:
		return protectionOn
	}
	return protectionOff
}
