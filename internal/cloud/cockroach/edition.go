package cockroach

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// An organization's clusters all have plans or, if it is on Continuum, all have
// editions. Each edition is sized like one of the plans, so the rest of the
// package works with plans.

const missionCritical = "MISSION_CRITICAL"

var editionOfPlan = map[string]string{standard: standard, advanced: missionCritical}

// An offering is what an organization's clusters are bought as.
type offering int

const (
	unknownOffering offering = iota
	plans
	editions
)

// offeringOf goes by an organization's clusters, since nothing else tells. A
// deleted or failed cluster with a plan proves nothing: the organization may
// have moved to Continuum since.
func offeringOf(clusters []cluster) offering {
	switch {
	case slices.ContainsFunc(clusters, func(c cluster) bool { return c.Edition != "" || c.Config.Virtual != nil }):
		return editions
	case slices.ContainsFunc(clusters, func(c cluster) bool { return c.Plan != "" && c.exists() }):
		return plans
	}
	return unknownOffering
}

// wordings returns the requests to try in turn for a creation, in an
// organization with the given offering.
func (o offering) wordings(creation clusterCreation) []clusterCreation {
	asEdition := creation
	asEdition.Spec.Plan, asEdition.Spec.Edition = "", editionOfPlan[creation.Spec.Plan]
	asEdition.Spec.Dedicated.Visibility = "" // always private
	switch {
	case o == plans || asEdition.Spec.Edition == "":
		return []clusterCreation{creation}
	case o == editions:
		return []clusterCreation{asEdition}
	}
	creation.translatePlan = true
	return []clusterCreation{creation, asEdition}
}

// refusal says why an organization with this offering cannot have a new cluster
// with the given settings. Its message is empty if it can.
func (o offering) refusal(s schema.Settings) schema.SettingError {
	switch {
	case o == plans && s.Edition != "":
		return schema.SettingError{Key: "edition", Message: "this organization is not on Continuum, so its clusters have no edition; write plan: " + s.EffectivePlan()}
	case o == editions && s.Plan == basic:
		return schema.SettingError{Key: "plan", Message: "this organization is on Continuum, which has no BASIC clusters; write edition: STANDARD and vcpus"}
	}
	return schema.SettingError{}
}
