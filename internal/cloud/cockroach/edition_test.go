package cockroach

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/schema"
)

// In these two trees, SHARED and DEDICATED stand for a plan or an edition.
const (
	estate = acting + `
teams: {Engineers: [ann@example.com], newcomers: [bob@example.com]}
folders:
  Payments:
    grants: {CLUSTER_DEVELOPER: group:Engineers}
    clusters:
      pay-shared: {SHARED, cloud: GCP, regions: [us-east1], vcpus: 4}
      pay-dedicated: {DEDICATED, cloud: AWS, regions: {us-east-1: 3}, vcpus: 4, storage_gib: 100, disk_iops: 6000}
`
	reorganized = acting + `
grants: {AUDITOR: bob@example.com}
folders:
  Production:
    grants: {CLUSTER_DATA_ACCESSOR: group:Engineers}
    clusters:
      pay-shared: {SHARED, vcpus: 8}
      pay-dedicated: {DEDICATED, vcpus: 8}
      new-shared: {SHARED, cloud: GCP, regions: [us-east1], vcpus: 2}
      new-dedicated: {DEDICATED, cloud: GCP, regions: {us-east1: 3}, vcpus: 4, storage_gib: 50}
  Payments:
`
)

var (
	byPlan    = strings.NewReplacer("SHARED", "plan: STANDARD", "DEDICATED", "plan: ADVANCED")
	byEdition = strings.NewReplacer("SHARED", "edition: STANDARD", "DEDICATED", "edition: MISSION_CRITICAL")
)

func inTerms(terms *strings.Replacer, tree string) string { return terms.Replace(tree) }

// imported returns the file that import writes, having checked that it plans nothing.
func (r *rig) imported() string {
	r.t.Helper()
	tree, err := adopt.Import(load(r.t, empty), r.read(empty), adopt.Options{})
	if err != nil {
		r.t.Fatal(err)
	}
	file, err := schema.Marshal(tree)
	if err != nil {
		r.t.Fatal(err)
	}
	r.wantNothingLeft(string(file))
	return string(file)
}

func (r *rig) wantNoRefusals() {
	r.t.Helper()
	if refusals := r.sandbox.Refusals(); len(refusals) > 0 {
		r.t.Errorf("refused: %q", refusals)
	}
}

func TestAReorganizationLandsInEitherKindOfOrganization(t *testing.T) {
	for name, tc := range map[string]struct {
		opts     sandbox.Options
		terms    *strings.Replacer
		imported string
	}{
		"plans":                      {sandbox.Options{}, byPlan, "plan: ADVANCED"},
		"plans in the older version": {sandbox.Options{OldVersionOnly: true}, byPlan, "plan: ADVANCED"},
		"editions":                   {sandbox.Options{Continuum: true}, byEdition, "edition: MISSION_CRITICAL"},
		"plans after a migration":    {sandbox.Options{Continuum: true, NoPlanTranslation: true}, byPlan, "edition: MISSION_CRITICAL"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, inTerms(tc.terms, estate), tc.opts)
			r.wantTrueState(r.read(empty))
			file := r.imported()
			if !strings.Contains(file, tc.imported) || strings.Count(file, "vcpus: 4") != 2 || strings.Contains(file, "disk_iops") {
				t.Errorf("imported:\n%s", file)
			}
			r.converge(inTerms(tc.terms, reorganized))
			r.wantNoRefusals()
			if iops := r.node("Production/pay-dedicated").Settings.DiskIOPS; iops != 6000 {
				t.Errorf("the resize left %d IOPS", iops)
			}
		})
	}
}

func TestTheFirstClusterOfAnOrganizationIsCreatedOnce(t *testing.T) {
	for name, tc := range map[string]struct {
		opts    sandbox.Options
		terms   *strings.Replacer
		sends   int
		edition string
	}{
		"a plan":                   {sandbox.Options{}, byPlan, 1, ""},
		"an edition":               {sandbox.Options{Continuum: true}, byEdition, 1, standard},
		"a plan, translated":       {sandbox.Options{Continuum: true}, byPlan, 1, standard},
		"a plan, then its edition": {sandbox.Options{Continuum: true, NoPlanTranslation: true}, byPlan, 2, standard},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, empty, tc.opts)
			r.converge(oneCluster(inTerms(tc.terms, "SHARED, cloud: GCP, regions: [us-east1], vcpus: 2")))
			clusters := r.sandbox.State().Children
			if sends := len(r.calls("POST", routeClusters)); sends != tc.sends || len(clusters) != 1 || clusters[0].Settings.Edition != tc.edition {
				t.Errorf("%d sends made %d clusters, the first with %+v", sends, len(clusters), clusters[0].Settings)
			}
		})
	}
}

func TestACreationRefusedInBothWordingsGivesBothReasons(t *testing.T) {
	r := newRig(t, empty, sandbox.Options{})
	wantError(t, r.applyWith(r.Backend, oneCluster("plan: STANDARD, cloud: GCP, regions: [us-east1], vcpus: 1")), "from 2 to 200", "as edition STANDARD")
}

func TestWhatTheOrganizationDoesNotOfferBlocksThePlan(t *testing.T) {
	const rest = ", cloud: GCP, regions: [us-east1]"
	for _, tc := range []struct{ live, desired, want string }{
		{"vcpus: 2", "}\n  another: {edition: STANDARD, vcpus: 2" + rest, "write plan: STANDARD"},
		{"edition: STANDARD", "}\n  another: {plan: BASIC" + rest, "no BASIC clusters"},
		{"vcpus: 2", "edition: STANDARD", "write plan: STANDARD"},
		{"edition: STANDARD", "plan: BASIC", "the edition cannot change from STANDARD"},
		{"edition: STANDARD", "edition: MISSION_CRITICAL", "the edition cannot change from STANDARD"},
	} {
		r := newRig(t, oneCluster(tc.live), sandbox.Options{})
		r.wantFindings(oneCluster(tc.desired), schema.CodeImpossible, tc.want)
	}
}

func TestATreeOutlivesItsClustersBeingMadePrivate(t *testing.T) {
	tree := oneCluster(dedicated + ", network_visibility: PUBLIC")
	r := newRig(t, tree, sandbox.Options{Continuum: true})
	r.wantNothingLeft(tree)
	r.wantFindings(tree, schema.CodeDoubtfulSetting, "remove network_visibility")
	r.converge(strings.Replace(tree, "vcpus: 4", "vcpus: 8", 1))
}

func TestTheOlderVersionCostsOneRefusedCall(t *testing.T) {
	for refused, opts := range []sandbox.Options{{}, {OldVersionOnly: true}} {
		r := newRig(t, before, opts)
		r.wantTrueState(r.read(before))
		calls := r.calls("GET", "/")
		newer := slices.DeleteFunc(slices.Clone(calls), func(e exchange) bool { return e.request.Header.Get("Cc-Version") != "2026-09-15" })
		if want := []int{7, 1}[refused]; len(calls) != 7+refused || len(newer) != want {
			t.Errorf("%d calls, %d of them in the newer version", len(calls), len(newer))
		}
	}
}

const variantsPlaced = acting + `
folders:
  Shared:
    clusters:
      the-host: {labels: {a: b}, grants: {CLUSTER_MONITOR: ann@example.com}}
      a-tenant: {labels: {a: c}, grants: {CLUSTER_MONITOR: ann@example.com}, delete_protection: true}
`

func newVariantsRig(t *testing.T) *rig {
	seed := load(t, acting+"teams: {all: [ann@example.com]}\nclusters: {the-host:, a-tenant:}")
	for _, n := range seed.Root.Children {
		n.Settings.Variant = map[string]string{"the-host": "host", "a-tenant": "virtual"}[n.Name]
	}
	return newRigFrom(t, seed, sandbox.Options{})
}

func TestHostAndVirtualClustersArePlacedGrantedAndLabelled(t *testing.T) {
	r := newVariantsRig(t)
	r.wantTrueState(r.read(empty))
	if file := r.imported(); strings.Contains(file, "regions") || strings.Contains(file, "vcpus") {
		t.Errorf("imported:\n%s", file)
	}
	r.converge(variantsPlaced)
	r.wantNoRefusals()
	r.wantFindings(strings.ReplaceAll(variantsPlaced, "{labels", "{vcpus: 8, labels"), schema.CodeImpossible, "of virtual shape", "of host shape")
}

func TestAClusterOfUnknownShapeIsNeverResized(t *testing.T) {
	for name, edit := range map[string][2]string{
		"a new config":        {`"serverless":`, `"edge":`},
		"a new plan":          {`"plan":"STANDARD"`, `"plan":"PLATINUM"`},
		"a new edition":       {`"plan":"STANDARD"`, `"edition":"PLATINUM"`},
		"an unlikely pair":    {`"plan":"STANDARD"`, `"edition":"MISSION_CRITICAL"`},
		"a limit to lose":     {`"usage_limits":{`, `"usage_limits":{"storage_mib_limit":"9",`},
		"no plan to speak of": {`"plan":"STANDARD",`, ``},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, oneCluster("vcpus: 4"), sandbox.Options{})
			planned := r.step(oneCluster("vcpus: 8"))
			r.alter(func(e *exchange) { e.reply = strings.ReplaceAll(e.reply, edit[0], edit[1]) })

			_, err := r.Do(t.Context(), planned)
			wantError(t, err, "was not resized")
			r.wantFindings(oneCluster("vcpus: 8"), schema.CodeImpossible, "of unknown shape")
			r.wantFindings(r.imported(), schema.CodeUnknownCluster, "its size is left alone")
			r.converge(oneCluster("labels: {a: b}"))
			if patches := r.calls(http.MethodPatch, routeClusters); len(patches) != 1 || patches[0].sent != `{"labels":{"a":"b"}}` {
				t.Errorf("sent %+v", patches)
			}
		})
	}
}

func TestAnUnknownStateIsReported(t *testing.T) {
	r := newRig(t, oneCluster(""), sandbox.Options{})
	r.alter(func(e *exchange) { e.reply = strings.ReplaceAll(e.reply, `"CREATED"`, `"PAUSED"`) })
	r.wantFindings(oneCluster(""), schema.CodeUnknownCluster, `state "PAUSED"`)
}
