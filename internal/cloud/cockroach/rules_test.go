package cockroach

import (
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/schema"
)

func TestPrincipalsHaveOneSpelling(t *testing.T) {
	for text, want := range map[string]schema.Principal{
		" Ann@Example.com ":                       "ann@example.com",
		"User: o'neil+db@example.com":             "o'neil+db@example.com",
		"serviceaccount:CI Runner":                "serviceAccount:CI Runner",
		"group:Ops: on call":                      "group:Ops: on call",
		"group:ops@example.com":                   "group:ops@example.com",
		"id:6B1F0C52-2A4E-4D0B-8A11-5C7E9F3D2B40": "id:6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40",
	} {
		if got, err := parsePrincipal(text); got != want || err != nil {
			t.Errorf("%q gave %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestBadPrincipalsNameTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "is empty",
		"maxroach":                             "SQL users are a different thing",
		"ann@example.com, bob@example.com":     "write one address",
		"user:ann":                             "not an email",
		"group:":                               "nothing after its colon",
		"grop:Ops":                             `did you mean "group"?`,
		"id:../x":                              "not a UUID",
		"6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40": "write id:6b1f",
	} {
		_, err := parsePrincipal(text)
		wantError(t, err, want)
	}
}

func TestEveryActionHasANeedOfKnownRoles(t *testing.T) {
	rules := Rules()
	grants := []schema.Action{schema.ActionGrant, schema.ActionRevoke}
	changes := append([]schema.Action{schema.ActionCreate, schema.ActionMove, schema.ActionUpdate, schema.ActionDelete}, grants...)
	for kind, actions := range map[schema.Kind][]schema.Action{
		schema.Organization: grants,
		schema.Cluster:      changes,
		schema.Folder:       append([]schema.Action{schema.ActionRename}, changes...),
	} {
		for _, action := range actions {
			if !slices.ContainsFunc(rules.Needs, func(n schema.Need) bool { return n.Kind == kind && slices.Contains(n.Actions, action) }) {
				t.Errorf("nothing is needed to %s a %s", action, kind)
			}
		}
	}
	for _, need := range rules.Needs {
		for _, name := range slices.Concat(need.AnyOf, need.Disputed) {
			if rules.Role(name).Scopes == nil {
				t.Errorf("unknown role %s", name)
			}
		}
	}
}

func wantMistake(t *testing.T, errs []schema.SettingError, key, message string) {
	t.Helper()
	if len(errs) != 1 || errs[0].Key != key || !strings.Contains(errs[0].Message, message) {
		t.Errorf("want one mistake in %q with %q, got %v", key, message, errs)
	}
}

func regions(nodes int, names ...string) []schema.Region {
	var all []schema.Region
	for _, name := range names {
		all = append(all, schema.Region{Name: name, Nodes: nodes})
	}
	return all
}

func TestSettingsMustFit(t *testing.T) {
	type s = schema.Settings
	for _, tc := range []struct {
		desired      s
		key, message string
	}{
		{s{Plan: "STANDART"}, "plan", `did you mean "STANDARD"?`},
		{s{Edition: "ADVANCED"}, "edition", "use STANDARD or MISSION_CRITICAL"},
		{s{Edition: standard, Plan: standard}, "plan", "not both"},
		{s{Edition: standard, StorageGiB: 50}, "storage_gib", "for ADVANCED"},
		{s{Labels: map[string]string{"Team": "a"}}, "labels", `key "Team"`},
		{s{Labels: map[string]string{"team": "a b"}}, "labels", `value "a b"`},
		{s{Labels: map[string]string{strings.Repeat("k", 64): "a"}}, "labels", "up to 63"},
		{s{Labels: map[string]string{"team": strings.Repeat("v", 64)}}, "labels", "up to 63"},
		{s{Plan: basic, VCPUs: 2}, "vcpus", "for STANDARD and ADVANCED clusters, not BASIC"},
		{s{Plan: basic, UpgradeType: manual}, "upgrade_type", "always upgraded automatically"},
		{s{Plan: standard, Regions: regions(3, "a")}, "regions", "no node counts"},
		{s{Plan: advanced, PrimaryRegion: "a"}, "primary_region", "not ADVANCED"},
		{s{Plan: advanced, OpenIPAllowlist: new(true)}, "open_ip_allowlist", "not ADVANCED"},
		{s{Regions: regions(2, "a")}, "regions", "3 or more"},
		{s{Regions: regions(0, "a", "a")}, "regions", "listed twice"},
		{s{Regions: regions(0, "a"), PrimaryRegion: "b"}, "primary_region", "not among"},
		{s{Cloud: "GCP", DiskIOPS: 1}, "disk_iops", "on AWS"},
		{s{CIDRRange: "10.0.0.0/24"}, "cidr_range", "/19 or wider"},
		{s{MachineType: "m6i.2xlarge", VCPUs: 4}, "machine_type", "has 8 vCPUs, not 4"},
	} {
		wantMistake(t, settingsRules{}.Check(schema.Cluster, tc.desired), tc.key, tc.message)
	}
	wantMistake(t, settingsRules{}.Check(schema.Folder, s{Plan: basic}), "plan", "only a cluster")
}

func TestCreationNamesWhatIsMissingAndTheAllowlist(t *testing.T) {
	_, errs := settingsRules{}.CheckCreate(schema.Cluster, schema.Settings{Plan: advanced, Regions: regions(0, "a")})
	wantMistake(t, errs, "", "cloud, a node count for each region (regions: {NAME: 3}), vcpus or machine_type, storage_gib")

	for open, want := range map[bool]string{false: "empty IP allowlist", true: "OPEN TO THE INTERNET"} {
		notes, errs := settingsRules{}.CheckCreate(schema.Cluster, schema.Settings{Plan: basic, Cloud: "GCP", Regions: regions(0, "a"), OpenIPAllowlist: &open})
		if len(errs) > 0 || len(notes) != 1 || !strings.Contains(notes[0], want) {
			t.Errorf("notes %q, mistakes %v", notes, errs)
		}
	}
}

func TestWhatCannotChangeInPlaceIsAMistake(t *testing.T) {
	type s = schema.Settings
	small := s{Plan: basic, Cloud: "GCP", Regions: regions(0, "a")}
	medium := s{Plan: standard, Cloud: "GCP", Regions: regions(0, "a", "b"), UpgradeType: manual}
	large := s{Plan: advanced, Cloud: "GCP", Regions: regions(3, "a"), StorageGiB: 100, NetworkVisibility: "PUBLIC"}
	for _, tc := range []struct {
		live, desired s
		key, message  string
	}{
		{small, s{Cloud: "AWS"}, "cloud", "cannot change from GCP to AWS"},
		{small, s{Plan: advanced}, "plan", "cannot change from BASIC to ADVANCED"},
		{small, s{Plan: standard}, "plan", "needs vcpus"},
		{small, s{VCPUs: 2}, "vcpus", "not BASIC"},
		{small, s{Regions: regions(0, "a", "b")}, "regions", "cannot gain regions"},
		{medium, s{Regions: regions(0, "a")}, "regions", "put b back"},
		{medium, s{PrimaryRegion: "c"}, "primary_region", "does not run in c"},
		{medium, s{Plan: basic, UpgradeType: automatic}, "plan", "apply upgrade_type: AUTOMATIC first"},
		{large, s{StorageGiB: 50}, "storage_gib", "cannot shrink from 100 to 50"},
		{large, s{NetworkVisibility: "PRIVATE"}, "network_visibility", "cannot change"},
		{large, s{Regions: regions(0, "b")}, "regions", "needs node counts"},
	} {
		wantMistake(t, settingsRules{}.CheckUpdate(schema.Cluster, tc.live, tc.desired), tc.key, tc.message)
	}
}
