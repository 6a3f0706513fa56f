package cockroach

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/orgtree/orgtree/internal/cloud/billing"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
)

// A contract is the vendor's description of the API.
type contract struct {
	t    *testing.T
	spec *openapi3.T
	// met holds "METHOD route" for each call that was checked and succeeded.
	met map[string]bool
	// undos take the additions out again, by name.
	undos map[string]func()
}

func loadContract(t *testing.T) *contract {
	file := os.Getenv("ORGTREE_COCKROACH_SPEC")
	if file == "" {
		t.Skip("ORGTREE_COCKROACH_SPEC does not name the vendor's OpenAPI file")
	}
	if testing.Short() {
		t.Skip("the OpenAPI file is slow to load")
	}
	spec, err := openapi3.NewLoader().LoadFromFile(file)
	if err != nil {
		t.Fatal(err)
	}
	schemas := spec.Components.Schemas

	// The description's own errors.
	// It requires a field "users" that it does not define; the field is "user".
	schemas["GetPersonUsersByEmailResponse"].Value.Required = []string{"user"}
	// It requires this field too, and shows it in an example, but does not define it.
	schemas["Cluster"].Value.Properties["is_customer_cloud_account"] = openapi3.NewBoolSchema().NewRef()
	// The manual and the vendor's provider show these two as null.
	schemas["KeysetPaginationResponse"].Value.Nullable = true
	schemas["UsageLimits"].Value.Nullable = true

	// It permits unknown fields, which would let a misspelt one pass.
	for _, schema := range schemas {
		if len(schema.Value.Properties) > 0 && schema.Value.AdditionalProperties.Schema == nil {
			schema.Value.AdditionalProperties.Has = new(false)
		}
	}
	c := &contract{t, spec, map[string]bool{}, map[string]func(){}}
	if spec.Info.Version == olderVersion {
		for name, add := range additions {
			c.undos[name] = add(spec)
		}
	}
	return c
}

var pathParameter = regexp.MustCompile(`\{\w*\}`)

func (c *contract) find(req *http.Request) (*routers.Route, map[string]string) {
	segments := strings.Split(req.URL.Path, "/")
	for _, path := range c.spec.Paths.InMatchingOrder() {
		item, parameters := c.spec.Paths.Value(path), map[string]string{}
		matches := slices.EqualFunc(strings.Split(path, "/"), segments, func(pattern, segment string) bool {
			parameters[strings.Trim(pattern, "{}")] = segment
			return pattern == segment || pathParameter.FindString(pattern) == pattern
		})
		operation := item.GetOperation(req.Method)
		if !matches || operation == nil {
			continue
		}
		// The validator takes an empty parameter for a missing one.
		if id := operation.Parameters.GetByInAndName("path", "resource_id"); id != nil && strings.Contains(id.Description, "empty") {
			parameters[id.Name] = cmp.Or(parameters[id.Name], "empty")
		}
		return &routers.Route{Spec: c.spec, Path: path, PathItem: item, Method: req.Method, Operation: operation}, parameters
	}
	return nil, nil
}

func (c *contract) check(e exchange) {
	if err := c.breach(e); err != nil {
		c.t.Errorf("%s %s: %.300s", e.request.Method, e.request.URL, err)
	}
}

// breach returns how an exchange departs from the description, if it does.
func (c *contract) breach(e exchange) error {
	ctx := c.t.Context()
	route, parameters := c.find(e.request)
	if route == nil {
		return errors.New("no such operation")
	}
	for name := range e.request.URL.Query() {
		if route.Operation.Parameters.GetByInAndName("query", name) == nil {
			return fmt.Errorf("no parameter %s", name)
		}
	}
	for name := range e.request.Header {
		if strings.HasPrefix(name, "Cc-") && undescribedHeaders[name] == "" {
			return fmt.Errorf("no source for the header %s", name)
		}
	}
	if e.sent != "" && route.Operation.RequestBody == nil {
		return errors.New("takes no body")
	}
	req := e.request.Clone(ctx)
	req.Body = io.NopCloser(strings.NewReader(e.sent))
	input := &openapi3filter.RequestValidationInput{
		Request: req, PathParams: parameters, Route: route,
		Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true},
	}
	err := cmp.Or(
		openapi3filter.ValidateRequest(ctx, input),
		openapi3filter.ValidateResponse(ctx, &openapi3filter.ResponseValidationInput{
			RequestValidationInput: input,
			Status:                 e.status,
			Header:                 http.Header{"Content-Type": {"application/json"}},
			Body:                   io.NopCloser(bytes.NewBufferString(e.reply)),
		}),
	)
	if e.status == http.StatusOK {
		path := pathParameter.ReplaceAllString(route.Path, "{}")
		if parameters["resource_type"] == onOrganization {
			path = routeOrganizationRole
		}
		c.met[route.Method+" "+path] = true
	}
	return err
}

// clientCalls finds "METHOD route" for every request that api.go builds, so that
// a new one cannot escape the test. A variable method is the role calls' POST or DELETE.
func clientCalls(t *testing.T) []string {
	file, err := parser.ParseFile(token.NewFileSet(), "api.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	var calls []string
	routes := map[string]string{}
	for node := range ast.Preorder(file) {
		switch n := node.(type) {
		case *ast.ValueSpec:
			routes[n.Names[0].Name] = strings.Trim(n.Values[0].(*ast.BasicLit).Value, `"`)
		case *ast.CallExpr:
			switch types.ExprString(n.Fun) {
			case "get":
				calls = append(calls, "GET "+routes[types.ExprString(n.Args[0])])
			case "newRequest":
				route := routes[types.ExprString(n.Args[1])]
				if method, fixed := strings.CutPrefix(types.ExprString(n.Args[0]), "http.Method"); fixed {
					calls = append(calls, strings.ToUpper(method)+" "+route)
				} else {
					calls = append(calls, "POST "+route, "DELETE "+route)
				}
			}
		}
	}
	return calls
}

// traffic has the client make every kind of call, and returns them all.
func traffic(t *testing.T) []exchange {
	var rigs []*rig
	start := func(seed string, opts sandbox.Options) *rig {
		rigs = append(rigs, newRig(t, seed, opts))
		return rigs[len(rigs)-1]
	}
	for _, tc := range creations {
		start(empty, sandbox.Options{}).converge(oneCluster(tc.settings))
	}
	for _, tc := range updates {
		start(oneCluster(tc.live), sandbox.Options{}).converge(oneCluster(tc.desired))
	}
	start(empty, sandbox.Options{Continuum: true}).converge(oneCluster(dedicated))
	start(inTerms(byEdition, estate), sandbox.Options{}).converge(inTerms(byEdition, reorganized))
	rigs = append(rigs, newVariantsRig(t), newMixedRig(t))
	rigs[len(rigs)-2].converge(variantsPlaced)
	rigs[len(rigs)-1].converge(oneCluster("vcpus: 8"))
	rigs = append(rigs, newKeptRig(t))
	start(agreed, sandbox.Options{NoSCIM: true}).read(agreed)
	r := start(before, sandbox.Options{MaxPageSize: 2, SkipRoles: true})
	r.faults.Set(faults.Fault{Mode: faults.LoseReply})
	r.converge(after)
	r.authors(strings.Replace(after, "{region: eu}", "{}", 1))
	r.statement(billing.MonthOf(time.Now()))
	r.Examine(t.Context(), load(t, after))

	var all []exchange
	for _, r := range rigs {
		all = append(all, r.exchanges...)
	}
	return all
}

func TestClientAndSandboxKeepToTheVendorsDescription(t *testing.T) {
	c := loadContract(t)
	for _, e := range traffic(t) {
		c.check(e)
	}
	calls := clientCalls(t)
	if len(calls) == 0 {
		t.Fatal("found no request in api.go")
	}
	for _, call := range calls {
		if !c.met[call] {
			t.Errorf("%s was not exercised", call)
		}
	}
}

func TestTheSandboxsOtherEndpointsKeepToTheVendorsDescription(t *testing.T) {
	c, r := loadContract(t), newRig(t, before, sandbox.Options{})
	backups := routeClusters + "/" + r.node("Payments/Prod/pay-prod").ID + "/backups-config"
	ci := r.sandbox.PrincipalID("serviceAccount:ci")
	for _, call := range [][3]string{
		{"GET", backups},
		{"PATCH", backups, `{"frequency_minutes":15}`},
		{"GET", routeFolders + "/root/contents"},
		{"GET", routeFolders + "?path=/Payments/Prod"},
		{"GET", routeServiceAccounts + "/" + ci},
		{"PUT", routeRoles + "/" + ci, `{"roles":[{"name":"BILLING_VIEWER","resource":{"type":"ORGANIZATION"}}]}`},
		{"GET", routeAuditLog},
	} {
		req := httptest.NewRequest(call[0], call[1], strings.NewReader(call[2]))
		req.Header = http.Header{"Authorization": {"Bearer key"}, "Content-Type": {"application/json"}}
		r.tap(httptest.NewRecorder(), req)
	}
	for _, e := range r.exchanges {
		c.check(e)
	}
	if len(c.met) != len(r.exchanges) {
		t.Errorf("only these succeeded: %v", c.met)
	}
}
