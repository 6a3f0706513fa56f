package sandbox_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/schema"
)

// Objects here have their names as their ids.
func folder(name string, children ...*schema.Node) *schema.Node {
	return &schema.Node{Kind: schema.Folder, Name: name, ID: name, Children: children}
}

func cluster(name string, settings schema.Settings) *schema.Node {
	return &schema.Node{Kind: schema.Cluster, Name: name, ID: name, Settings: settings}
}

func seed() *schema.Tree {
	team := folder("team", cluster("small-db", schema.Settings{}))
	team.Grants = []schema.Grant{{Role: "FOLDER_MOVER", Principal: "group:Movers"}}
	return &schema.Tree{
		Actor: "serviceAccount:orgtree",
		Teams: map[string][]schema.Principal{"Movers": {"ann@example.com"}},
		Root: &schema.Node{Kind: schema.Organization, ID: "organization", Children: []*schema.Node{
			folder("one", folder("two", folder("three"))),
			folder("pair", folder("inner")),
			team,
			cluster("guarded", schema.Settings{DeleteProtection: new(true), UpgradeType: "MANUAL"}),
			cluster("large-db", schema.Settings{StorageGiB: 100}),
		}},
	}
}

type fixture struct {
	*sandbox.Server
	t *testing.T
}

func start(t *testing.T, tree *schema.Tree, opts sandbox.Options) fixture {
	t.Helper()
	server, err := sandbox.New(tree, opts)
	if err != nil {
		t.Fatal(err)
	}
	return fixture{server, t}
}

var placeholder = regexp.MustCompile(`<[^>]+>`)

// call takes "METHOD /path BODY", in which <principal> stands for an id.
func (f fixture) call(handler http.Handler, line string) *httptest.ResponseRecorder {
	line = placeholder.ReplaceAllStringFunc(line, func(p string) string { return f.PrincipalID(schema.Principal(strings.Trim(p, "<>"))) })
	parts := append(strings.SplitN(line, " ", 3), "")
	req := httptest.NewRequest(parts[0], "/api/v1"+parts[1], strings.NewReader(parts[2]))
	req.Header.Set("Authorization", "Bearer key")
	reply := httptest.NewRecorder()
	handler.ServeHTTP(reply, req)
	return reply
}

func (f fixture) want(line string, status int, part string) {
	f.t.Helper()
	if reply := f.call(f, line); reply.Code != status || !strings.Contains(reply.Body.String(), part) {
		f.t.Errorf("%s\ngot %d %s\nwant %d with %s", line, reply.Code, reply.Body, status, part)
	}
}

const (
	create     = `POST /clusters {"name":"new-db","provider":"GCP","spec":`
	serverless = create + `{"serverless":{"regions":["a"]}}}`
)

func TestABrokenRuleIsRefusedAndChangesNothing(t *testing.T) {
	for line, want := range map[string]string{
		`POST /folders {"name":"ab"}`:                         "invalid folder name",
		`POST /folders {"name":"a/b c"}`:                      "invalid folder name",
		`POST /folders {"name":"one"}`:                        "already exists",
		`POST /folders {"name":"four","parent_id":"three"}`:   "more than 3 deep",
		`POST /folders {"name":"new","parent_id":"small-db"}`: "the parent must exist",
		`POST /folders {"name":"new","labels":{"A":"b"}}`:     "invalid label",
		`POST /folders {"name":"new","parentId":"one"}`:       "unknown field",
		`PATCH /folders/one {"parent_id":"one"}`:              "into itself",
		`PATCH /folders/one {"parent_id":"three"}`:            "into itself",
		`PATCH /folders/pair {"parent_id":"two"}`:             "more than 3 deep",
		`PATCH /folders/two {"parent_id":"","name":"pair"}`:   "already exists",
		`DELETE /folders/team`:                                "not empty",

		strings.Replace(serverless, "new-db", "New DB", 1):             "invalid cluster name",
		create + `{"plan":"STANDARD","serverless":{"regions":["a"]}}}`: "provisioned_virtual_cpus",
		create + `{"plan":"ADVANCED","serverless":{"regions":["a"]}}}`: "does not fit",
		create + `{"serverless":{"regions":["a","b"]}}}`:               "primary_region is required",
		create + `{"dedicated":{"region_nodes":{"a":2}}}}`:             "at least 3 nodes",
		create + `{"dedicated":{"region_nodes":{"a":3}}}}`:             "machine_spec",

		create + `{"edition":"STANDARD","serverless":{"regions":["a"]}}}`: "only in Continuum",

		`PATCH /clusters/large-db {"dedicated":{"region_nodes":{"a":3,"b":3}}}`:                        "at least 3 regions",
		`PATCH /clusters/large-db {"dedicated":{"region_nodes":{"a":1}}}`:                              "down to one node",
		`PATCH /virtual-cluster-workspaces/w/clusters/small-db {"labels":{}}`:                          "through its workspace",
		`POST /roles/<ann@example.com>/ORGANIZATION/organization/AUDITOR`:                              "resource not found",
		`PATCH /clusters/small-db {"name":"renamed"}`:                                                  "unknown field",
		`PATCH /clusters/small-db {"plan":"ADVANCED"}`:                                                 "cannot change the plan",
		`PATCH /clusters/small-db {"serverless":{"usage_limits":{"request_unit_limit":"0"}}}`:          "must be positive",
		`PATCH /clusters/small-db {"serverless":{"usage_limits":{"request_unit_limit":5}}}`:            "malformed",
		`PATCH /clusters/small-db {"serverless":{"regions":["us-central1","b"],"primary_region":"b"}}`: "cannot be added",
		`PATCH /clusters/guarded {"serverless":{"regions":["b"]}}`:                                     "cannot be removed",
		`PATCH /clusters/guarded {"plan":"BASIC","serverless":{"upgrade_type":"AUTOMATIC"}}`:           "before changing to BASIC",
		`PATCH /clusters/large-db {"dedicated":{"hardware":{"storage_gib":50}}}`:                       "cannot be decreased",
		`PATCH /clusters/large-db {"dedicated":{"cidr_range":"10.0.0.0/8"}}`:                           "only at creation",
		`PATCH /clusters/large-db {"cockroach_version":"v26.1","labels":{}}`:                           "alone",
		`DELETE /roles/<group:Movers>/FOLDER/team/FOLDER_MOVER`:                                        "last role",
		`DELETE /clusters/guarded`:                                       "delete protection",
		`POST /roles/<ann@example.com>/CLUSTER/small-db/FOLDER_ADMIN`:    "cannot be granted on a cluster",
		`POST /roles/<ann@example.com>/FOLDER/team/ORG_ADMIN`:            "cannot be granted on a folder",
		`POST /roles/<ann@example.com>/FOLDER/small-db/CLUSTER_ADMIN`:    "resource not found",
		`POST /roles/maxroach/FOLDER/team/CLUSTER_ADMIN`:                 "user not found",
		`DELETE /roles/<ann@example.com>/FOLDER/team/FOLDER_MOVER`:       "does not hold",
		`DELETE /roles/<ann@example.com>/ORGANIZATION//ORG_MEMBER`:       "cannot be removed",
		`DELETE /roles/<serviceAccount:orgtree>/ORGANIZATION//ORG_ADMIN`: "must keep an ORG_ADMIN",
		`PUT /roles/<serviceAccount:orgtree> {"roles":null}`:             "must keep an ORG_ADMIN",
	} {
		f := start(t, seed(), sandbox.Options{AfterWrite: func(*schema.Node) { t.Errorf("%s: counted as a write", line) }})
		state := f.State()
		reply := f.call(f, line)
		if refusals := f.Refusals(); reply.Code/100 != 4 || len(refusals) != 1 || !strings.Contains(refusals[0], want) {
			t.Errorf("%s\ngot %d and %q, want a refusal with %q", line, reply.Code, refusals, want)
		}
		if d := cmp.Diff(state, f.State()); d != "" {
			t.Errorf("%s changed the state:\n%s", line, d)
		}
	}
}

func TestAContinuumOrganizationHasEditionsOnly(t *testing.T) {
	tree := seed()
	if _, err := sandbox.New(&schema.Tree{Root: folder("", cluster("old", schema.Settings{Plan: "BASIC"}))}, sandbox.Options{Continuum: true}); err == nil {
		t.Error("a BASIC cluster was migrated")
	}
	f := start(t, tree, sandbox.Options{Continuum: true})
	f.want(serverless, 400, "needs a valid edition")
	f.want(create+`{"plan":"STANDARD","edition":"STANDARD"}}`, 400, "exclude each other")
	f.want(`PATCH /clusters/small-db {"plan":"BASIC"}`, 400, "has no plan")
	f.want(`PATCH /clusters/small-db {"edition":"MISSION_CRITICAL"}`, 400, "unknown field")
	f.want("GET /clusters/large-db", 200, `"delete_protection":"DISABLED","edition":"MISSION_CRITICAL"`)
	f.want("GET /clusters/large-db", 200, `"PRIVATE"`)
}

func TestIOPSThatAnUpdateLeavesOutGoBackToTheDefault(t *testing.T) {
	f := start(t, &schema.Tree{Root: folder("", cluster("fast-db", schema.Settings{Cloud: "AWS", DiskIOPS: 9000}))}, sandbox.Options{})
	f.want(`PATCH /clusters/fast-db {"labels":{}}`, 200, `"disk_iops":9000`)
	f.want(`PATCH /clusters/fast-db {"dedicated":{"hardware":{"storage_gib":150}}}`, 200, `"disk_iops":3000`)
}

func TestALimitAlreadyPassedRefusesOnlyWhatWorsensIt(t *testing.T) {
	tree := seed()
	tree.Limits = schema.Limits{Depth: 2, Folders: 3, Children: 2}
	f := start(t, tree, sandbox.Options{})
	f.want(`POST /folders {"name":"new","parent_id":"team"}`, 400, "limit of 3 folders")
	f.want(`PATCH /folders/inner {"parent_id":"root"}`, 400, "limit of 2 children")
	f.want(serverless, 400, "limit of 2 children")
	f.want(`PATCH /folders/one {"name":"uno","parent_id":"root"}`, 200, `"uno"`)
	f.want(`PATCH /folders/two {"parent_id":"pair"}`, 200, `"parent_id":"pair"`)
	f.want(`PATCH /folders/pair {"parent_id":"team"}`, 400, "more than 2 deep")
}

func TestTheCallersRolesAreChecked(t *testing.T) {
	f := start(t, seed(), sandbox.Options{})
	for line, status := range map[string]int{
		`PATCH /folders/team {"name":"crew"}`:                     200,
		`PATCH /folders/one {"name":"uno"}`:                       403,
		`POST /folders {"name":"new","parent_id":"team"}`:         403,
		`PATCH /clusters/small-db {"parent_id":"one"}`:            403,
		`PATCH /clusters/small-db {"labels":{}}`:                  403,
		`DELETE /clusters/small-db`:                               403,
		`POST /roles/<ann@example.com>/FOLDER/team/CLUSTER_ADMIN`: 403,
		`GET /roles`:          403,
		`GET /auditlogevents`: 403,
		serverless:            403,
	} {
		if reply := f.call(f.As("ann@example.com"), line); reply.Code != status {
			t.Errorf("%s: %d %s", line, reply.Code, reply.Body)
		}
	}
	if list := f.call(f.As("ann@example.com"), "GET /clusters").Body.String(); !strings.Contains(list, "small-db") || strings.Contains(list, "large-db") {
		t.Errorf("ann sees %s", list)
	}
}

func TestWithoutAnActorTheCallerCanDoAnythingAndHoldsNothing(t *testing.T) {
	tree := seed()
	tree.Actor = ""
	f := start(t, tree, sandbox.Options{})
	f.want(`POST /folders {"name":"new"}`, 200, "")
	if grants := f.State().Grants; len(grants) > 0 {
		t.Errorf("grants: %v", grants)
	}
}

func TestAClustersLife(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var last *schema.Node
		f := start(t, seed(), sandbox.Options{CreateTime: time.Hour, LockTime: time.Minute, AfterWrite: func(state *schema.Node) { last = state }})
		f.want(serverless, 200, `"CREATING"`)
		created := last.Children[slices.IndexFunc(last.Children, func(n *schema.Node) bool { return n.Name == "new-db" })]
		if want := []schema.Grant{{Role: "CLUSTER_ADMIN", Principal: "serviceAccount:orgtree"}}; !slices.Equal(created.Grants, want) {
			t.Errorf("grants: %v", created.Grants)
		}
		path := " /clusters/" + created.ID
		f.want("PATCH"+path+` {"labels":{}}`, 400, "lock")
		time.Sleep(time.Hour)
		f.want("PATCH"+path+` {"plan":"BASIC","parent_id":"root","serverless":{"regions":["a"],"primary_region":"","usage_limits":{}}}`, 200, `"CREATED"`)
		f.want("PATCH"+path+` {"serverless":{"usage_limits":{"storage_mib_limit":"9"}}}`, 200, `"LOCKED"`)
		f.want("PATCH"+path+` {"labels":{}}`, 400, "lock")
		f.want("DELETE"+path, 200, `"DELETED"`)
		f.want("GET"+path, 200, `"DELETED"`)
		f.want("GET /clusters?show_inactive=true", 200, created.ID)
		for _, line := range []string{"GET /clusters", "GET /roles", serverless} {
			if strings.Contains(f.call(f, line).Body.String(), created.ID) {
				t.Errorf("%s still shows the id", line)
			}
		}
		if refusals := f.Refusals(); len(refusals) > 0 {
			t.Errorf("refusals: %q", refusals)
		}
	})
}

func TestTheRateLimitSlides(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := start(t, seed(), sandbox.Options{Rate: 2, Latency: 400 * time.Millisecond})
		for _, status := range []int{200, 200, 429, 200} {
			f.want("GET /organization", status, "")
		}
	})
}

func TestPagesHoldStillWhileOthersWrite(t *testing.T) {
	f := start(t, seed(), sandbox.Options{MaxPageSize: 2})
	var first struct {
		Pagination struct {
			Next string `json:"next_page"`
		}
	}
	if err := json.Unmarshal(f.call(f, "GET /folders").Body.Bytes(), &first); err != nil {
		t.Fatal(err)
	}
	f.want("DELETE /folders/inner", 200, "")
	f.want("GET /folders?pagination.page="+first.Pagination.Next, 200, `"folders":[{"resource_id":"pair"`)
}

func TestIDsFollowFromTheSeed(t *testing.T) {
	const id = "6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40"
	tree := seed()
	tree.Organization, tree.Root.Children[0].ID = id, ""
	state := start(t, tree, sandbox.Options{}).State()
	if d := cmp.Diff(state, start(t, tree, sandbox.Options{}).State()); d != "" || state.ID != id || state.Children[0].ID == "" {
		t.Errorf("organization %s, folder %q, difference %s", state.ID, state.Children[0].ID, d)
	}

	tree.Root.Children[0].ID = "pair"
	if _, err := sandbox.New(tree, sandbox.Options{}); err == nil || !strings.Contains(err.Error(), "given twice") {
		t.Errorf("error %v", err)
	}
}
