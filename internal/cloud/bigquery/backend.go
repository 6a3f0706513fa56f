package bigquery

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"
	"google.golang.org/api/dataform/v1"
	"google.golang.org/api/option"

	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const (
	defaultEndpoint = "https://dataform.googleapis.com"
	// concurrency is enough to use the whole quota at 300 ms a call.
	concurrency = 32
)

// Config says which project to reach, and how.
type Config struct {
	Project, Location string
	// Endpoint is the base URL. Empty means Google's.
	Endpoint string
	// Token is an OAuth access token. Empty means Google's default
	// credentials, which are never used with a loopback endpoint.
	Token string
	// Rate is the most requests a second. Nil means the service's quota, and
	// zero turns all pacing off.
	Rate *float64
	// ReadOnly refuses every write before it leaves.
	ReadOnly bool
	// ImportUserFolder adds the actor's user folder to a reading of everything.
	ImportUserFolder bool
	// Progress, if not nil, is told of long reads and waits, one at a time.
	Progress  func(message string)
	UserAgent string
}

// A Backend reads and changes the folders of one project and location.
type Backend struct {
	*client
	project          string
	importUserFolder bool
	// caller is empty unless the credentials tell.
	caller   schema.Principal
	progress func(message string)

	timing      timing
	movePacers  map[schema.Kind]*rate.Limiter
	policyLocks sync.Map // of *sync.Mutex, by address
	// sharedWithCaller holds the addresses that the user folder's listing shows
	// although a reading has found them to be other people's.
	sharedWithCaller sync.Map
}

var _ reconcile.Backend = (*Backend)(nil)

// A project may be scoped by a domain, as in "example.com:acme".
var projectID = regexp.MustCompile(`^\w[\w.:-]*$`)

// New returns a backend. It makes no call to the service.
func New(ctx context.Context, cfg Config) (*Backend, error) {
	if !projectID.MatchString(cfg.Project) || !resourceID.MatchString(cfg.Location) {
		return nil, fmt.Errorf("project %q and location %q must be ids, such as acme and us-central1", cfg.Project, cfg.Location)
	}
	if err := checkLocation(cfg.Location); err != nil {
		return nil, err
	}
	endpoint, err := transport.Endpoint(cmp.Or(cfg.Endpoint, defaultEndpoint))
	if err != nil {
		return nil, err
	}
	credentials, err := findCredentials(ctx, cfg.Token, endpoint)
	if err != nil {
		return nil, err
	}
	perSecond := float64(callsPerMinute) / 60
	if cfg.Rate != nil {
		perSecond = *cfg.Rate
	}
	progress := oneAtATime(cfg.Progress)
	service, err := dataform.NewService(ctx, option.WithEndpoint(endpoint+"/"), option.WithHTTPClient(transport.New(transport.Config{
		Token:     credentials.token,
		UserAgent: cfg.UserAgent,
		Rate:      perSecond,
		ReadOnly:  cfg.ReadOnly,
		IsRead:    func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, ":testIamPermissions") },
		Progress:  progress,
	})))
	if err != nil {
		return nil, err
	}
	paced := perSecond > 0
	return &Backend{
		client:           &client{service.Projects.Locations, "projects/" + cfg.Project + "/locations/" + cfg.Location},
		project:          cfg.Project,
		importUserFolder: cfg.ImportUserFolder,
		caller:           credentials.caller,
		progress:         progress,
		timing:           newTiming(paced),
		movePacers: map[schema.Kind]*rate.Limiter{
			schema.Folder: newMovePacer(paced, folderMovesPerMinute),
			schema.Asset:  newMovePacer(paced, assetMovesPerMinute),
		},
	}, nil
}

// newMovePacer spaces moves evenly. Its minute is a little long, so that a
// delayed request cannot crowd the service's.
func newMovePacer(paced bool, perMinute time.Duration) *rate.Limiter {
	if !paced {
		return rate.NewLimiter(rate.Inf, 1)
	}
	return rate.NewLimiter(rate.Every((time.Minute+time.Second)/perMinute), 1)
}

func oneAtATime(progress func(string)) func(string) {
	var mu sync.Mutex
	return func(message string) {
		mu.Lock()
		defer mu.Unlock()
		if progress != nil {
			progress(message)
		}
	}
}
