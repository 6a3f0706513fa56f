// Package settingkey names the separate settings: those that a service keeps
// apart from the cluster itself. Each costs a read of its own, and changes in
// steps of its own.
package settingkey

// The keys, as a tree file writes them.
const (
	Allowlist         = "allowlist"
	Backups           = "backups"
	MaintenanceWindow = "maintenance_window"
)

// Separate returns all of the keys.
func Separate() []string { return []string{Allowlist, Backups, MaintenanceWindow} }
