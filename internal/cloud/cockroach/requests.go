package cockroach

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// newCreation sends what an update from nothing would, and what only a creation can.
func newCreation(name, parentID string, s schema.Settings) clusterCreation {
	spec := update{s, s.ChangesFrom(schema.Settings{})}.spec(schema.Settings{Plan: s.EffectivePlan()})
	spec.ParentID, spec.Edition = parentID, s.Edition
	spec.Dedicated.Visibility, spec.Dedicated.CIDRRange = s.NetworkVisibility, s.CIDRRange
	spec.Serverless.EmptyAllowlist = s.EffectivePlan() != advanced && !s.OpensIPAllowlist()
	if len(s.Regions) == 1 {
		spec.Serverless.PrimaryRegion = ""
	}
	if limitsFor(s, schema.Settings{}) == (usageLimits{}) {
		spec.Serverless.UsageLimits = nil
	}
	return clusterCreation{Name: name, Provider: s.Cloud, Spec: spec}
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
		spec.Dedicated = u.dedicated(live)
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

// dedicated always sends the disk, changed or not: IOPS that a request leaves
// out go back to the cloud's default. It leaves out an unchanged machine, whose
// type only some organizations may name, and which its vCPUs might replace.
func (u update) dedicated(live schema.Settings) dedicatedSpec {
	var spec dedicatedSpec
	if !u.reshapes() {
		return spec
	}
	spec.Hardware.StorageGiB = cmp.Or(u.desired.StorageGiB, live.StorageGiB)
	spec.Hardware.DiskIOPS = cmp.Or(u.desired.DiskIOPS, live.DiskIOPS)
	regions := live.Regions
	if u.touches("regions") {
		regions, spec.RegionNodes = u.desired.Regions, regionNodes(u.desired.Regions)
	}
	switch resizes := u.touches("machine_type", "vcpus"); {
	case !hasMixedMachines(live):
		if resizes {
			spec.Hardware.Machine = machine(u.desired)
		}
	case resizes || u.touches("regions"):
		// The vendor does not say what one machine for the whole cluster would do here.
		spec.RegionMachines = u.regionMachines(live, regions)
	}
	return spec
}

// regionMachines names the regions that are new or get another machine. The others keep theirs.
func (u update) regionMachines(live schema.Settings, regions []schema.Region) map[string]machineSpec {
	var machines map[string]machineSpec
	wanted := machine(u.desired)
	for _, region := range regions {
		now, exists := machineIn(live, region.Name)
		if exists && (wanted.Type == "" || wanted.Type == now.Type) && (wanted.VCPUs == 0 || wanted.VCPUs == now.VCPUs) {
			continue
		}
		if machines == nil {
			machines = map[string]machineSpec{}
		}
		machines[region.Name] = wanted
	}
	return machines
}

// machineIn returns the machine that a live cluster has in a region, if it runs there.
func machineIn(live schema.Settings, name string) (m machineSpec, exists bool) {
	i := slices.IndexFunc(live.Regions, func(r schema.Region) bool { return r.Name == name })
	if i < 0 {
		return m, false
	}
	return machineSpec{cmp.Or(live.Regions[i].MachineType, live.MachineType), cmp.Or(live.Regions[i].VCPUs, live.VCPUs)}, true
}

// limitsFor keeps the live value of a limit that the file does not write,
// because the service replaces them all at once.
func limitsFor(desired, live schema.Settings) usageLimits {
	if cmp.Or(desired.EffectivePlan(), live.Plan) == standard {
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
