package cockroach

import (
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/schema"
)

const (
	defaultRetentionDays = 30
	shortestWindowHours  = 6
	hoursInAWeek         = 7 * 24
)

var (
	backupFrequencies = []int{5, 10, 15, 30, 60, 240, 1440}
	backupRetentions  = []int{2, 7, 30, 90, 365}
)

var _ schema.SeparateRules = settingsRules{}

// Initial leaves the frequency of backups unknown, as it depends on the plan.
// The allowlist is empty because every creation asks for that.
func (settingsRules) Initial() schema.Settings {
	return schema.Settings{
		Allowlist:         schema.Allowlist{},
		Backups:           &schema.Backups{Enabled: true, RetentionDays: defaultRetentionDays},
		MaintenanceWindow: &schema.MaintenanceWindow{},
	}
}

// AfterUpdate forgets the frequency of backups if the plan changes, since the
// service then sets the new plan's.
func (settingsRules) AfterUpdate(live, desired schema.Settings) schema.Settings {
	if plan := desired.EffectivePlan(); live.Backups != nil && plan != "" && plan != live.EffectivePlan() {
		live.Backups = &schema.Backups{Enabled: live.Backups.Enabled, RetentionDays: live.Backups.RetentionDays}
	}
	return live
}

// AllowlistRoom returns the limit for the plan and cloud of s. Where s does not tell
// those, it returns the highest limit that they might have.
func (settingsRules) AllowlistRoom(s schema.Settings) int {
	switch plan := s.EffectivePlan(); {
	case plan == basic, plan == standard:
		return 50
	case plan == advanced && s.Cloud == "AWS":
		return 20
	}
	return 200
}

// canSet reports whether a live cluster can be given a separate setting.
func canSet(live schema.Settings, key string) bool {
	if key == settingkey.Allowlist {
		return live.Variant != hostCluster
	}
	return live.Variant == "" && slices.Contains(clusterSettings[key].plans, live.Plan)
}

// canRead also holds for a BASIC cluster's backups, which it keeps if it becomes STANDARD.
func canRead(live schema.Settings, key string) bool {
	return canSet(live, key) || key == settingkey.Backups && live.Plan == basic
}

func (m *mistakes) checkSeparate(s schema.Settings) {
	m.addIf(s.Allowlist != nil && s.OpensIPAllowlist(), "open_ip_allowlist",
		"the allowlist says who may connect; remove open_ip_allowlist, and list 0.0.0.0/0 if every address may")
	if b := s.Backups; b != nil {
		m.addIf(b.FrequencyMinutes != 0 && !slices.Contains(backupFrequencies, b.FrequencyMinutes), settingkey.Backups,
			"backups cannot be taken every %d minutes; give frequency_minutes one of %v", b.FrequencyMinutes, backupFrequencies)
		m.addIf(b.RetentionDays != 0 && !slices.Contains(backupRetentions, b.RetentionDays), settingkey.Backups,
			"backups cannot be kept for %d days; give retention_days one of %v", b.RetentionDays, backupRetentions)
		m.addIf(!b.Enabled && *b != schema.Backups{}, settingkey.Backups,
			"backups that are off have no frequency or retention; write just {enabled: false}")
	}
	if w := s.MaintenanceWindow; w != nil && *w != (schema.MaintenanceWindow{}) {
		m.addIf(w.Hours < shortestWindowHours || w.Hours >= hoursInAWeek, settingkey.MaintenanceWindow,
			"a maintenance window cannot last %v hours; give it %d or more, and under %d", w.Hours, shortestWindowHours, hoursInAWeek)
	}
}

// checkVariant finds the changes that a host, virtual or unknown cluster cannot take.
func (m *mistakes) checkVariant(live, desired schema.Settings) {
	for _, c := range desired.ChangesFrom(live) {
		if c.Key == settingkey.Allowlist {
			m.addIf(!canSet(live, c.Key), c.Key, "a host cluster has no allowlist; move it to the virtual clusters that it hosts")
		} else {
			m.addIf(!clusterSettings[c.Key].instant, c.Key, "orgtree does not manage %s on a cluster of %s shape; remove it", c.Key, live.Variant)
		}
	}
}
