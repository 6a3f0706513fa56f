package cockroach

import (
	"cmp"
	"fmt"
	"net/netip"

	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/schema"
)

var _ schema.SettingsAdviser = settingsRules{}

// Advise warns of the rules that only the vendor's manual states. They are not
// mistakes, because the manual describes the console and lags behind the API.
// Each is mentioned only for a change that runs into it.
func (settingsRules) Advise(kind schema.Kind, live, desired schema.Settings) (advice schema.SettingsAdvice) {
	if kind != schema.Cluster || live.Variant != "" {
		return advice
	}
	const advises = "; the service may refuse it"
	var (
		u       = update{desired, desired.ChangesFrom(live)}
		plan    = cmp.Or(desired.EffectivePlan(), live.EffectivePlan())
		onAzure = cmp.Or(desired.Cloud, live.Cloud) == "AZURE"
		cidr, _ = netip.ParsePrefix(cmp.Or(desired.CIDRRange, live.CIDRRange)) // no range is no /19
		m       mistakes
	)
	m.addIf(u.touches("cloud") && onAzure && plan != advanced, "cloud", "the manual offers no %s clusters on Azure"+advises, plan)
	m.addIf(u.touches("vcpus") && plan == standard && (desired.VCPUs < 2 || desired.VCPUs > 200), "vcpus", "the manual gives STANDARD 2 to 200 vCPUs, not %d"+advises, desired.VCPUs)
	m.addIf(live.Plan == standard && plan == basic && live.Edition == "", "plan", "after this change to BASIC, it is backed up only once a day, and cannot go back to STANDARD for 48 hours")
	if u.touches("regions") {
		m.addIf(onAzure && nodeCount(desired.Regions) == 1, "regions", "the manual offers no single-node clusters on Azure"+advises)
		m.addIf(cidr.Bits() == 19 && len(desired.Regions) >= 3, "regions", "the manual says that %s is too small a cidr_range for %d regions"+advises, cidr, len(desired.Regions))
		m.addIf(plan == basic && len(desired.Regions) > 6, "regions", "the manual gives BASIC at most 6 regions, not %d"+advises, len(desired.Regions))
	}
	if was, is := live.Backups, desired.Backups; was != nil && is != nil && is.RetentionDays != 0 && is.RetentionDays != was.RetentionDays {
		m.addIf(was.RetentionDays != 0 && was.RetentionDays != defaultRetentionDays, settingkey.Backups,
			"its retention has been changed once already, to %d days; expect the service to refuse another change unless its support has allowed one", was.RetentionDays)
	}
	advice.Doubts = m
	if wasMadePrivate(live, desired) {
		advice.Overruled = []schema.SettingError{{Key: "network_visibility", Message: "it is private, as Continuum makes every such cluster; remove network_visibility"}}
	}
	if plan == advanced && len(live.Regions) > 1 {
		advice.Notes = shrinkingRegions(live, desired)
	}
	return advice
}

// wasMadePrivate is true if the file still says what the cluster was before its
// organization moved to Continuum.
func wasMadePrivate(live, desired schema.Settings) bool {
	return live.Edition == missionCritical && live.NetworkVisibility == private && desired.NetworkVisibility == public
}

// shrinkingRegions has a note for each loss of nodes or of vCPUs in a region.
func shrinkingRegions(live, desired schema.Settings) []string {
	var notes []string
	nodes, vcpus := regionNodes(desired.Regions), cmp.Or(desired.VCPUs, machineSize(desired.MachineType))
	for _, region := range live.Regions {
		left, stays := nodes[region.Name]
		if !stays && len(desired.Regions) > 0 {
			notes = append(notes, fmt.Sprintf("region %s is removed, with its %d nodes", region.Name, region.Nodes))
			continue
		}
		if left > 0 && left < region.Nodes {
			notes = append(notes, fmt.Sprintf("region %s shrinks from %d nodes to %d", region.Name, region.Nodes, left))
		}
		if now := cmp.Or(region.VCPUs, live.VCPUs); vcpus > 0 && vcpus < now {
			notes = append(notes, fmt.Sprintf("region %s shrinks from %d vCPUs a node to %d", region.Name, now, vcpus))
		}
	}
	return notes
}
