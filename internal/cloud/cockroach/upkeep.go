package cockroach

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/orgtree/orgtree/schema"
)

// A backupConfig is whole in a reply. In a request it has only what is to change.
type backupConfig struct {
	Enabled          *bool `json:"enabled,omitzero"`
	FrequencyMinutes int   `json:"frequency_minutes,omitzero"`
	RetentionDays    int   `json:"retention_days,omitzero"`
}

// toward returns the request that takes live to want, or the zero one if it is there.
func (live backupConfig) toward(want schema.Backups) (request backupConfig) {
	if live.Enabled == nil || *live.Enabled != want.Enabled {
		request.Enabled = &want.Enabled
	}
	if live.FrequencyMinutes != want.FrequencyMinutes {
		request.FrequencyMinutes = want.FrequencyMinutes
	}
	if live.RetentionDays != want.RetentionDays {
		request.RetentionDays = want.RetentionDays
	}
	return request
}

func (b *Backend) readBackups(ctx context.Context, clusterID string) (*schema.Backups, error) {
	live, err := b.api.backups(ctx, clusterID)
	if err != nil {
		return nil, err
	}
	return &schema.Backups{Enabled: *live.Enabled, FrequencyMinutes: live.FrequencyMinutes, RetentionDays: live.RetentionDays}, nil
}

// setBackups reads before it writes. A new cluster's values could not be read
// for the plan, and sending the present retention might use up its one change.
func (b *Backend) setBackups(ctx context.Context, clusterID string, want schema.Backups) error {
	defer b.occupy(clusterID)()
	var request backupConfig
	look := func(ctx context.Context) (bool, error) {
		live, err := b.api.backups(ctx, clusterID)
		request = live.toward(want)
		return request == backupConfig{}, err
	}
	if _, err := b.idleCluster(ctx, clusterID); err != nil {
		return err
	}
	if done, err := look(ctx); done || err != nil {
		return err
	}
	err := b.carryOut(ctx, write{clusterID: clusterID, look: look, send: func(ctx context.Context) (bool, error) {
		updated, err := b.api.updateBackups(ctx, clusterID, request)
		return updated.toward(want) == backupConfig{}, err
	}})
	if request.RetentionDays != 0 && hasStatus(err, http.StatusBadRequest, http.StatusConflict, http.StatusPreconditionFailed) {
		return fmt.Errorf("%w; retention can be changed only once, so if it has been, ask Cockroach Labs' support or restore retention_days", err)
	}
	return err
}

// A maintenanceWindow has durations in seconds, such as "21600s".
type maintenanceWindow struct {
	Offset string `json:"offset_duration"`
	Length string `json:"window_duration"`
}

func newMaintenanceWindow(w schema.MaintenanceWindow) maintenanceWindow {
	seconds := func(d time.Duration) string { return fmt.Sprintf("%ds", d/time.Second) }
	return maintenanceWindow{seconds(w.Offset()), seconds(w.Length())}
}

func (w maintenanceWindow) window() (window schema.MaintenanceWindow, ok bool) {
	offset, offsetErr := time.ParseDuration(w.Offset)
	length, lengthErr := time.ParseDuration(w.Length)
	return schema.NewMaintenanceWindow(offset, length), offsetErr == nil && lengthErr == nil
}

func (b *Backend) readWindow(ctx context.Context, clusterID string) (*schema.MaintenanceWindow, error) {
	reply, err := b.api.window(ctx, clusterID)
	switch window, ok := reply.window(); {
	case hasStatus(err, http.StatusNotFound):
		return &schema.MaintenanceWindow{}, nil
	case err != nil:
		return nil, err
	case !ok:
		return nil, get(routeWindow, clusterID).malformed("it lacks the window's start or length")
	default:
		return &window, nil
	}
}

func (b *Backend) setWindow(ctx context.Context, clusterID string, want schema.MaintenanceWindow) error {
	defer b.occupy(clusterID)()
	return b.carryOut(ctx, write{
		clusterID: clusterID,
		look: func(ctx context.Context) (bool, error) {
			live, err := b.readWindow(ctx, clusterID)
			return err == nil && *live == want, err
		},
		send: func(ctx context.Context) (bool, error) {
			if want == (schema.MaintenanceWindow{}) {
				return true, b.api.deleteWindow(ctx, clusterID)
			}
			reply, err := b.api.setWindow(ctx, clusterID, newMaintenanceWindow(want))
			set, ok := reply.window()
			return ok && set == want, err
		},
	})
}
