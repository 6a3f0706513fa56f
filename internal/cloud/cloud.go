// Package cloud is the one place that knows which backends there are, and
// how to reach each: for real, or through a sandbox.
package cloud

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud/bigquery"
	bigquerysandbox "github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	cockroachsandbox "github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A service is what a backend supplies.
type service struct {
	rules func() *schema.Rules
	// keyVariable holds the credential, and endpointVariable, if any, is the
	// vendor's own name for the endpoint.
	keyVariable, endpointVariable string
	connect                       func(context.Context, *schema.Tree, connection) (reconcile.Backend, error)
	imitate                       func(*schema.Tree, SandboxOptions) (http.Handler, error)
}

// A connection is how to reach a service, with all defaults settled.
type connection struct {
	*Connector
	endpoint, key string
	rate          *float64
	readOnly      bool
}

var services = []service{
	{cockroach.Rules, "COCKROACH_API_KEY", "COCKROACH_SERVER", connectCockroach, imitateCockroach},
	{bigquery.Rules, "GOOGLE_OAUTH_ACCESS_TOKEN", "", connectBigQuery, imitateBigQuery},
}

// Rules returns the rules of every backend, for [schema.Load].
func Rules() []*schema.Rules {
	var all []*schema.Rules
	for _, s := range services {
		all = append(all, s.rules())
	}
	return all
}

func serviceOf(tree *schema.Tree) (service, error) {
	for _, s := range services {
		if s.rules().Backend == tree.Rules.Backend {
			return s, nil
		}
	}
	return service{}, fmt.Errorf("there is no backend called %q", tree.Rules.Backend)
}

func connectCockroach(_ context.Context, _ *schema.Tree, c connection) (reconcile.Backend, error) {
	var jwt *cockroach.JWT
	if strings.TrimSpace(c.key) == "" {
		var err error
		if jwt, err = cockroach.JWTFromEnvironment(os.Getenv); err != nil {
			return nil, err
		}
		if jwt == nil {
			return nil, errors.New("set COCKROACH_API_KEY to a service account's API key (or COCKROACH_API_JWT, " +
				"or in GitHub Actions COCKROACH_OIDC_AUDIENCE), or rehearse with --sandbox LIVE.yaml")
		}
	}
	return cockroach.New(cockroach.Config{
		Endpoint:  c.endpoint,
		APIKey:    c.key,
		JWT:       jwt,
		Rate:      c.rate,
		ReadOnly:  c.readOnly,
		Progress:  c.Progress,
		UserAgent: c.UserAgent,
	})
}

func connectBigQuery(ctx context.Context, tree *schema.Tree, c connection) (reconcile.Backend, error) {
	return bigquery.New(ctx, bigquery.Config{
		Project:          tree.Project,
		Location:         tree.Location,
		Endpoint:         c.endpoint,
		Token:            c.key,
		Rate:             c.rate,
		ReadOnly:         c.readOnly,
		ImportUserFolder: c.UserFolder,
		Progress:         c.Progress,
		UserAgent:        c.UserAgent,
	})
}

func imitateCockroach(seed *schema.Tree, opts SandboxOptions) (http.Handler, error) {
	const callsPerSecond = 10
	options := cockroachsandbox.Options{
		MaxPageSize: opts.PageSize,
		CreateTime:  opts.OperationTime,
		LockTime:    opts.OperationTime,
		Continuum:   opts.Continuum,
		NoSCIM:      opts.NoSCIM,
		SkipRoles:   opts.SkipRoles,
	}
	if opts.Throttle {
		options.Rate = callsPerSecond
	}
	return cockroachsandbox.New(seed, options)
}

func imitateBigQuery(seed *schema.Tree, opts SandboxOptions) (http.Handler, error) {
	return bigquerysandbox.New(seed, bigquerysandbox.Options{
		PageSize: opts.PageSize,
		MoveTime: opts.OperationTime,
		Quotas:   opts.Throttle,
	})
}
