package diff

import (
	"strconv"

	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/schema"
)

// A Hazard is an effect of a change that a reviewer must not overlook.
type Hazard string

// The hazards.
const (
	// OpensToTheWorld admits every address, or a range wider than a /8.
	OpensToTheWorld Hazard = "opens-to-the-world"
	// StopsBackups turns off backups that are on.
	StopsBackups Hazard = "stops-backups"
	// ShortensRetention keeps backups for fewer days, so the older ones are lost.
	ShortensRetention Hazard = "shortens-retention"
	// SpendsRetention uses up the one change of retention that a cluster is allowed.
	SpendsRetention Hazard = "spends-retention"
)

// separateBaseline returns the settings to compare the separate ones of d with. For a
// new cluster those are what the service starts it with, and for a live one what it
// has once its other settings are updated.
func (c *comparison) separateBaseline(d *desiredNode) (live schema.Settings) {
	if d.match != nil {
		live = d.match.Settings
	}
	rules, ok := c.rules.Settings.(schema.SeparateRules)
	if !ok {
		return live
	}
	if d.match != nil {
		return rules.AfterUpdate(live, d.Settings)
	}
	if _, missing := c.rules.Settings.CheckCreate(d.Kind, d.Settings); c.Offline && (d.ID != "" || len(missing) > 0) {
		return live // it exists already, and the base revision does not list it
	}
	return rules.Initial()
}

// addUpkeepChanges adds the changes to the maintenance window and the backups. Backups
// go last: the service may refuse a change of retention for good, and a failed step
// holds back those after it.
func (c *comparison) addUpkeepChanges(d *desiredNode) {
	if d.Settings.MaintenanceWindow == nil && d.Settings.Backups == nil {
		return
	}
	live := c.separateBaseline(d)
	update := Change{Action: schema.ActionUpdate, Ref: d.object.Ref(), Reason: "settings differ"}

	window := update
	window.Settings = &schema.Settings{MaintenanceWindow: d.Settings.MaintenanceWindow}
	if window.Updates = window.Settings.ChangesFrom(live); len(window.Updates) > 0 {
		c.Changes = append(c.Changes, window)
	}

	if d.Settings.Backups == nil {
		return
	}
	if update.Updates = backupUpdates(live.Backups, *d.Settings.Backups); len(update.Updates) > 0 {
		var changed schema.Backups
		changed, update.Hazards = backupChange(live.Backups, *d.Settings.Backups, d.match == nil)
		update.Settings = &schema.Settings{Backups: &changed}
		c.Changes = append(c.Changes, update)
	}
}

// backupUpdates lists the fields that desired writes and live has otherwise,
// under keys like "backups.enabled". If live is nil, nothing is known of it.
func backupUpdates(live *schema.Backups, desired schema.Backups) (updates []schema.SettingChange) {
	from, to := backupTexts(live), backupTexts(&desired)
	for i, field := range []string{"enabled", "frequency_minutes", "retention_days"} {
		if to[i] != "" && to[i] != from[i] {
			updates = append(updates, schema.SettingChange{Key: settingkey.Backups + "." + field, From: from[i], To: to[i]})
		}
	}
	return updates
}

// backupTexts gives the fields of b in order, with no text for one that is not set.
func backupTexts(b *schema.Backups) (texts [3]string) {
	if b == nil {
		return texts
	}
	texts[0] = strconv.FormatBool(b.Enabled)
	for i, number := range []int{b.FrequencyMinutes, b.RetentionDays} {
		if number != 0 {
			texts[1+i] = strconv.Itoa(number)
		}
	}
	return texts
}

// backupChange returns desired without the numbers that live has already, so
// that the one change of retention is never spent on the present value.
func backupChange(live *schema.Backups, desired schema.Backups, isNew bool) (schema.Backups, []Hazard) {
	if live == nil {
		live = &schema.Backups{Enabled: true}
	}
	if desired.FrequencyMinutes == live.FrequencyMinutes {
		desired.FrequencyMinutes = 0
	}
	if desired.RetentionDays == live.RetentionDays {
		desired.RetentionDays = 0
	}
	var hazards []Hazard
	if live.Enabled && !desired.Enabled {
		hazards = append(hazards, StopsBackups)
	}
	if desired.RetentionDays != 0 {
		if desired.RetentionDays < live.RetentionDays && !isNew {
			hazards = append(hazards, ShortensRetention)
		}
		hazards = append(hazards, SpendsRetention)
	}
	return desired, hazards
}
