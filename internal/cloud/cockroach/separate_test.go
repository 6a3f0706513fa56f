package cockroach

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/schema"
)

// Between them, these two take every call to the separate settings.
const (
	keptBefore = "plan: ADVANCED, allowlist: [0.0.0.0/0, {cidr: 192.0.2.0/28, name: bastion}], maintenance_window: none, backups: {retention_days: 30}"
	keptAfter  = "allowlist: [203.0.113.0/24, {cidr: 192.0.2.0/28, ui: true}], maintenance_window: {start: Sun 02:00, hours: 6.5}, backups: {frequency_minutes: 15, retention_days: 30}"
)

func newKeptRig(t *testing.T) *rig {
	r := newRig(t, oneCluster(keptBefore), sandbox.Options{MaxPageSize: 1})
	r.converge(oneCluster(keptAfter))
	r.converge(oneCluster("maintenance_window: none"))
	r.authors(oneCluster(keptBefore))
	return r
}

// byHand sends a request about the cluster "scratch" as somebody else would.
func (r *rig) byHand(who schema.Principal, method, path, body string) int {
	req := httptest.NewRequest(method, routeClusters+"/"+r.node("scratch").ID+path, strings.NewReader(body))
	req.Header.Set("Authorization", "Bearer key")
	reply := httptest.NewRecorder()
	r.sandbox.As(who).ServeHTTP(reply, req)
	return reply.Code
}

func TestSeparateSettingsSendOnlyWhatChanges(t *testing.T) {
	r := newKeptRig(t)
	var got []string
	for _, e := range r.exchanges {
		if e.request.Method != http.MethodGet {
			got = append(got, strings.TrimSpace(e.request.Method+" "+strings.TrimPrefix(e.request.URL.Path, routeClusters+"/"+r.node("scratch").ID)+" "+e.sent))
		}
	}
	const want = `PATCH /networking/allowlist/192.0.2.0/28 {"name":"bastion","sql":true,"ui":true}
POST /networking/allowlist {"cidr_ip":"203.0.113.0","cidr_mask":24,"sql":true,"ui":false}
DELETE /networking/allowlist/0.0.0.0/0
PUT /maintenance-window {"offset_duration":"525600s","window_duration":"23400s"}
PATCH /backups-config {"frequency_minutes":15}
DELETE /maintenance-window`
	if got := strings.Join(got, "\n"); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestASeparateSettingCostsOneReadWhereItIsWritten(t *testing.T) {
	const seed = acting + "clusters: {basic-db: , first-db: {plan: ADVANCED}, other-db: {plan: ADVANCED}}\n"
	for _, test := range []struct {
		tree  string
		asked []string
		calls int
	}{
		{seed, nil, 7},
		{acting + "clusters: {first-db: {allowlist: []}, other-db: }", nil, 7 + 1},
		{acting + "clusters: {first-db: {allowlist: [], backups: {}, maintenance_window: none}, other-db: {backups: {}}}", nil, 7 + 4},
		{acting + "clusters: {first-db: {allowlist: []}, other-db: {allowlist: []}}\nrules: {r: {require: {allowlist: []}}}", nil, 7 + 3},
		{seed, settingkey.Separate(), 7 + 1 + 3 + 3},
	} {
		r := newRig(t, seed, sandbox.Options{})
		if _, err := r.ReadWith(t.Context(), load(t, test.tree), capability.ReadOptions{Settings: test.asked}); err != nil || len(r.exchanges) != test.calls {
			t.Errorf("%d calls, want %d (%v), for %v and\n%s", len(r.exchanges), test.calls, err, test.asked, test.tree)
		}
	}
}

func TestANewClusterIsNeverOpenAndKeepsItsChangeOfRetention(t *testing.T) {
	const settings = "plan: STANDARD, cloud: GCP, regions: [us-central1], vcpus: 2, allowlist: 192.0.2.1, backups: {frequency_minutes: 15, retention_days: %d}"
	r := newRig(t, empty, sandbox.Options{CreateTime: 10 * time.Millisecond, AfterWrite: func(state *schema.Node) {
		if list := state.Children[0].Settings.Allowlist; len(list) > 1 || len(list) == 1 && !list[0].CIDR.IsSingleIP() {
			t.Errorf("the cluster admits %v", list)
		}
	}})
	r.converge(oneCluster(fmt.Sprintf(settings, 30)))
	if sent := r.calls(http.MethodPatch, routeClusters)[0].sent; strings.Contains(sent, "retention") {
		t.Errorf("the retention that it already has was sent: %s", sent)
	}
	r.converge(oneCluster(fmt.Sprintf(settings, 90)))
	r.wantFindings(oneCluster(fmt.Sprintf(settings, 365)), schema.CodeDoubtfulSetting, "changed once already, to 90 days")
	wantError(t, r.applyWith(r.Backend, oneCluster(fmt.Sprintf(settings, 365))), "has been set already", "ask Cockroach Labs' support")
}

func TestARetentionSetSinceThePlanIsNotSentAgain(t *testing.T) {
	r := newRig(t, oneCluster("plan: STANDARD"), sandbox.Options{})
	step := r.step(oneCluster("backups: {retention_days: 90}"))
	r.byHand("serviceAccount:orgtree", http.MethodPatch, "/backups-config", `{"retention_days":90}`)
	if _, err := r.Do(t.Context(), step); err != nil || len(r.calls(http.MethodPatch, routeClusters)) > 0 {
		t.Errorf("it was sent again: %v", err)
	}
}

func TestALiveEntryWithHostBitsIsItsRange(t *testing.T) {
	r := newRig(t, oneCluster(""), sandbox.Options{})
	r.byHand("serviceAccount:orgtree", http.MethodPost, "/networking/allowlist", `{"cidr_ip":"192.0.2.7","cidr_mask":24,"sql":true,"ui":false}`)
	r.wantNothingLeft(oneCluster("allowlist: 192.0.2.0/24"))
	r.converge(oneCluster("allowlist: [{cidr: 192.0.2.0/24, ui: true}]"))
	r.converge(oneCluster("allowlist: []"))
	r.wantNoRefusals()
}

func ranges(first, n int) string {
	var list []string
	for i := range n {
		list = append(list, fmt.Sprintf("10.%d.0.0/16", first+i))
	}
	return "allowlist: [" + strings.Join(list, ", ") + "]"
}

func TestAFullAllowlistLosesEntriesBeforeItGainsThem(t *testing.T) {
	r := newRig(t, oneCluster("plan: ADVANCED, cloud: AWS, "+ranges(0, 20)), sandbox.Options{})
	r.converge(oneCluster(ranges(3, 20)))
	r.wantNoRefusals()

	tooLong := oneCluster(ranges(0, 21))
	_, err := diff.Compare(load(t, tooLong), r.read(tooLong))
	wantError(t, err, "tree.yaml:5:", "21 entries, and the limit is 20", "max_allowlist")
	raised := "limits: {max_allowlist: 21}\n"
	newRig(t, raised+oneCluster("plan: ADVANCED, cloud: AWS"), sandbox.Options{}).converge(raised + tooLong)
}

func TestAHostClusterHasNoAllowlist(t *testing.T) {
	seed := load(t, oneCluster("edition: MISSION_CRITICAL"))
	seed.Root.Children[0].Settings.Variant = hostCluster
	r, tree := newRigFrom(t, seed, sandbox.Options{}), oneCluster("allowlist: []")
	_, err := diff.Compare(load(t, tree), r.read(tree))
	wantError(t, err, "tree.yaml:5:", "a host cluster has no allowlist")
	r.wantNoRefusals()

	seed.Root.Children[0].Settings = schema.Settings{Variant: virtualCluster}
	newRigFrom(t, seed, sandbox.Options{}).converge(oneCluster("allowlist: 192.0.2.1"))
}

func TestSeparateSettingsMustFit(t *testing.T) {
	for settings, want := range map[string]string{
		"plan: BASIC, backups: {retention_days: 7}":           "backups is for STANDARD and ADVANCED clusters",
		"plan: STANDARD, maintenance_window: none":            "maintenance_window is for ADVANCED clusters",
		"backups: {frequency_minutes: 120}":                   "one of [5 10 15 30 60 240 1440]",
		"backups: {retention_days: 14}":                       "one of [2 7 30 90 365]",
		"backups: {enabled: false, retention_days: 7}":        "write just {enabled: false}",
		"maintenance_window: {start: Sun 02:00, hours: 5.99}": "cannot last 5.99 hours",
		"maintenance_window: {start: Sun 02:00, hours: 168}":  "cannot last 168 hours",
		"open_ip_allowlist: true, allowlist: []":              "remove open_ip_allowlist",
		"plan: STANDARD, " + ranges(0, 51):                    "51 entries, and the limit is 50",
	} {
		_, err := schema.LoadFS(fstest.MapFS{"tree.yaml": {Data: []byte(oneCluster(settings))}}, "tree.yaml", Rules())
		wantError(t, err, "tree.yaml:5:", want)
	}
}

func TestAnUnreadSeparateSettingIsAnError(t *testing.T) {
	for _, reply := range []exchange{
		{status: http.StatusOK, reply: "{}"},
		{status: http.StatusForbidden, reply: "{}"},
		{status: http.StatusOK, reply: `{"allowlist":[{"cidr_ip":"what","cidr_mask":8}]}`},
	} {
		for key, value := range map[string]string{"allowlist": "[]", "backups": "{}", "maintenance_window": "none"} {
			r := newRig(t, oneCluster("plan: ADVANCED"), sandbox.Options{})
			r.alter(func(e *exchange) {
				if e.is(http.MethodGet, routeClusters+"/") {
					e.status, e.reply = reply.status, reply.reply
				}
			})
			_, err := r.Read(t.Context(), load(t, oneCluster(key+": "+value)))
			wantError(t, err, "reading the "+key+" of cluster scratch")
		}
	}
}

func TestAClusterTooNewToHaveAnAllowlistIsSaidToBe(t *testing.T) {
	r := newRig(t, oneCluster(""), sandbox.Options{})
	r.alter(func(e *exchange) {
		if e.reply = strings.Replace(e.reply, `"CREATED"`, `"CREATING"`, 1); e.is(http.MethodGet, routeClusters+"/") {
			e.status = http.StatusNotFound
		}
	})
	r.wantFindings(oneCluster("allowlist: 192.0.2.1"), schema.CodeIncompleteRead, "its allowlist cannot be read yet")
}

func TestDriftInSeparateSettingsFindsItsAuthor(t *testing.T) {
	const ann, bob, entries = "ann@example.com", "bob@example.com", "/networking/allowlist"
	tree := oneCluster("plan: ADVANCED, grants: {CLUSTER_OPERATOR_WRITER: [ann@example.com, bob@example.com]}, " +
		"allowlist: [10.0.0.0/8, {cidr: 192.0.2.0/28, ui: false}], backups: {retention_days: 30}, maintenance_window: none")
	r := newRig(t, tree, sandbox.Options{})
	r.byHand(ann, http.MethodPost, entries, `{"cidr_ip":"0.0.0.0","cidr_mask":0,"sql":true,"ui":false}`)
	r.byHand(ann, http.MethodDelete, entries+"/10.0.0.0/8", "")
	r.byHand(bob, http.MethodPost, entries, `{"cidr_ip":"10.0.0.0","cidr_mask":16,"sql":true,"ui":false}`)
	r.byHand(bob, http.MethodPatch, entries+"/192.0.2.0/28", `{"sql":true,"ui":true}`)
	r.byHand(ann, http.MethodPatch, "/backups-config", `{"retention_days":2}`)
	r.byHand(bob, http.MethodPatch, "/backups-config", `{"frequency_minutes":5}`)
	r.byHand(bob, http.MethodPut, "/maintenance-window", `{"offset_duration":"0s","window_duration":"21600s"}`)

	changes := r.plan(tree).Changes
	authors, err := r.Authors(t.Context(), changes)
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]schema.Principal{}
	for i, change := range changes {
		updates := change.Identity().Updates
		got[updates[len(updates)-1].Key] = authors[i].Principal
	}
	want := map[string]schema.Principal{
		"allowlist[0.0.0.0/0]": ann, "allowlist[10.0.0.0/8]": ann, "allowlist[10.0.0.0/16]": bob, "allowlist[192.0.2.0/28].ui": bob,
		"backups.retention_days": ann, "maintenance_window": bob,
	}
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheSandboxKeepsTheRulesOfSeparateSettings(t *testing.T) {
	const entries, entry = "/networking/allowlist", `{"cidr_ip":"%s","cidr_mask":%d,"sql":true,"ui":false}`
	for _, test := range []struct {
		seed, method, path, body string
		want                     int
	}{
		{ranges(0, 50), "POST", entries, fmt.Sprintf(entry, "192.0.2.1", 32), 400},
		{ranges(0, 1), "POST", entries, fmt.Sprintf(entry, "10.0.0.0", 16), 409},
		{"", "POST", entries, fmt.Sprintf(entry, "192.0.2.1", 33), 400},
		{ranges(0, 1), "PATCH", entries + "/10.0.0.0/16", `{"ui":true}`, 400},
		{ranges(0, 1), "DELETE", entries + "/10.0.0.0/8", "", 404},
		{"plan: BASIC", "PATCH", "/backups-config", `{"frequency_minutes":60}`, 400},
		{"plan: STANDARD", "PATCH", "/backups-config", `{"enabled":false,"frequency_minutes":60}`, 400},
		{"backups: {retention_days: 7}", "PATCH", "/backups-config", `{"retention_days":7}`, 400},
		{"plan: STANDARD", "PUT", "/maintenance-window", `{"offset_duration":"0s","window_duration":"21600s"}`, 400},
		{"plan: ADVANCED", "PUT", "/maintenance-window", `{"offset_duration":"0s","window_duration":"21599s"}`, 400},
		{"plan: ADVANCED", "GET", "/maintenance-window", "", 404},
	} {
		if got := newRig(t, oneCluster(test.seed), sandbox.Options{}).byHand("serviceAccount:orgtree", test.method, test.path, test.body); got != test.want {
			t.Errorf("%s %s %s: got %d, want %d", test.method, test.path, test.body, got, test.want)
		}
	}
}
