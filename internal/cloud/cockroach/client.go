package cockroach

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/orgtree/orgtree/internal/cloud/transport"
)

const (
	apiVersion = "2026-09-15"
	// olderVersion is spoken to a service that refuses apiVersion.
	olderVersion = "2024-09-16"
)

type client struct {
	http     *http.Client
	endpoint string
	// jwt is nil if the credential is an API key.
	jwt *JWT
	// fellBack is set once the service has refused apiVersion.
	fellBack *atomic.Bool
}

// A request is one call to the API.
type request struct {
	method string
	// route has a {} in place of each of the args.
	route  string
	args   []string
	query  url.Values
	header http.Header
	body   []byte
}

func newRequest(method, route string, args ...string) request {
	return request{method: method, route: route, args: args, query: url.Values{}, header: http.Header{}}
}

func get(route string, args ...string) request { return newRequest(http.MethodGet, route, args...) }

func (r request) path() string {
	path := r.route
	for _, arg := range r.args {
		path = strings.Replace(path, "{}", url.PathEscape(arg), 1)
	}
	return path
}

func (r request) String() string { return r.method + " " + r.path() }

// send makes a call with a body.
func send[Reply, Body any](ctx context.Context, c client, r request, body Body) (reply Reply, err error) {
	if r.body, err = json.Marshal(body); err != nil {
		return reply, err
	}
	return call[Reply](ctx, c, r)
}

// call makes a call and decodes its reply.
func call[Reply any](ctx context.Context, c client, r request) (reply Reply, err error) {
	body, err := c.exchange(ctx, r)
	if err != nil {
		return reply, err
	}
	if err := json.Unmarshal(body, &reply); err != nil {
		return reply, r.malformed("it is not the JSON expected")
	}
	return reply, nil
}

// exchange makes a call and returns the body of a successful reply.
func (c client) exchange(ctx context.Context, r request) ([]byte, error) {
	// Escaping leaves these as they are, and each would name another resource.
	if slices.ContainsFunc(r.args, func(arg string) bool { return arg == "" || arg == "." || arg == ".." }) {
		return nil, fmt.Errorf("%s: an id is missing; make a new plan", r)
	}
	if !c.fellBack.Load() {
		body, err := c.exchangeIn(ctx, apiVersion, r)
		if !refusesVersion(err) {
			return body, err
		}
		c.fellBack.Store(true)
	}
	return c.exchangeIn(ctx, olderVersion, r)
}

// refusesVersion recognises the refusal that the manual gives as "invalid Cc-Version".
func refusesVersion(err error) bool {
	e, ok := errors.AsType[*apiError](err)
	return ok && e.status == http.StatusBadRequest && strings.Contains(strings.ToLower(e.message), "cc-version")
}

func (c client) exchangeIn(ctx context.Context, version string, r request) ([]byte, error) {
	req, err := http.NewRequestWithContext(ctx, r.method, c.endpoint+r.path(), bytes.NewReader(r.body))
	if err != nil {
		return nil, err
	}
	req.URL.RawQuery, req.Header = r.query.Encode(), r.header.Clone()
	req.Header.Set("Cc-Version", version)
	req.Header.Set("Accept", "application/json")
	if r.body != nil {
		req.Header.Set("Content-Type", "application/json")
	}
	resp, err := c.http.Do(req)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r, errors.Unwrap(err)) // without the URL that net/http adds
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err == nil && resp.StatusCode/100 != 2 {
		err = c.newAPIError(r, resp.StatusCode, body)
	}
	return body, err
}

// errMalformed marks a success whose body makes no sense.
var errMalformed = errors.New("the reply is malformed")

func (r request) malformed(format string, args ...any) error {
	return fmt.Errorf("%s: %w: %s; try again, and check that the endpoint is the CockroachDB Cloud API", r, errMalformed, fmt.Sprintf(format, args...))
}

// An apiError is a reply with an error status.
type apiError struct {
	call    string
	status  int
	message string
	jwt     *JWT
}

func (c client) newAPIError(r request, status int, body []byte) *apiError {
	var reply struct {
		Message string `json:"message"`
	}
	if json.Unmarshal(body, &reply) != nil || reply.Message == "" {
		reply.Message = string(body)
	}
	return &apiError{r.String(), status, transport.Excerpt(reply.Message), c.jwt}
}

func (e *apiError) Error() string {
	cause := strings.TrimSuffix(fmt.Sprintf("%d %s: %s", e.status, http.StatusText(e.status), e.message), ": ")
	switch e.status {
	case http.StatusUnauthorized:
		return e.jwt.rejection(cause)
	case http.StatusForbidden:
		return e.call + ": " + cause + "; the key's service account lacks a role: a plan takes AUDITOR or an admin role, and managing everything takes ORG_ADMIN, CLUSTER_ADMIN and FOLDER_ADMIN on the organization"
	}
	return e.call + ": " + cause
}

func hasStatus(err error, statuses ...int) bool {
	e, ok := errors.AsType[*apiError](err)
	return ok && slices.Contains(statuses, e.status)
}
