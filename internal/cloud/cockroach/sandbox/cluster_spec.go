package sandbox

import (
	"cmp"
	"maps"
	"slices"
)

// A clusterSpec is what creating and updating a cluster have in common.
type clusterSpec struct {
	Plan             string            `json:"plan"`
	ParentID         *string           `json:"parent_id"`
	Labels           map[string]string `json:"labels"`
	DeleteProtection string            `json:"delete_protection"`
	Serverless       *serverlessSpec   `json:"serverless"`
	Dedicated        *dedicatedSpec    `json:"dedicated"`
}

type serverlessSpec struct {
	Regions        []string     `json:"regions"`
	PrimaryRegion  string       `json:"primary_region"`
	UpgradeType    string       `json:"upgrade_type"`
	UsageLimits    *usageLimits `json:"usage_limits"`
	EmptyAllowlist *bool        `json:"with_empty_ip_allowlist"`
}

type usageLimits struct {
	VCPUs        *int `json:"provisioned_virtual_cpus,omitzero,string"`
	RequestUnits *int `json:"request_unit_limit,omitzero,string"`
	StorageMiB   *int `json:"storage_mib_limit,omitzero,string"`
}

type dedicatedSpec struct {
	RegionNodes    map[string]int     `json:"region_nodes"`
	RegionMachines map[string]machine `json:"region_machine_specs"`
	Hardware       struct {
		Machine    *machine `json:"machine_spec"`
		StorageGiB int      `json:"storage_gib"`
		DiskIOPS   int      `json:"disk_iops"`
	} `json:"hardware"`
	dedicatedCreation
}

// dedicatedCreation holds what cannot be updated.
type dedicatedCreation struct {
	Version        string `json:"cockroach_version"`
	Visibility     string `json:"network_visibility"`
	CIDR           string `json:"cidr_range"`
	RestrictEgress bool   `json:"restrict_egress_traffic"`
	Virtualization bool   `json:"supports_cluster_virtualization"`
}

// newShape gives the shape of a new cluster.
func newShape(cloud, edition string, spec clusterSpec) (shape, error) {
	s := shape{cloud: cloud, plan: spec.Plan, edition: edition}
	for plan, itsEdition := range editions {
		if itsEdition == edition {
			s.plan = plan
		}
	}
	switch {
	case homeRegions[cloud] == "":
		return s, invalid("invalid provider %q", cloud)
	case cloud == "AZURE" && spec.Serverless != nil:
		return s, invalid("serverless clusters are not available on Azure")
	case (spec.Serverless == nil) == (spec.Dedicated == nil):
		return s, invalid("exactly one of serverless and dedicated is required")
	case spec.Dedicated != nil:
		if err := spec.Dedicated.checkNetwork(cloud); err != nil {
			return s, err
		}
		s.plan, s.storageGiB = cmp.Or(s.plan, advanced), cmp.Or(spec.Dedicated.Hardware.StorageGiB, 15)
		s.setNetwork(spec.Dedicated.Visibility, spec.Dedicated.CIDR)
	case spec.Serverless.UsageLimits != nil && spec.Serverless.UsageLimits.VCPUs != nil:
		s.plan, s.upgradeType = cmp.Or(s.plan, standard), automatic
	default:
		s.plan, s.upgradeType = cmp.Or(s.plan, basic), automatic
	}
	return s.with(spec)
}

// updated gives the shape that an update leaves.
func (s shape) updated(spec clusterSpec) (shape, error) {
	next := s
	next.plan = cmp.Or(spec.Plan, s.plan)
	switch {
	case spec.Serverless != nil && spec.Serverless.EmptyAllowlist != nil,
		spec.Dedicated != nil && spec.Dedicated.dedicatedCreation != dedicatedCreation{}:
		return s, invalid("the request has a field that can be set only at creation")
	case s.variant != "" && spec.reshapes():
		return s, invalid("the specification does not fit a %s cluster", s.variant)
	case s.edition != "" && spec.Plan != "":
		return s, invalid("a cluster with an edition has no plan")
	case (next.plan == advanced) != (s.plan == advanced):
		return s, invalid("cannot change the plan from %s to %s", s.plan, next.plan)
	case next.plan == basic && s.upgradeType == manual:
		return s, invalid("upgrade_type must be AUTOMATIC before changing to BASIC")
	}
	next, err := next.with(spec)
	switch {
	case err != nil:
		return s, err
	case next.storageGiB < s.storageGiB:
		return s, invalid("storage cannot be decreased")
	case next.plan == basic && len(s.regions) == 1 && len(next.regions) > 1:
		return s, invalid("regions cannot be added to a single-region BASIC cluster")
	}
	for region := range s.regions {
		if _, kept := next.regions[region]; !kept && s.plan != advanced {
			return s, invalid("regions cannot be removed from a serverless cluster")
		}
	}
	return next, nil
}

// with applies the fields that spec sends, and checks the whole.
func (s shape) with(spec clusterSpec) (shape, error) {
	var err error
	before := s
	switch {
	case !slices.Contains([]string{basic, standard, advanced}, s.plan):
		return s, invalid("invalid plan %q", s.plan)
	case spec.Serverless != nil && s.plan == advanced, spec.Dedicated != nil && s.plan != advanced:
		return s, invalid("the specification does not fit a %s cluster", s.plan)
	case spec.Serverless != nil:
		err = s.setServerless(spec.Serverless)
	case spec.Dedicated != nil:
		err = s.setDedicated(spec.Dedicated)
	}
	return s, cmp.Or(err, s.check(), s.checkChange(before))
}

func (s *shape) setServerless(spec *serverlessSpec) error {
	s.upgradeType = cmp.Or(spec.UpgradeType, s.upgradeType)
	if len(spec.Regions) > 0 {
		if len(spec.Regions) > 1 && spec.PrimaryRegion == "" {
			return invalid("primary_region is required with more than one region")
		}
		s.regions, s.primary = map[string]int{}, spec.Regions[0]
		for _, region := range spec.Regions {
			s.regions[region] = 0
		}
	}
	s.primary = cmp.Or(spec.PrimaryRegion, s.primary)
	if limits := spec.UsageLimits; limits != nil {
		if min(valueOr(limits.VCPUs, 1), valueOr(limits.RequestUnits, 1), valueOr(limits.StorageMiB, 1)) <= 0 {
			return invalid("usage limits must be positive")
		}
		s.vcpus, s.requestUnits, s.storageMiB = valueOr(limits.VCPUs, 0), valueOr(limits.RequestUnits, 0), valueOr(limits.StorageMiB, 0)
	}
	return nil
}

func (s *shape) setDedicated(spec *dedicatedSpec) error {
	for region, nodes := range spec.RegionNodes {
		if nodes < 3 && (nodes != 1 || len(spec.RegionNodes) > 1) {
			return invalid("region %s needs at least 3 nodes", region)
		}
	}
	if len(spec.RegionNodes) > 0 {
		s.regions = spec.RegionNodes
	}
	if err := s.setMachines(spec); err != nil {
		return err
	}
	s.storageGiB = cmp.Or(spec.Hardware.StorageGiB, s.storageGiB)
	s.setIOPS(spec.Hardware.DiskIOPS)
	return nil
}

// setMachines leaves a region that the request gives no machine with the one it
// has. A new region takes that of the others, if they agree.
func (s *shape) setMachines(spec *dedicatedSpec) error {
	if spec.Hardware.Machine != nil && spec.RegionMachines != nil {
		return invalid("machine_spec and region_machine_specs exclude each other")
	}
	mixed := slices.ContainsFunc(slices.Collect(maps.Values(s.machines)), func(m machine) bool { return m != s.firstMachine() })
	machines := map[string]machine{}
	for region := range s.regions {
		m, requested := spec.RegionMachines[region]
		if spec.Hardware.Machine != nil {
			m, requested = *spec.Hardware.Machine, true
		}
		switch kept, exists := s.machines[region]; {
		case !requested && !exists && (mixed || len(s.machines) == 0):
			return invalid("region %s needs a machine_spec", region)
		case !requested:
			machines[region] = cmp.Or(kept, s.firstMachine())
		case (m.Type == "") == (m.VCPUs == 0):
			return invalid("exactly one of machine_type and num_virtual_cpus is required")
		case m.Type == "" && !slices.Contains(machineSizes, m.VCPUs):
			return invalid("no machine has %d vCPUs", m.VCPUs)
		default:
			machines[region] = m.complete(s.cloud)
		}
	}
	s.machines = machines
	return nil
}

func (spec clusterSpec) protection(current bool) (bool, error) {
	switch spec.DeleteProtection {
	case "":
		return current, nil
	case "ENABLED", "DISABLED":
		return spec.DeleteProtection == "ENABLED", nil
	}
	return false, invalid("invalid delete_protection %q", spec.DeleteProtection)
}

// reshapes reports whether the spec sends anything about plan or size.
func (spec clusterSpec) reshapes() bool {
	return spec.Plan != "" || spec.Serverless != nil || spec.Dedicated != nil
}
