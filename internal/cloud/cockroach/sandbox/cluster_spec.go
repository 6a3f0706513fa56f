package sandbox

import (
	"cmp"
	"net/netip"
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
	RegionNodes map[string]int `json:"region_nodes"`
	Hardware    struct {
		Machine *struct {
			Type  string `json:"machine_type"`
			VCPUs int    `json:"num_virtual_cpus"`
		} `json:"machine_spec"`
		StorageGiB int `json:"storage_gib"`
		DiskIOPS   int `json:"disk_iops"`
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
func newShape(cloud string, spec clusterSpec) (shape, error) {
	s := shape{cloud: cloud, plan: spec.Plan}
	switch {
	case homeRegions[cloud] == "":
		return s, invalid("invalid provider %q", cloud)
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
	return s, cmp.Or(err, s.check())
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
	if machine := spec.Hardware.Machine; machine != nil {
		if (machine.Type == "") == (machine.VCPUs == 0) {
			return invalid("exactly one of machine_type and num_virtual_cpus is required")
		}
		if machine.Type == "" && !slices.Contains(machineSizes, machine.VCPUs) {
			return invalid("no machine has %d vCPUs", machine.VCPUs)
		}
		s.setMachine(machine.Type, cmp.Or(machine.VCPUs, s.vcpus, 4))
	}
	s.storageGiB = cmp.Or(spec.Hardware.StorageGiB, s.storageGiB)
	s.setIOPS(spec.Hardware.DiskIOPS)
	return nil
}

func (s *shape) check() error {
	_, primaryIsRegion := s.regions[s.primary]
	switch {
	case len(s.regions) == 0:
		return invalid("at least one region is required")
	case s.plan == advanced && (s.machineType == "" || s.storageGiB < 0):
		return invalid("machine_spec and storage_gib are required")
	case s.plan == advanced:
		return nil
	case !primaryIsRegion:
		return invalid("primary_region must be one of the regions")
	case s.upgradeType != automatic && (s.upgradeType != manual || s.plan == basic):
		return invalid("invalid upgrade_type %q for a %s cluster", s.upgradeType, s.plan)
	case s.plan == basic && s.vcpus != 0:
		return invalid("a BASIC cluster cannot have provisioned_virtual_cpus")
	case s.plan == standard && (s.vcpus == 0 || s.requestUnits != 0 || s.storageMiB != 0):
		return invalid("a STANDARD cluster must have provisioned_virtual_cpus as its only usage limit")
	}
	return nil
}

func (d dedicatedCreation) checkNetwork(cloud string) error {
	if !slices.Contains([]string{"", "PUBLIC", "PRIVATE"}, d.Visibility) {
		return invalid("invalid network_visibility %q", d.Visibility)
	}
	if prefix, err := netip.ParsePrefix(d.CIDR); d.CIDR != "" && (err != nil || cloud != "GCP" || prefix.Bits() > 19) {
		return invalid("cidr_range must be /19 or wider, and is supported only on GCP")
	}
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
