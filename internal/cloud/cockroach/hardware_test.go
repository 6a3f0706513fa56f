package cockroach

import (
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/schema"
)

// newMixedRig has a cluster with 16, 8 and 4 vCPUs a node in regions a, b and c.
func newMixedRig(t *testing.T) *rig {
	seed := load(t, oneCluster("plan: ADVANCED, cloud: AWS, regions: {a: 3, b: 3, c: 6}, disk_iops: 7000"))
	for i, vcpus := range []int{16, 8, 4} {
		seed.Root.Children[0].Settings.Regions[i].VCPUs = vcpus
	}
	return newRigFrom(t, seed, sandbox.Options{})
}

func TestRegionsOfDifferentSizesAreSeen(t *testing.T) {
	r := newMixedRig(t)
	r.wantTrueState(r.read(empty))
	if file := r.imported(); strings.Contains(file, "vcpus") || strings.Contains(file, "machine_type") {
		t.Errorf("imported one size for all regions:\n%s", file)
	}
	// The service shows 16 for the whole cluster.
	want := []schema.SettingChange{{Key: "vcpus", From: "[a: 16, b: 8, c: 4]", To: "16"}}
	if got := r.step(oneCluster("vcpus: 16")).Updates; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	r.wantFindings(oneCluster("regions: {a: 3, b: 3, c: 6, d: 3}"), schema.CodeImpossible, "none to give d")
}

func TestAMixedClusterIsResizedRegionByRegion(t *testing.T) {
	const disk = `"hardware":{"storage_gib":100,"disk_iops":7000}}}`
	for _, tc := range []struct {
		desired, sent string
		notes         []string
	}{
		{"vcpus: 8", `"region_machine_specs":{"a":{"num_virtual_cpus":8},"c":{"num_virtual_cpus":8}},` + disk, []string{"region a shrinks from 16 vCPUs a node to 8"}},
		{"storage_gib: 200", strings.Replace(disk, "100", "200", 1), nil},
		{"regions: {a: 3, b: 3, c: 3}", `"region_nodes":{"a":3,"b":3,"c":3},` + disk, []string{"region c shrinks from 6 nodes to 3"}},
		{
			"regions: {b: 3, c: 6, d: 3}, vcpus: 4",
			`"region_nodes":{"b":3,"c":6,"d":3},"region_machine_specs":{"b":{"num_virtual_cpus":4},"d":{"num_virtual_cpus":4}},` + disk,
			[]string{"region a is removed, with its 3 nodes", "region b shrinks from 8 vCPUs a node to 4"},
		},
	} {
		t.Run(tc.desired, func(t *testing.T) {
			r := newMixedRig(t)
			if notes := r.step(oneCluster(tc.desired)).Notes; !slices.Equal(notes, tc.notes) {
				t.Errorf("notes %q, want %q", notes, tc.notes)
			}
			r.converge(oneCluster(tc.desired))
			if got, want := r.calls("PATCH", routeClusters)[0].sent, `{"dedicated":{`+tc.sent; got != want {
				t.Errorf("sent %s\nwant %s", got, want)
			}
		})
	}
}

// The plan and the sandbox each have the manual's rules, in code of their own.
func TestThePlanWarnsOfWhatTheManualRulesOut(t *testing.T) {
	const large = "plan: ADVANCED, vcpus: 4, storage_gib: 50, "
	for _, tc := range []struct{ settings, warning, refusal string }{
		{large + "cloud: AZURE, regions: {a: 1}", "no single-node clusters on Azure", "single-node"},
		{large + "cloud: GCP, regions: {a: 3, b: 3, c: 3}, cidr_range: 10.0.0.0/19", "too small a cidr_range", "too small"},
		{"plan: BASIC, cloud: AZURE, regions: a", "no BASIC clusters on Azure", "not available on Azure"},
		{"plan: STANDARD, cloud: GCP, regions: a, vcpus: 202", "2 to 200 vCPUs, not 202", "from 2 to 200"},
		{"plan: BASIC, cloud: GCP, regions: [a, b, c, d, e, f, g], primary_region: a", "at most 6 regions", "at most 6"},
	} {
		t.Run(tc.warning, func(t *testing.T) {
			r := newRig(t, empty, sandbox.Options{})
			r.wantFindings(oneCluster(tc.settings), schema.CodeDoubtfulSetting, tc.warning)
			wantError(t, r.applyWith(r.Backend, oneCluster(tc.settings)), tc.refusal)

			r = newRig(t, oneCluster(tc.settings), sandbox.Options{})
			labelled := oneCluster(tc.settings + ", labels: {a: b}")
			r.wantFindings(labelled, schema.CodeDoubtfulSetting)
			r.converge(labelled)
		})
	}
}

func TestThePlanWarnsThatBasicHasNoQuickWayBack(t *testing.T) {
	r := newRig(t, oneCluster("vcpus: 4"), sandbox.Options{})
	r.wantFindings(oneCluster("plan: BASIC"), schema.CodeDoubtfulSetting, "backed up only once a day, and cannot go back to STANDARD for 48 hours")
	r.converge(oneCluster("plan: BASIC"))
	wantError(t, r.applyWith(r.Backend, oneCluster("plan: STANDARD, vcpus: 4")), "within 48 hours")
}

func TestALiveClusterInTwoRegionsMayStayThere(t *testing.T) {
	r := newRig(t, oneCluster("regions: {a: 3, b: 3}"), sandbox.Options{})
	r.imported()
	r.converge(oneCluster("regions: {a: 6, b: 6}, vcpus: 8"))
}

// newFailedRig has a cluster "scratch" that failed to be created.
func newFailedRig(t *testing.T, tree string) (r *rig, id string) {
	r = newRig(t, empty, sandbox.Options{FailedCreations: 1})
	wantError(t, r.applyWith(r.Backend, tree), "ended up CREATION_FAILED")
	return r, r.node("scratch").ID
}

func TestAFailedClusterIsNamedAndCanBeDestroyed(t *testing.T) {
	for tree, name := range map[string]string{empty: "scratch", newCluster: "scratch (failed)"} {
		r, id := newFailedRig(t, newCluster)
		if file := r.imported(); strings.Contains(file, "scratch") {
			t.Errorf("imported:\n%s", file)
		}
		line := name + ": " + id
		r.wantFindings(tree, schema.CodeFailedCluster, "add under destroy: "+line)
		r.converge(tree + "\ndestroy:\n  " + line)
		r.wantFindings(tree, schema.CodeFailedCluster)
		r.wantNoRefusals()
		if deletions := r.calls("DELETE", routeClusters+"/"+id); len(deletions) != 1 {
			t.Errorf("%d deletions", len(deletions))
		}
	}
}

func TestAFailedClusterMayBeProtectedOrIgnored(t *testing.T) {
	r, id := newFailedRig(t, oneCluster(dedicated+", delete_protection: true"))
	r.wantFindings(empty+"\ndestroy: {scratch: "+id+"}", schema.CodeFailedCluster, "turn off its delete protection")
	r.wantFindings(empty+"\nignore: {paths: scratch}", schema.CodeFailedCluster)
}

func TestAnEarlierFailureIsNotTakenForTheNewCluster(t *testing.T) {
	for _, mode := range []faults.Mode{faults.LoseRequest, faults.LoseReply} {
		r, _ := newFailedRig(t, newCluster)
		r.faults.Set(faults.Fault{Nth: 1, Mode: mode})
		r.converge(newCluster)
		if clusters := len(r.sandbox.State().Children); clusters != 2 {
			t.Errorf("%s: %d clusters, counting the failed one", mode, clusters)
		}
	}
}
