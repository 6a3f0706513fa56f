package cockroach

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
)

func oneCluster(settings string) string { return acting + "clusters:\n  scratch: {" + settings + "}" }

const dedicated = "plan: ADVANCED, cloud: AWS, regions: {us-east-1: 3}, vcpus: 4, storage_gib: 100"

var creations = []struct{ settings, sent string }{
	{
		"plan: BASIC, cloud: GCP, regions: [us-east1], primary_region: us-east1, request_unit_limit: unlimited",
		`"GCP","spec":{"parent_id":"root","plan":"BASIC","serverless":{"regions":["us-east1"],"with_empty_ip_allowlist":true}}`,
	},
	{
		"plan: STANDARD, cloud: GCP, regions: [us-east1, us-west2], primary_region: us-west2, vcpus: 2, upgrade_type: MANUAL, open_ip_allowlist: true",
		`"GCP","spec":{"parent_id":"root","plan":"STANDARD","serverless":{"regions":["us-east1","us-west2"],"primary_region":"us-west2","upgrade_type":"MANUAL","usage_limits":{"provisioned_virtual_cpus":"2"}}}`,
	},
	{
		dedicated + ", disk_iops: 4000, network_visibility: PRIVATE, delete_protection: true, labels: {a: b}",
		`"AWS","spec":{"parent_id":"root","labels":{"a":"b"},"delete_protection":"ENABLED","plan":"ADVANCED","dedicated":{"region_nodes":{"us-east-1":3},"hardware":{"machine_spec":{"num_virtual_cpus":4},"storage_gib":100,"disk_iops":4000},"network_visibility":"PRIVATE"}}`,
	},
	{
		"plan: ADVANCED, cloud: GCP, regions: {us-east1: 1}, machine_type: n2-standard-8, vcpus: 8, storage_gib: 50, cidr_range: 10.0.0.0/16",
		`"GCP","spec":{"parent_id":"root","plan":"ADVANCED","dedicated":{"region_nodes":{"us-east1":1},"hardware":{"machine_spec":{"machine_type":"n2-standard-8"},"storage_gib":50},"cidr_range":"10.0.0.0/16"}}`,
	},
}

var updates = []struct{ live, desired, sent string }{
	{"labels: {a: b}, vcpus: 2", "labels: {}, vcpus: 2", `{"labels":{}}`},
	{"delete_protection: true", "delete_protection: false", `{"delete_protection":"DISABLED"}`},
	{"vcpus: 4", "plan: STANDARD, cloud: GCP, vcpus: 2", `{"serverless":{"usage_limits":{"provisioned_virtual_cpus":"2"}}}`},
	{"vcpus: 4", "upgrade_type: MANUAL", `{"serverless":{"upgrade_type":"MANUAL"}}`},
	{"vcpus: 4", "plan: BASIC", `{"plan":"BASIC","serverless":{"usage_limits":{}}}`},
	{"request_unit_limit: 5", "plan: STANDARD, vcpus: 2", `{"plan":"STANDARD","serverless":{"usage_limits":{"provisioned_virtual_cpus":"2"}}}`},
	{"request_unit_limit: 5, storage_mib_limit: 7", "request_unit_limit: 6", `{"serverless":{"usage_limits":{"request_unit_limit":"6","storage_mib_limit":"7"}}}`},
	{"request_unit_limit: 5", "request_unit_limit: unlimited", `{"serverless":{"usage_limits":{}}}`},
	{"vcpus: 2, regions: [us-west2]", "regions: [us-east1, us-west2]", `{"serverless":{"regions":["us-east1","us-west2"],"primary_region":"us-west2"}}`},
	{"vcpus: 2, regions: [us-east1, us-west2]", "primary_region: us-west2", `{"serverless":{"primary_region":"us-west2"}}`},
	{dedicated, "vcpus: 2, storage_gib: 100", `{"dedicated":{"hardware":{"machine_spec":{"num_virtual_cpus":2},"storage_gib":100,"disk_iops":3000}}}`},
	{dedicated, "machine_type: m6i.2xlarge", `{"dedicated":{"hardware":{"machine_spec":{"machine_type":"m6i.2xlarge"},"storage_gib":100,"disk_iops":3000}}}`},
	{dedicated + ", disk_iops: 9000", "storage_gib: 400", `{"dedicated":{"hardware":{"storage_gib":400,"disk_iops":9000}}}`},
	{dedicated + ", disk_iops: 9000", "regions: {us-east-1: 6}", `{"dedicated":{"region_nodes":{"us-east-1":6},"hardware":{"storage_gib":100,"disk_iops":9000}}}`},
	{dedicated, "labels: {a: b}", `{"labels":{"a":"b"}}`},
	{"edition: STANDARD, vcpus: 4", "vcpus: 8", `{"serverless":{"usage_limits":{"provisioned_virtual_cpus":"8"}}}`},
	{"edition: STANDARD, vcpus: 4", "plan: STANDARD, vcpus: 8", `{"serverless":{"usage_limits":{"provisioned_virtual_cpus":"8"}}}`},
	{dedicated, "regions: {us-west-2: 5}, storage_gib: 150, disk_iops: 5000", `{"dedicated":{"region_nodes":{"us-west-2":5},"hardware":{"storage_gib":150,"disk_iops":5000}}}`},
}

func TestCreationSendsWhatTheFileWrites(t *testing.T) {
	for _, tc := range creations {
		r := newRig(t, empty, sandbox.Options{})
		r.converge(oneCluster(tc.settings))
		if got, want := r.calls("POST", routeClusters)[0].sent, `{"name":"scratch","provider":`+tc.sent+`}`; got != want {
			t.Errorf("sent %s\nwant %s", got, want)
		}
	}
}

func TestUpdateSendsOnlyWhatChanges(t *testing.T) {
	for _, tc := range updates {
		t.Run(tc.desired, func(t *testing.T) {
			r := newRig(t, oneCluster(tc.live), sandbox.Options{})
			r.converge(oneCluster(tc.desired))
			if got := r.calls("PATCH", routeClusters)[0].sent; got != tc.sent {
				t.Errorf("sent %s\nwant %s", got, tc.sent)
			}
		})
	}
}

func TestAnUpdateThatTakesNoEffectFails(t *testing.T) {
	r := newRig(t, oneCluster("vcpus: 4"), sandbox.Options{})
	r.alter(func(e *exchange) {
		if e.request.Method == http.MethodGet {
			e.reply = strings.ReplaceAll(e.reply, `cpus":"2"`, `cpus":"4"`)
		}
	})
	wantError(t, r.applyWith(r.Backend, oneCluster("vcpus: 2")), "vcpus is 4, not 2")
}

func TestStepsEndOnlyOnceTheClusterIsIdle(t *testing.T) {
	r := newRig(t, empty, sandbox.Options{CreateTime: 50 * time.Millisecond, LockTime: 50 * time.Millisecond})
	for _, vcpus := range []string{"2", "4"} {
		if err := r.applyWith(r.Backend, oneCluster("plan: STANDARD, cloud: GCP, regions: [us-east1], vcpus: "+vcpus)); err != nil {
			t.Fatal(err)
		}
		if found, err := r.api.cluster(t.Context(), r.node("scratch").ID); err != nil || found.State != "CREATED" {
			t.Errorf("state %s, error %v", found.State, err)
		}
	}
}

func TestALockIsWaitedOut(t *testing.T) {
	r := newRig(t, oneCluster("vcpus: 4")+"\nfolders: {Home:}", sandbox.Options{LockTime: 100 * time.Millisecond})
	const moved = acting + "folders:\n  Home:\n    clusters:\n      scratch: {labels: {a: b}}"
	if _, err := r.api.updateCluster(t.Context(), r.node("scratch").ID, clusterSpec{Serverless: serverlessSpec{UpgradeType: manual}}); err != nil {
		t.Fatal(err)
	}
	r.converge(moved)
}

func TestALockThatTheClusterDoesNotShowIsNotAwaitedForEver(t *testing.T) {
	r := newRig(t, oneCluster(""), sandbox.Options{})
	r.alter(func(e *exchange) {
		if e.request.Method == http.MethodPatch {
			e.status, e.reply = http.StatusBadRequest, `{"message":"failed to acquire lock"}`
		}
	})
	wantError(t, r.applyWith(r.Backend, oneCluster("labels: {a: b}")), "gave up after 4 tries", "acquire lock")
}

func TestWaitingHasADeadlineAndARerunDoesNotCreateAgain(t *testing.T) {
	r := newRig(t, empty, sandbox.Options{CreateTime: time.Hour})
	r.timing.patience = 20 * time.Millisecond
	wantError(t, r.applyWith(r.Backend, newCluster), "scratch is still CREATING", "run again")
	r.wantNothingLeft(newCluster)
}

func TestCancellingStopsTheWait(t *testing.T) {
	r := newRig(t, empty, sandbox.Options{CreateTime: time.Hour})
	step := r.step(newCluster)
	ctx, cancel := context.WithCancel(t.Context())
	r.faults.Set(faults.Fault{Hook: cancel})
	id, err := r.Do(ctx, step)
	wantError(t, err, "stopped waiting for cluster scratch")
	if !errors.Is(err, context.Canceled) || id != r.node("scratch").ID {
		t.Errorf("id %q, error %v", id, err)
	}
}

func TestANewClusterMayBeMissingAtFirst(t *testing.T) {
	r := newRig(t, empty, sandbox.Options{})
	r.faults.Set(faults.Fault{Nth: 1, Mode: faults.Refuse, Status: http.StatusNotFound, Match: func(req *http.Request) bool {
		return strings.HasPrefix(req.URL.Path, routeClusters+"/")
	}})
	r.converge(newCluster)
}

func TestAFailedCreationIsAnErrorAndIsNotRepeated(t *testing.T) {
	for _, mode := range []faults.Mode{"", faults.LoseReply} {
		r := newRig(t, empty, sandbox.Options{})
		r.faults.Set(faults.Fault{Mode: mode})
		r.alter(func(e *exchange) { e.reply = strings.ReplaceAll(e.reply, `"CREATED"`, `"CREATION_FAILED"`) })
		wantError(t, r.applyWith(r.Backend, newCluster), "scratch ended up CREATION_FAILED")
		if writes := r.faults.Counts().Writes; writes != 1 {
			t.Errorf("%d writes", writes)
		}
	}
}

func TestAWaitOutlastsAnOutage(t *testing.T) {
	for _, mode := range []faults.Mode{faults.Fail, faults.LoseReply} {
		r := newRig(t, oneCluster("vcpus: 4"), sandbox.Options{})
		r.timing.first, r.timing.longest = 0, 0
		var looks atomic.Int32
		r.faults.Set(faults.Fault{Mode: mode, Match: func(req *http.Request) bool {
			afterWrite := req.Method == http.MethodGet && len(r.calls("PATCH", routeClusters))+len(r.calls("POST", routeClusters)) > 0
			return afterWrite && strings.HasPrefix(req.URL.Path, routeClusters+"/") && looks.Add(1) <= 40
		}})
		r.converge(oneCluster("vcpus: 8") + "\n  another: {plan: BASIC, cloud: GCP, regions: [us-east1]}")
		if counts := r.faults.Counts(); counts.Injected != 40 || counts.Writes != 2 {
			t.Errorf("%s: %+v", mode, counts)
		}
	}
}

func TestAnOutageIsBorneForAQuarterOfAnHour(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, err := New(Config{APIKey: testKey})
		if err != nil {
			t.Fatal(err)
		}
		b.api.http = &http.Client{Transport: unreachable{}}
		start := time.Now()
		_, err = b.awaitIdle(t.Context(), cluster{ID: "id", Name: "scratch", State: stateCreating})
		wantError(t, err, "waiting for cluster scratch", "connection reset", "run again")
		if waited := time.Since(start).Truncate(time.Minute); waited != 15*time.Minute {
			t.Errorf("waited %s", waited)
		}
	})
}

type unreachable struct{}

func (unreachable) RoundTrip(*http.Request) (*http.Response, error) {
	return nil, errors.New("connection reset")
}

func TestAClusterIsCheckedJustBeforeItsDeletion(t *testing.T) {
	const id = "6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40"
	for want, edit := range map[string][2]string{
		`is called "other-one"`:  {`"name":"scratch"`, `"name":"other-one"`},
		"delete protection on":   {`"DISABLED"`, `"ENABLED"`},
		"lacks the cluster's id": {id, "another"},
	} {
		r := newRig(t, oneCluster("id: "+id), sandbox.Options{})
		step := r.step(empty + "\ndestroy: {scratch: " + id + "}")
		r.alter(func(e *exchange) { e.reply = strings.ReplaceAll(e.reply, edit[0], edit[1]) })
		_, err := r.Do(t.Context(), step)
		wantError(t, err, want)
		if r.faults.Counts().Writes > 0 {
			t.Errorf("%s: it was deleted", want)
		}
	}
}
