package cockroach

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const (
	defaultEndpoint = "https://cockroachlabs.cloud"
	serviceRate     = 10
)

// Config says how to reach an organization.
type Config struct {
	// Endpoint is the API's base URL. Empty means the real service.
	Endpoint string
	// APIKey is a service account's secret key.
	APIKey string
	// JWT, if not nil, is used in place of APIKey.
	JWT *JWT
	// Rate is the most requests a second. Nil means the service's limit; zero
	// turns pacing off and keeps every pause tiny.
	Rate *float64
	// ReadOnly makes the HTTP transport refuse every write.
	ReadOnly bool
	// Progress, if not nil, is told of long waits. It is called concurrently.
	Progress  func(message string)
	UserAgent string
}

// A Backend reads and changes one organization.
type Backend struct {
	api      client
	timing   timing
	progress func(message string)
	// keyID is the part of the API key that is no secret, if that is known.
	keyID string
	// busyClusters holds a mutex for each cluster id: the service lets one of two
	// simultaneous updates fail.
	busyClusters sync.Map
	// workspaces holds the workspace id of each virtual cluster that has been read.
	workspaces sync.Map
}

var _ reconcile.Backend = (*Backend)(nil)

type timing struct {
	// Pauses between looks at something double from first to longest.
	first, longest time.Duration
	// patience is how long a cluster may stay busy, and outage how long the
	// service may fail to answer meanwhile.
	patience, outage time.Duration
}

// New returns a backend. It makes no call.
func New(cfg Config) (*Backend, error) {
	endpoint, err := transport.Endpoint(cmp.Or(cfg.Endpoint, defaultEndpoint))
	if err != nil {
		return nil, err
	}
	link, err := cfg.signIn()
	if err != nil {
		return nil, err
	}
	rate := *cmp.Or(cfg.Rate, new(float64(serviceRate)))
	if !(rate >= 0) {
		return nil, fmt.Errorf("a rate of %v is not possible; give requests a second, or 0 for no pacing", rate)
	}

	b := &Backend{timing: timing{500 * time.Millisecond, 10 * time.Second, 2 * time.Hour, 15 * time.Minute}, progress: cfg.Progress, keyID: keyID(cfg.APIKey)}
	if rate == 0 {
		b.timing.first, b.timing.longest = 5*time.Millisecond, 100*time.Millisecond
	}
	if b.progress == nil {
		b.progress = func(string) {}
	}
	link.UserAgent, link.Rate, link.ReadOnly, link.Progress = cfg.UserAgent, rate, cfg.ReadOnly, cfg.Progress
	b.api = client{endpoint: endpoint, http: transport.New(link), jwt: cfg.JWT, fellBack: new(atomic.Bool)}
	return b, nil
}

// Preflight has nothing to add: the service cannot tell a key who it is or what
// it may do, and the actor's roles were checked when the plan was made.
func (*Backend) Preflight(context.Context, *reconcile.Plan) error { return nil }

// Do carries out a step, as [reconcile.Backend] describes.
func (b *Backend) Do(ctx context.Context, step reconcile.Step) (id string, err error) {
	folder, cluster := step.Kind == schema.Folder, step.Kind == schema.Cluster
	switch action := step.Action; {
	case action == schema.ActionGrant || action == schema.ActionRevoke:
		return "", b.changeRole(ctx, step)
	case (action == schema.ActionCreate || action == schema.ActionMove) && parentID(step.Change) == "":
		return "", fmt.Errorf("the step lacks the id of folder %s; make a new plan", step.Parent.Path)
	case folder && action == schema.ActionCreate:
		return b.createFolder(ctx, step)
	case folder && action == schema.ActionRename:
		return "", b.updateFolder(ctx, step.ID, folderSpec{Name: step.Name})
	case folder && action == schema.ActionMove:
		return "", b.updateFolder(ctx, step.ID, folderSpec{Name: step.Name, ParentID: parentID(step.Change)})
	case folder && action == schema.ActionUpdate:
		return "", b.updateFolder(ctx, step.ID, folderSpec{Labels: settingsOf(step).Labels})
	case folder && action == schema.ActionDelete:
		return "", b.deleteFolder(ctx, step.ID)
	case cluster && action == schema.ActionCreate:
		return b.createCluster(ctx, step)
	case cluster && action == schema.ActionMove:
		return "", b.moveCluster(ctx, step)
	case cluster && step.Entry != nil:
		return "", b.changeAllowlist(ctx, step)
	case cluster && action == schema.ActionUpdate && settingsOf(step).Backups != nil:
		return "", b.setBackups(ctx, step.ID, *step.Settings.Backups)
	case cluster && action == schema.ActionUpdate && settingsOf(step).MaintenanceWindow != nil:
		return "", b.setWindow(ctx, step.ID, *step.Settings.MaintenanceWindow)
	case cluster && action == schema.ActionUpdate:
		return "", b.updateCluster(ctx, step)
	case cluster && action == schema.ActionDelete:
		return "", b.deleteCluster(ctx, step)
	}
	return "", fmt.Errorf("CockroachDB Cloud cannot %s a %s; make a new plan", step.Action, step.Kind)
}

func parentID(change diff.Change) string {
	if change.Parent.Kind == schema.Organization {
		return rootID
	}
	return change.Parent.ID
}

func settingsOf(step reconcile.Step) schema.Settings {
	return *cmp.Or(step.Settings, &schema.Settings{})
}
