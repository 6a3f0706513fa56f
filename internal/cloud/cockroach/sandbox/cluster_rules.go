package sandbox

import (
	"net/netip"
	"slices"
)

// editionOf returns the edition of a new cluster, which is none outside Continuum.
func (s *Server) editionOf(c *call, spec creationSpec) (string, error) {
	translates := c.Header.Get("Cc-Continuum-Compat") == "true" && !s.opts.NoPlanTranslation
	switch {
	case spec.Plan != "" && spec.Edition != "":
		return "", invalid("plan and edition exclude each other")
	case !s.opts.Continuum && spec.Edition != "":
		return "", invalid("editions are available only in Continuum organizations")
	case !s.opts.Continuum, spec.Edition == standard, spec.Edition == missionCritical:
		return spec.Edition, nil
	case translates && editions[spec.Plan] != "":
		return editions[spec.Plan], nil
	}
	return "", invalid("a cluster in a Continuum organization needs a valid edition")
}

// checkChange refuses what the vendor's manual rules out, unless the cluster was like that before.
func (s *shape) checkChange(before shape) error {
	prefix, _ := netip.ParsePrefix(s.cidr)
	regions, recounted := len(s.regions), len(s.regions) != len(before.regions)
	switch {
	case s.plan == advanced && recounted && regions == 2:
		return invalid("a multi-region cluster needs at least 3 regions")
	case s.nodes() == 1 && before.nodes() > 1:
		return invalid("a multi-node cluster cannot be scaled down to one node")
	case s.nodes() == 1 && before.nodes() == 0 && s.cloud == "AZURE":
		return invalid("single-node clusters are not available on Azure")
	case recounted && regions >= 3 && prefix.Bits() == 19:
		return invalid("cidr_range is too small for %d regions", regions)
	case s.plan == basic && recounted && regions > 6:
		return invalid("a BASIC cluster has at most 6 regions")
	case s.plan == standard && s.vcpus != before.vcpus && (s.vcpus < 2 || s.vcpus > 200):
		return invalid("provisioned_virtual_cpus must be from 2 to 200")
	}
	return nil
}

func (s *shape) check() error {
	_, primaryIsRegion := s.regions[s.primary]
	switch {
	case len(s.regions) == 0:
		return invalid("at least one region is required")
	case s.plan == advanced && s.storageGiB < 0:
		return invalid("storage_gib must not be negative")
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
