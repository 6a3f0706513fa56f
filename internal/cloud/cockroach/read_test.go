package cockroach

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/schema"
)

func (r *rig) wantTrueState(live *schema.Live) {
	r.t.Helper()
	byGrant := cmpopts.SortSlices(func(a, b schema.Grant) bool { return fmt.Sprint(a) < fmt.Sprint(b) })
	if d := cmp.Diff(r.sandbox.State(), live.Root, byGrant); d != "" {
		r.t.Errorf("the reading differs from the true state (-true +read):\n%s", d)
	}
}

// largeOrganization has 65 folders, 200 clusters, and 300 grants shared among people.
func largeOrganization(people int) string {
	var tree strings.Builder
	tree.WriteString(acting + "folders:\n")
	for f := range 65 {
		fmt.Fprintf(&tree, "  Folder %d:\n    grants:\n      CLUSTER_DEVELOPER:\n", f)
		for g := f; g < 300; g += 65 {
			fmt.Fprintf(&tree, "        - person%d@example.com\n", g%people)
		}
		tree.WriteString("    clusters:\n")
		for c := f; c < 200; c += 65 {
			fmt.Fprintf(&tree, "      cluster-%d:\n", c)
		}
	}
	return tree.String()
}

func TestReadEqualsTheTrueState(t *testing.T) {
	for _, size := range []int{0, 1, 2} {
		t.Run(fmt.Sprint("page size ", size), func(t *testing.T) {
			r := newRig(t, before, sandbox.Options{MaxPageSize: size})
			live := r.read(before)
			r.wantTrueState(live)
			if len(live.Warnings) > 0 {
				t.Errorf("warnings: %q", live.Warnings)
			}
		})
	}
}

func TestAFullOrganizationTakesSevenCallsAndIsNeverThrottled(t *testing.T) {
	tree := largeOrganization(100)
	r := newRig(t, tree, sandbox.Options{Rate: 10})
	r.Backend = connect(t, r.faults, Config{})
	r.wantTrueState(r.read(tree))
	if got, want := r.faults.Counts(), (faults.Counts{Reads: 7}); got != want {
		t.Errorf("calls = %+v, want %+v", got, want)
	}
}

func TestAPartialReadIsAnError(t *testing.T) {
	for _, path := range []string{routeFolders, routeClusters, routeRoles, routeServiceAccounts, routePeople} {
		t.Run(path, func(t *testing.T) {
			r := newRig(t, before, sandbox.Options{MaxPageSize: 1})
			r.faults.Set(faults.Fault{Mode: faults.Fail, Match: func(req *http.Request) bool {
				return req.URL.Path == path && (req.URL.Query().Has("pagination.page") || req.URL.Query().Get("startIndex") == "2")
			}})
			live, err := r.Read(t.Context(), load(t, before))
			wantError(t, err, path, "500")
			if live != nil {
				t.Error("a state came with the error")
			}
		})
	}
}

func TestAPassingFailureIsRetried(t *testing.T) {
	for _, mode := range []faults.Mode{faults.Fail, faults.LoseReply} {
		r := newRig(t, before, sandbox.Options{MaxPageSize: 2})
		r.faults.Set(faults.Fault{Match: onPath(routeFolders), Nth: 2, Mode: mode})
		r.wantTrueState(r.read(before))
	}
}

func TestAnEmptyPageIsNotTheEnd(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	r.alter(func(e *exchange) {
		if e.is("GET", routeFolders) && !e.request.URL.Query().Has("pagination.page") {
			e.reply = `{"folders":[],"pagination":{"next_page":"AA"}}`
		}
	})
	r.wantTrueState(r.read(before))
}

func TestMalformedRepliesAreErrors(t *testing.T) {
	const a, b = `{"resource_id":"a","name":"One","parent_id":"b"}`, `{"resource_id":"b","name":"Two","parent_id":"a"}`
	for _, tc := range []struct{ path, reply, want string }{
		{routeOrganization, `{}`, "no id"},
		{routeFolders, `<html>Sign in</html>`, "not the JSON expected"},
		{routeFolders, `{"folders":[`, "not the JSON expected"},
		{routeFolders, ``, "not the JSON expected"},
		{routeFolders, `{}`, "has no list"},
		{routeFolders, `{"folders":null}`, "has no list"},
		{routeFolders, `{"folders":[],"pagination":{"next_page":"AA"}}`, "repeats an earlier page token"},
		{routeFolders, `{"folders":[]}`, "which is not listed"},
		{routeFolders, `{"folders":[{"name":"One"}]}`, "no id or no name"},
		{routeFolders, `{"folders":[` + a + `,` + a + `]}`, "listed twice"},
		{routeFolders, `{"folders":[` + a + `,` + b + `,REST`, "inside each other"},
		{routeClusters, `null`, "has no list"},
		{routeRoles, `{"user_group_grants":[]}`, "has no list"},
		{routeRoles, `{"grants":[{"user_id":"a"}]}`, "without roles"},
		{routeRoles, `{"grants":[{"roles":[]}]}`, "has no id"},
		{routeRoles, `{"grants":[{"user_id":"a","roles":[{"name":"FOLDER_ADMIN","resource":{"type":"FOLDER"}}]}]}`, "no scope"},
		{routeServiceAccounts, `{}`, "has no list"},
		{routePeople, `{}`, "no totalResults"},
		{routePeople, `{"totalResults":3}`, "ends after 0 of 3"},
		{routeGroups, `{"totalResults":3,"Resources":[{"id":"a"}]}`, "repeated"},
	} {
		t.Run(tc.want, func(t *testing.T) {
			r := newRig(t, before, sandbox.Options{})
			r.alter(func(e *exchange) {
				if e.request.URL.Path == tc.path {
					e.reply = strings.Replace(tc.reply, "REST", strings.TrimPrefix(e.reply, `{"folders":[`), 1)
				}
			})
			_, err := r.Read(t.Context(), load(t, before))
			wantError(t, err, tc.want)
		})
	}
}

func TestARefusedKeyNamesTheFix(t *testing.T) {
	r := newRig(t, before, sandbox.Options{Key: "another"})
	_, err := r.Read(t.Context(), load(t, before))
	wantError(t, err, "401", "COCKROACH_API_KEY")

	r = newRig(t, before, sandbox.Options{})
	_, err = r.as("bob@example.com").Read(t.Context(), load(t, before))
	wantError(t, err, routeRoles, "403", "ORG_ADMIN, CLUSTER_ADMIN and FOLDER_ADMIN")
}

func TestAnEchoedKeyStaysOutOfErrors(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	r.alter(func(e *exchange) {
		e.status, e.reply = http.StatusUnauthorized, fmt.Sprintf(`{"message":"bad header %s\u001b[2J"}`, e.request.Header.Get("Authorization"))
	})
	_, err := r.Read(t.Context(), load(t, before))
	wantError(t, err, "[redacted]")
	if strings.Contains(err.Error(), testKey) || strings.Contains(err.Error(), "\x1b") {
		t.Errorf("unsafe error: %q", err)
	}
}

func TestNewRejectsBadConfiguration(t *testing.T) {
	for want, cfg := range map[string]Config{
		"no API key":      {APIKey: " \n"},
		"stray character": {APIKey: "Bearer " + testKey},
		"plain http":      {APIKey: testKey, Endpoint: "http://example.com"},
		"rate of -1":      {APIKey: testKey, Rate: new(-1.0)},
	} {
		_, err := New(cfg)
		wantError(t, err, want)
	}
}

func TestGrantsOnWhatIsGoneAreDropped(t *testing.T) {
	const seed = acting + "folders:\n  Gone:\n    grants: {FOLDER_MOVER: ann@example.com}\n"
	r := newRig(t, seed, sandbox.Options{KeepOrphanGrants: true})
	id := r.node("Gone").ID
	r.converge(acting + "folders: {}")
	if lists := r.calls("GET", routeRoles); !strings.Contains(lists[len(lists)-1].reply, id) {
		t.Fatal("the sandbox did not keep the grant")
	}
	r.wantTrueState(r.read(seed))
}

func TestDeletedClustersAreNotLive(t *testing.T) {
	r := newRig(t, acting+"clusters: {scratch:}", sandbox.Options{})
	r.alter(func(e *exchange) { e.reply = strings.ReplaceAll(e.reply, `"CREATED"`, `"DELETED"`) })
	if children := r.read(acting + "clusters: {}").Root.Children; len(children) > 0 {
		t.Errorf("read %+v", children[0])
	}
}

func TestTheCreatorsGrantIsAutomaticOnlyWithoutAnActor(t *testing.T) {
	const clusters = "clusters:\n  scratch: {plan: BASIC, cloud: GCP, regions: [us-east1]}"
	r := newRig(t, acting+"clusters: {}", sandbox.Options{})
	r.converge(header + clusters)
	for tree, automatic := range map[string]bool{header + clusters: true, acting + clusters: false} {
		want := []schema.Grant{{Role: clusterAdmin, Principal: "serviceAccount:orgtree", Automatic: automatic}}
		if d := cmp.Diff(want, r.read(tree).Root.Children[0].Grants); d != "" {
			t.Error(d)
		}
	}
}

func TestLiveSettingsPassValidation(t *testing.T) {
	const seed = acting + `
clusters:
  basic-one:
  basic-two: {request_unit_limit: 1000, regions: [us-east1, us-west2], primary_region: us-west2}
  standard: {vcpus: 2}
  on-aws: {plan: ADVANCED, cloud: AWS, vcpus: 16}
  on-azure: {plan: ADVANCED, cloud: AZURE}
  on-gcp: {plan: ADVANCED, cloud: GCP, vcpus: 2}
`
	r := newRig(t, seed, sandbox.Options{})
	live := r.read(seed)
	r.wantTrueState(live)
	for _, n := range live.Root.Children {
		_, errs := settingsRules{}.CheckCreate(n.Kind, n.Settings)
		if errs = slices.Concat(errs, settingsRules{}.Check(n.Kind, n.Settings)); len(errs) > 0 {
			t.Errorf("%s: %v", n.Name, errs)
		}
	}
}

func TestEmailsCompareWithoutCase(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	r.alter(func(e *exchange) {
		e.reply = regexp.MustCompile(`\w+@example`).ReplaceAllStringFunc(e.reply, strings.ToUpper)
	})
	r.wantNothingLeft(before)
	if calls := r.calls("GET", routePerson); len(calls) > 0 {
		t.Errorf("%d single look-ups", len(calls))
	}
}
