package adopt

import (
	"cmp"
	"slices"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

// A live cluster has a separate setting only if the file writes it, a rule
// requires it or the user asked for it. So whatever was read belongs in the file.

// withWritableSeparate returns live with its separate settings as a file would write them.
func withWritableSeparate(live schema.Settings) schema.Settings {
	if live.Backups != nil && !live.Backups.Enabled {
		live.Backups = &schema.Backups{}
	}
	if live.Allowlist != nil {
		live.Allowlist = writableEntries(live.Allowlist)
	}
	return live
}

// unwritten returns the separate settings that were read for o, and that its entry lacks.
func (t *target) unwritten(o *diff.Object) []string {
	live := o.Live.Settings
	isRead := map[string]bool{settingkey.Allowlist: live.Allowlist != nil, settingkey.Backups: live.Backups != nil, settingkey.MaintenanceWindow: live.MaintenanceWindow != nil}
	return slices.DeleteFunc(settingkey.Separate(), func(key string) bool {
		_, written := o.Desired.Settings.Positions[key]
		return written || !isRead[key] || !t.canWrite(withWritableSeparate(live), key)
	})
}

// canWrite reports whether a file may give a cluster like s the value that it has under key.
func (t *target) canWrite(s schema.Settings, key string) bool {
	return !slices.ContainsFunc(t.rules.Settings.Check(schema.Cluster, s), func(err schema.SettingError) bool { return err.Key == key })
}

// editSeparate brings the separate settings of o up to date, and adds those that its entry lacks.
func (u *updater) editSeparate(o *diff.Object, e entry) error {
	desired, live := o.Desired.Settings, withWritableSeparate(o.Live.Settings)
	keys := u.unwritten(o)
	if slices.Contains(keys, settingkey.Allowlist) {
		u.files.remove(e, "open_ip_allowlist")
	}
	if desired.Allowlist != nil && live.Allowlist != nil {
		if err := u.editAllowlist(o, e); err != nil {
			return err
		}
	}
	if desired.MaintenanceWindow != nil {
		live.MaintenanceWindow = cmp.Or(live.MaintenanceWindow, desired.MaintenanceWindow)
		if !u.canWrite(live, settingkey.MaintenanceWindow) {
			u.files.remove(e, settingkey.MaintenanceWindow)
		} else if *live.MaintenanceWindow != *desired.MaintenanceWindow {
			keys = append(keys, settingkey.MaintenanceWindow)
		}
	}
	if desired.Backups != nil {
		live.Backups = new(cmp.Or(live.Backups, desired.Backups).LimitedTo(*desired.Backups))
		if !u.canWrite(live, settingkey.Backups) { // as after a change to a plan that has no such setting
			u.files.remove(e, settingkey.Backups)
		} else if *live.Backups != *desired.Backups {
			keys = append(keys, settingkey.Backups)
		}
	}
	for _, key := range keys {
		value, err := u.renderSetting(live, key)
		if err != nil {
			return err
		}
		field := u.files.field(e, key)
		if _, ok := yamlfile.Find(value, "enabled"); !ok && field.Value().Find("enabled") != nil {
			yamlfile.Add(value, "enabled", yamlfile.Plain("true")) // it goes without saying, but the author said it
		}
		field.Sync(value)
	}
	return nil
}

func (u *updater) renderSetting(s schema.Settings, key string) (*yaml.Node, error) {
	body, err := render(u.rules, &schema.Node{Kind: schema.Cluster, Name: "live", Settings: s})
	if err != nil {
		return nil, err
	}
	setting, _ := yamlfile.Find(body, key)
	return setting.Value, nil
}

// allowlistLimit returns limit, raised if a cluster under root has more entries
// than the service usually allows.
func allowlistLimit(root *schema.Node, rules *schema.Rules, limit int) int {
	usual := schema.Tree{Rules: rules}
	for _, n := range root.All() {
		if size := len(n.Settings.Allowlist); size > 0 && size > usual.AllowlistRoom(n.Settings) {
			limit = max(limit, size)
		}
	}
	return limit
}
