package cockroach

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/schema"
)

const (
	maxLabels      = 50
	maxLabelLength = 63
)

var (
	// Their length is checked apart, as a long counted repeat is slow to compile.
	labelKey   = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)
	labelValue = regexp.MustCompile(`^[a-z0-9_-]*$`)
	// The size in GCP's n2-standard-8, AWS's m6i.2xlarge and Azure's Standard_D8s_v5.
	machineNames = regexp.MustCompile(`^\w+-(?:standard|highmem|highcpu)-(\d{1,3})$|^\w+\.(\d{0,3})xlarge$|^Standard_[A-Z]+(\d{1,3})[a-z]*_v\d+$`)
)

type settingsRules struct{}

func (settingsRules) Check(kind schema.Kind, desired schema.Settings) []schema.SettingError {
	var m mistakes
	m.checkLabels(desired.Labels)
	if kind != schema.Cluster {
		for _, key := range writtenKeys(desired) {
			m.addIf(key != "labels", key, "only a cluster has %s; remove it", key)
		}
		return m
	}
	for _, c := range desired.ChangesFrom(schema.Settings{}) {
		if choices := clusterSettings[c.Key].choices; choices != nil && !slices.Contains(choices, c.To) {
			m.addIf(true, c.Key, "unknown %s %q; %s", c.Key, c.To, suggest.Or(c.To, slices.Values(choices), "use "+strings.Join(choices, " or ")))
		}
	}
	m.addIf(desired.Plan != "" && desired.Edition != "", "plan", "a cluster has a plan or an edition, not both; keep edition in a Continuum organization, and otherwise plan")
	m.checkCIDR(desired.CIDRRange)
	m.checkRegions(desired)
	m.checkSeparate(desired)
	if size := machineSize(desired.MachineType); size != 0 && desired.VCPUs != 0 {
		m.addIf(size != desired.VCPUs, "machine_type", "%s has %d vCPUs, not %d; keep either machine_type or vcpus", desired.MachineType, size, desired.VCPUs)
	}
	m.checkFit(desired, desired.EffectivePlan(), desired.Cloud)
	return m
}

func (settingsRules) CheckCreate(kind schema.Kind, desired schema.Settings) ([]string, []schema.SettingError) {
	if kind != schema.Cluster {
		return nil, nil
	}
	if missing := missingAtCreation(desired); len(missing) > 0 {
		message := "a new cluster needs " + strings.Join(missing, ", ") + "; add what is missing, or correct the name if the cluster exists"
		return nil, []schema.SettingError{{Message: message}}
	}
	if desired.EffectivePlan() == advanced {
		var m mistakes
		m.checkNodeChange(nil, desired.Regions)
		m.addIf(desired.Edition != "" && desired.NetworkVisibility == public, "network_visibility", "a new MISSION_CRITICAL cluster is always private; remove network_visibility")
		return nil, m
	}
	switch {
	case desired.OpensIPAllowlist():
		return []string{"OPEN TO THE INTERNET: its IP allowlist will admit every address (0.0.0.0/0)"}, nil
	case desired.Allowlist == nil:
		return []string{"starts with an empty IP allowlist, so nothing can connect until you add an entry"}, nil
	}
	return nil, nil
}

func missingAtCreation(s schema.Settings) []string {
	var missing []string
	need := func(lacking bool, what string) {
		if lacking {
			missing = append(missing, what)
		}
	}
	need(s.EffectivePlan() == "", "plan or edition")
	need(s.Cloud == "", "cloud")
	need(len(s.Regions) == 0, "regions")
	switch s.EffectivePlan() {
	case basic, standard:
		need(s.EffectivePlan() == standard && s.VCPUs == 0, "vcpus")
		need(len(s.Regions) > 1 && s.PrimaryRegion == "", "primary_region")
	case advanced:
		need(len(s.Regions) > 0 && !countsNodes(s.Regions), "a node count for each region (regions: {NAME: 3})")
		need(s.VCPUs == 0 && s.MachineType == "", "vcpus or machine_type")
		need(s.StorageGiB == 0, "storage_gib")
	}
	return missing
}

func (settingsRules) CheckUpdate(kind schema.Kind, live, desired schema.Settings) []schema.SettingError {
	if kind != schema.Cluster {
		return nil
	}
	const instead = "create a cluster of another name and move the data"
	var m mistakes
	plan := cmp.Or(desired.EffectivePlan(), live.EffectivePlan())
	switch {
	case live.Variant != "":
		m.checkVariant(live, desired)
	case desired.Edition != "" && live.Edition == "":
		m = mistakes{plans.refusal(schema.Settings{Plan: live.Plan, Edition: desired.Edition})}
	case plan != live.EffectivePlan() && live.Edition != "":
		m.addIf(true, tierKey(desired), "the edition cannot change from %s; write edition: %[1]s, or %s", live.Edition, instead)
	case plan != live.EffectivePlan() && (plan == advanced || live.Plan == advanced):
		m.addIf(true, "plan", "the plan cannot change from %s to %s in place; write %[1]s, or %[3]s", live.Plan, plan, instead)
	}
	if len(m) > 0 || live.Variant != "" {
		return m
	}
	m.checkFit(desired, plan, cmp.Or(desired.Cloud, live.Cloud))
	if len(m) > 0 {
		return m
	}
	if wasMadePrivate(live, desired) {
		desired.NetworkVisibility = ""
	}
	for _, c := range desired.ChangesFrom(live) {
		m.addIf(clusterSettings[c.Key].fixed, c.Key, "%s cannot change from %s to %s; restore it, or %s", c.Key, cmp.Or(c.From, "none"), c.To, instead)
		switch c.Key {
		case "storage_gib":
			m.addIf(desired.StorageGiB < live.StorageGiB, c.Key, "storage cannot shrink from %s to %s GiB; write %[1]s or more", c.From, c.To)
		case "regions":
			m.checkRegionChange(live, desired, plan)
		case "primary_region":
			m.addIf(desired.Regions == nil && !hasRegion(live.Regions, c.To), c.Key, "the cluster does not run in %s; add it to regions", c.To)
		case "plan":
			m.addIf(plan == standard && desired.VCPUs == 0, c.Key, "a change to STANDARD needs vcpus; add it")
			m.addIf(plan == basic && live.UpgradeType == manual, c.Key, "a change to BASIC needs automatic upgrades beforehand; apply upgrade_type: AUTOMATIC first")
		}
	}
	return m
}

// tierKey is the key by which s says what sort of cluster it is.
func tierKey(s schema.Settings) string {
	if s.Edition != "" {
		return "edition"
	}
	return "plan"
}

type mistakes []schema.SettingError

func (m *mistakes) addIf(wrong bool, key, format string, args ...any) {
	if wrong {
		*m = append(*m, schema.SettingError{Key: key, Message: fmt.Sprintf(format, args...)})
	}
}

func (m *mistakes) checkLabels(labels map[string]string) {
	m.addIf(len(labels) > maxLabels, "labels", "%d labels are too many; keep at most %d", len(labels), maxLabels)
	for _, key := range slices.Sorted(maps.Keys(labels)) {
		m.addIf(len(key) > maxLabelLength || !labelKey.MatchString(key), "labels",
			"label key %q is not allowed; use up to 63 lower-case letters, digits, dashes and underscores, starting with a letter", key)
		m.addIf(len(labels[key]) > maxLabelLength || !labelValue.MatchString(labels[key]), "labels",
			"label value %q is not allowed; use up to 63 lower-case letters, digits, dashes and underscores", labels[key])
	}
}

func (m *mistakes) checkCIDR(cidr string) {
	prefix, err := netip.ParsePrefix(cidr)
	m.addIf(cidr != "" && (err != nil || !prefix.Addr().Is4() || prefix.Bits() > 19), "cidr_range",
		"%q is not an IPv4 range of /19 or wider; write one such as 172.28.0.0/14", cidr)
}

func (m *mistakes) checkRegions(s schema.Settings) {
	for i, region := range s.Regions {
		m.addIf(hasRegion(s.Regions[:i], region.Name), "regions", "region %s is listed twice; remove one", region.Name)
		m.addIf(region.Nodes == 0 && countsNodes(s.Regions), "regions", "region %s has no node count; give one for every region or for none", region.Name)
		m.addIf(region.Nodes > 0 && region.Nodes < 3 && len(s.Regions) > 1, "regions",
			"region %s has too few nodes for a multi-region cluster; give it 3 or more", region.Name)
		m.addIf(region.Nodes == 2 && len(s.Regions) == 1, "regions", "a cluster cannot have 2 nodes; give it 3 or more")
	}
	m.addIf(s.PrimaryRegion != "" && len(s.Regions) > 0 && !hasRegion(s.Regions, s.PrimaryRegion), "primary_region",
		"%s is not among the cluster's regions; add it there, or choose one of them", s.PrimaryRegion)
}

// checkFit finds the settings that the plan or the cloud, if known, does not have.
func (m *mistakes) checkFit(s schema.Settings, plan, cloud string) {
	knownPlan := slices.Contains(clusterSettings["plan"].choices, plan)
	for _, key := range writtenKeys(s) {
		rule := clusterSettings[key]
		m.addIf(rule.cloud != "" && cloud != "" && cloud != rule.cloud, key, "%s is for clusters on %s, not %s; remove it", key, rule.cloud, cloud)
		m.addIf(rule.plans != nil && knownPlan && !slices.Contains(rule.plans, plan), key, "%s is for %s clusters, not %s; remove it", key, strings.Join(rule.plans, " and "), plan)
	}
	m.addIf(knownPlan && plan != advanced && countsNodes(s.Regions), "regions", "a %s cluster has no node counts; write regions as a list of names", plan)
	m.addIf(plan == basic && s.UpgradeType == manual, "upgrade_type", "a BASIC cluster is always upgraded automatically; remove upgrade_type")
}

func (m *mistakes) checkRegionChange(live, desired schema.Settings, plan string) {
	if plan == advanced {
		m.addIf(!countsNodes(desired.Regions), "regions", "changing an ADVANCED cluster's regions needs node counts; write regions: {NAME: 3}")
		m.checkNodeChange(live.Regions, desired.Regions)
		for _, region := range desired.Regions {
			m.addIf(hasMixedMachines(live) && machine(desired) == machineSpec{} && !hasRegion(live.Regions, region.Name), "regions",
				"its regions have different machines, so there is none to give %s; write vcpus for all of them, or add the region in the Cloud Console", region.Name)
		}
		return
	}
	for _, region := range live.Regions {
		m.addIf(!hasRegion(desired.Regions, region.Name), "regions", "a %s cluster cannot leave a region; put %s back", plan, region.Name)
	}
	m.addIf(plan == basic && len(live.Regions) == 1 && len(desired.Regions) > 1, "regions",
		"a single-region BASIC cluster cannot gain regions; keep only %s", regionNames(live.Regions))
}

// checkNodeChange finds the layouts that dedicated nodes cannot be brought into.
// A cluster that has such a layout already may keep it.
func (m *mistakes) checkNodeChange(live, desired []schema.Region) {
	m.addIf(len(desired) == 2 && len(live) != 2, "regions", "a cluster with dedicated nodes cannot run in two regions; give it one, or three or more")
	m.addIf(nodeCount(desired) == 1 && nodeCount(live) > 1, "regions",
		"a cluster of %d nodes cannot shrink to one; keep 3 or more, or restore a backup into a new cluster", nodeCount(live))
}

func nodeCount(regions []schema.Region) int {
	count := 0
	for _, region := range regions {
		count += region.Nodes
	}
	return count
}

// machineSize reads the vCPUs from the name of a machine type, or returns zero.
func machineSize(machineType string) int {
	match := machineNames.FindStringSubmatch(machineType)
	switch {
	case strings.HasSuffix(machineType, ".large"):
		return 2
	case match == nil:
		return 0
	}
	n, _ := strconv.Atoi(cmp.Or(match[1], match[2], match[3], "1")) // the pattern admits only digits
	if strings.HasSuffix(machineType, "xlarge") {
		return 4 * n
	}
	return n
}

func countsNodes(regions []schema.Region) bool {
	return slices.ContainsFunc(regions, func(r schema.Region) bool { return r.Nodes > 0 })
}

func hasRegion(regions []schema.Region, name string) bool {
	return slices.Contains(regionNames(regions), name)
}

func regionNames(regions []schema.Region) []string {
	names := make([]string, len(regions))
	for i, region := range regions {
		names[i] = region.Name
	}
	return names
}
