package sandbox

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/orgtree/orgtree/schema"
)

const (
	defaultRetention = 30
	week             = 7 * 24 * time.Hour
)

type backups struct {
	Enabled          bool `json:"enabled"`
	FrequencyMinutes int  `json:"frequency_minutes"`
	RetentionDays    int  `json:"retention_days"`
	// retentionSet is true once the one change of retention has been used.
	retentionSet bool
}

type backupsUpdate struct {
	Enabled          *bool `json:"enabled"`
	FrequencyMinutes *int  `json:"frequency_minutes"`
	RetentionDays    *int  `json:"retention_days"`
}

func defaultBackups(plan string) backups {
	if plan == basic {
		return backups{Enabled: true, FrequencyMinutes: 1440, RetentionDays: defaultRetention}
	}
	return backups{Enabled: true, FrequencyMinutes: 60, RetentionDays: defaultRetention}
}

func (s *Server) getBackups(c *call) (backups, error) {
	o, err := s.target(c, schema.Cluster, clusterAdmin, clusterOperator, auditor)
	if err != nil {
		return backups{}, err
	}
	return o.cluster.backups, nil
}

func (s *Server) updateBackups(c *call) (backups, error) {
	request, decodeErr := decode[backupsUpdate](c)
	o, err := s.target(c, schema.Cluster, clusterAdmin, clusterOperator)
	if err := cmp.Or(decodeErr, err); err != nil {
		return backups{}, err
	}
	old := o.cluster.backups
	next := backups{valueOr(request.Enabled, old.Enabled), valueOr(request.FrequencyMinutes, old.FrequencyMinutes), valueOr(request.RetentionDays, old.RetentionDays), old.retentionSet}
	switch {
	case o.cluster.plan == basic:
		err = invalid("the backups of a BASIC cluster cannot be configured")
	case !next.Enabled && (request.FrequencyMinutes != nil || request.RetentionDays != nil):
		err = invalid("frequency and retention cannot be set while backups are disabled")
	case !slices.Contains([]int{5, 10, 15, 30, 60, 240, 1440}, next.FrequencyMinutes):
		err = invalid("invalid frequency_minutes %d", next.FrequencyMinutes)
	case !slices.Contains([]int{2, 7, 30, 90, 365}, next.RetentionDays):
		err = invalid("invalid retention_days %d", next.RetentionDays)
	case request.RetentionDays != nil && old.retentionSet:
		// The strictest reading: even the present value counts as a change.
		err = invalid("retention_days has been set already")
	}
	if err := cmp.Or(err, o.cluster.checkIdle()); err != nil {
		return backups{}, err
	}
	next.retentionSet = old.retentionSet || next.RetentionDays != defaultRetention
	o.cluster.backups = next
	s.recordOn(c, "UPDATE_BACKUP_CONFIGURATION", o)
	return next, nil
}

// A window is none if its length is zero.
type window struct{ offset, length time.Duration }

type windowBody struct {
	Offset string `json:"offset_duration"`
	Length string `json:"window_duration"`
}

func (w window) body() windowBody {
	return windowBody{fmt.Sprintf("%.0fs", w.offset.Seconds()), fmt.Sprintf("%.0fs", w.length.Seconds())}
}

// parseSeconds returns a negative duration for anything but the likes of "21600s".
func parseSeconds(text string) time.Duration {
	digits, hasUnit := strings.CutSuffix(text, "s")
	seconds, err := strconv.ParseInt(digits, 10, 32)
	if !hasUnit || err != nil {
		return -1
	}
	return time.Duration(seconds) * time.Second
}

func (s *Server) windowOwner(c *call, roles ...string) (*object, error) {
	o, err := s.target(c, schema.Cluster, roles...)
	switch {
	case err != nil:
		return nil, err
	case o.cluster.plan != advanced:
		return nil, invalid("maintenance windows are supported for ADVANCED clusters only")
	case c.Method != http.MethodPut && o.cluster.window.length == 0:
		return nil, notFound("maintenance window not found")
	}
	return o, nil
}

func (s *Server) getWindow(c *call) (windowBody, error) {
	o, err := s.windowOwner(c, clusterAdmin, clusterOperator, "CLUSTER_DEVELOPER", auditor)
	if err != nil {
		return windowBody{}, err
	}
	return o.cluster.window.body(), nil
}

func (s *Server) setWindow(c *call) (windowBody, error) {
	request, decodeErr := decode[windowBody](c)
	o, err := s.windowOwner(c, clusterAdmin, clusterOperator)
	if err := cmp.Or(decodeErr, err); err != nil {
		return windowBody{}, err
	}
	w := window{parseSeconds(request.Offset), parseSeconds(request.Length)}
	if w.offset < 0 || w.offset >= week || w.length < 6*time.Hour || w.length >= week {
		return windowBody{}, invalid("offset_duration must be under a week, and window_duration from 6 hours to under a week")
	}
	if err := o.cluster.checkIdle(); err != nil {
		return windowBody{}, err
	}
	o.cluster.window = w
	s.recordOn(c, "SET_CLUSTER_MAINTENANCE_WINDOW", o)
	return w.body(), nil
}

func (s *Server) deleteWindow(c *call) (windowBody, error) {
	o, err := s.windowOwner(c, clusterAdmin, clusterOperator)
	if err != nil {
		return windowBody{}, err
	}
	if err := o.cluster.checkIdle(); err != nil {
		return windowBody{}, err
	}
	deleted := o.cluster.window
	o.cluster.window = window{}
	s.recordOn(c, "DELETE_CLUSTER_MAINTENANCE_WINDOW", o)
	return deleted.body(), nil
}

// seedUpkeep takes a retention other than the default to have used the one change.
func (c *cluster) seedUpkeep(seed schema.Settings) {
	c.backups = defaultBackups(c.plan)
	if b := seed.Backups; b != nil {
		retention := cmp.Or(b.RetentionDays, defaultRetention)
		c.backups = backups{b.Enabled, cmp.Or(b.FrequencyMinutes, c.backups.FrequencyMinutes), retention, retention != defaultRetention}
	}
	if w := seed.MaintenanceWindow; w != nil {
		c.window = window{w.Offset(), w.Length()}
	}
}

// describeUpkeep leaves out what is as on a new cluster.
func (c *cluster) describeUpkeep(settings *schema.Settings) {
	if b := c.backups; b != defaultBackups(c.plan) {
		settings.Backups = &schema.Backups{Enabled: b.Enabled, FrequencyMinutes: b.FrequencyMinutes, RetentionDays: b.RetentionDays}
	}
	if c.window.length > 0 {
		settings.MaintenanceWindow = new(schema.NewMaintenanceWindow(c.window.offset, c.window.length))
	}
}
