package schema

import (
	"cmp"
	"strconv"
)

// Settings are an object's labels and cluster fields. On a desired node a zero
// field is not written, and so not managed. The JSON names are the file's keys,
// and each field has a row in settingKeys.
type Settings struct {
	// Labels replace all live labels; an empty map that is not nil removes them.
	Labels           map[string]string `json:"labels,omitzero"`
	DeleteProtection *bool             `json:"delete_protection,omitzero"`

	// A file writes Plan or Edition. A live cluster with an edition also has
	// the plan that stands for it, so that it matches either.
	Plan          string   `json:"plan,omitzero"`
	Edition       string   `json:"edition,omitzero"`
	Cloud         string   `json:"cloud,omitzero"`
	Regions       []Region `json:"regions,omitzero"`
	PrimaryRegion string   `json:"primary_region,omitzero"`
	VCPUs         int      `json:"vcpus,omitzero"`
	// The two usage limits are [Unlimited] on a cluster that has none.
	RequestUnitLimit int    `json:"request_unit_limit,omitzero"`
	StorageMiBLimit  int    `json:"storage_mib_limit,omitzero"`
	UpgradeType      string `json:"upgrade_type,omitzero"`
	// OpenIPAllowlist takes effect at creation only, and is never compared.
	OpenIPAllowlist *bool `json:"open_ip_allowlist,omitzero"`

	MachineType       string `json:"machine_type,omitzero"`
	StorageGiB        int    `json:"storage_gib,omitzero"`
	DiskIOPS          int    `json:"disk_iops,omitzero"`
	NetworkVisibility string `json:"network_visibility,omitzero"`
	CIDRRange         string `json:"cidr_range,omitzero"`

	// These three are the separate settings. The service keeps each apart from
	// the cluster, so it changes in steps of its own, and is nil on a live node
	// unless it was read. An Allowlist that is empty and not nil admits nobody.
	Allowlist         Allowlist          `json:"allowlist,omitzero"`
	Backups           *Backups           `json:"backups,omitzero"`
	MaintenanceWindow *MaintenanceWindow `json:"maintenance_window,omitzero"`

	// Variant names the sort of a live cluster whose size no file can set, such
	// as "virtual". It is empty for all others.
	Variant string `json:"-"`
	// Positions locates the written settings, by key.
	Positions map[string]Position `json:"-"`
}

var planOfEdition = map[string]string{"STANDARD": "STANDARD", "MISSION_CRITICAL": "ADVANCED"}

// EffectivePlan returns the plan that s has, or the one that stands for its edition.
func (s Settings) EffectivePlan() string { return cmp.Or(s.Plan, planOfEdition[s.Edition]) }

// OpensIPAllowlist reports whether s, which may be nil, has a new cluster admit
// every address.
func (s *Settings) OpensIPAllowlist() bool {
	return s != nil && s.OpenIPAllowlist != nil && *s.OpenIPAllowlist
}

// A Region is a place where a cluster runs. Nodes is zero where the service
// does not count nodes, or the file does not say.
type Region struct {
	Name  string `json:"name"`
	Nodes int    `json:"nodes,omitzero"`
	// On a live cluster whose regions differ in VCPUs or MachineType, each
	// region has its own, and the cluster has none.
	VCPUs       int    `json:"vcpus,omitzero"`
	MachineType string `json:"machine_type,omitzero"`
}

// A SettingChange is one setting's old and new value, as text.
type SettingChange struct {
	Key  string `json:"key"`
	From string `json:"from"`
	To   string `json:"to"`
}

// ChangesFrom lists the settings that s writes and live has otherwise. Given
// the zero Settings, it lists all that s writes, but for empty labels.
func (s Settings) ChangesFrom(live Settings) []SettingChange {
	var changes []SettingChange
	for _, setting := range settingKeys {
		if from, to := setting.texts(&live, &s); to != "" && to != from {
			changes = append(changes, SettingChange{setting.key, from, to})
		}
	}
	return changes
}

func numberText(n int) string {
	switch n {
	case 0:
		return ""
	case Unlimited:
		return "unlimited"
	}
	return strconv.Itoa(n)
}

func switchText(on *bool) string {
	if on == nil {
		return ""
	}
	return strconv.FormatBool(*on)
}
