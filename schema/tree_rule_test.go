package schema_test

import (
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/schema"
)

const everyRule = cockroachHead + `
teams:
  dbas: [ann@example.com, bob@example.com]
rules:
  frozen: {roles: billing viewer, only: []}
folders:
  Production:
    include: production.yaml
    rules:
      dbas-only:
        why: Only DBAs administer production.
        roles: [Cluster Admin]
        only: [team:dbas, "serviceAccount:*"]
      no-vendors: {never: "*@vendor.example.com"}
`

const includedRules = `
rules:
  brief: {roles: CLUSTER_OPERATOR_WRITER, max_days: 14}
  guarded:
    require: {delete_protection: yes, plan: [standard, "adv*"], regions: "europe-*", vcpus: [2, 4], labels: {cost-center: "*", tier: gold}}
grants:
  CLUSTER_ADMIN: {who: ann@example.com, until: "2027-01-15T17:00:00+01:00"}
  CLUSTER_OPERATOR_WRITER:
    - {who: [team:dbas, cy@example.com], until: 2027-01-15}
    - {who: cy@example.com, until: 2027-01-16}
    - bob@example.com
`

func TestRulesAndDatesAreReadAndWritten(t *testing.T) {
	tree := mustLoad(t, everyRule, "production.yaml", includedRules)
	want := &schema.Node{
		Kind:      schema.Organization,
		TreeRules: []schema.TreeRule{{Name: "frozen", Roles: []string{"BILLING_VIEWER"}, Only: []schema.Pattern{}}},
		Children: []*schema.Node{{
			Kind: schema.Folder,
			Name: "Production",
			TreeRules: []schema.TreeRule{
				{Name: "brief", Roles: []string{"CLUSTER_OPERATOR_WRITER"}, MaxDays: 14},
				{Name: "dbas-only", Why: "Only DBAs administer production.", Roles: []string{"CLUSTER_ADMIN"}, Only: []schema.Pattern{"ann@example.com", "bob@example.com", "serviceAccount:*"}},
				{Name: "guarded", Require: []schema.Requirement{
					{Key: "delete_protection", Choices: []string{"true"}},
					{Key: "labels", Part: "cost-center", Choices: []string{"*"}},
					{Key: "labels", Part: "tier", Choices: []string{"gold"}},
					{Key: "plan", Choices: []string{"ADV*", "STANDARD"}},
					{Key: "regions", Choices: []string{"europe-*"}},
					{Key: "vcpus", Choices: []string{"2", "4"}},
				}},
				{Name: "no-vendors", Never: []schema.Pattern{"*@vendor.example.com"}},
			},
			Grants: []schema.Grant{
				{Role: "CLUSTER_ADMIN", Principal: "ann@example.com", Until: "2027-01-15T16:00:00Z"},
				{Role: "CLUSTER_OPERATOR_WRITER", Principal: "ann@example.com", Until: "2027-01-15"},
				{Role: "CLUSTER_OPERATOR_WRITER", Principal: "bob@example.com"},
				{Role: "CLUSTER_OPERATOR_WRITER", Principal: "cy@example.com", Until: "2027-01-16"},
			},
		}},
	}
	if diff := cmp.Diff(want, tree.Root, sameMeaning); diff != "" {
		t.Error(diff)
	}
	text, err := schema.Marshal(tree)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(tree, mustLoad(t, string(text)), sameMeaning); diff != "" {
		t.Errorf("%s\nin:\n%s", diff, text)
	}
	if err := validateAsAnEditor(t, string(text)); err != nil {
		t.Errorf("%#v", err)
	}
}

func TestAnIncludedRuleAddsToItsNamesake(t *testing.T) {
	tree := mustLoad(t, everyRule, "production.yaml", "rules: {no-vendors: {never: eve@example.com}}")
	text, err := schema.Marshal(tree)
	if err != nil {
		t.Fatal(err)
	}
	var never []schema.Pattern
	for _, rule := range mustLoad(t, string(text)).Root.AllTreeRules() {
		never = append(never, rule.Never...)
	}
	if diff := cmp.Diff([]schema.Pattern{"*@vendor.example.com", "eve@example.com"}, never); diff != "" {
		t.Error(diff)
	}
}

// A setting that is added to the table without a value here fails the test.
func TestEverySettingCanBeRequired(t *testing.T) {
	values := map[string]string{
		"plan": "BASIC", "edition": "STANDARD", "cloud": "GCP", "regions": "us-east1", "primary_region": "us-east1", "vcpus": "4",
		"request_unit_limit": "unlimited", "storage_mib_limit": "100", "upgrade_type": "MANUAL", "open_ip_allowlist": "false",
		"machine_type": "n2-standard-4", "storage_gib": "100", "disk_iops": "3000", "network_visibility": "PRIVATE",
		"cidr_range": "172.28.0.0/14", "delete_protection": "true", "labels": "{tier: gold}",
		"allowlist": "192.0.2.0/24", "backups": "{retention_days: 90}", "maintenance_window": "{start: Sun 02:00, hours: 6}",
	}
	for _, key := range propertiesOf(t, "cluster") {
		if slices.Contains([]string{"id", "name", "moved_from", "grants"}, key) {
			continue
		}
		setting := "{" + key + ": " + values[key] + "}"
		tree := mustLoad(t, cockroachHead+"rules: {r: {require: "+setting+"}}\nclusters: {first-db: "+setting+"}")
		required := tree.Root.TreeRules[0].Require[0]
		if got, isSet := required.Values(&tree.Root.Children[0].Settings); !isSet || !required.Allows(got[0]) || required.Allows("other") {
			t.Errorf("%s is judged wrongly: %v against %v", setting, got, required)
		}
		if got, isSet := required.Values(&schema.Settings{}); isSet {
			t.Errorf("%s is %q where it is not written", key, got)
		}
	}
}

func TestWhenAGrantEnds(t *testing.T) {
	for _, test := range []struct {
		until        schema.Until
		now          string
		past, within bool // of 14 days
	}{
		{"", "2999-01-01T00:00:00Z", false, false},
		{"2027-01-15", "2027-01-15T23:59:59.999Z", false, true},
		{"2027-01-15", "2027-01-16T00:00:00Z", true, true},
		{"2027-01-15", "2027-01-16T13:59:59+14:00", false, true},
		{"2027-01-15", "2027-01-15T16:00:00-08:00", true, true},
		{"2027-01-15", "2027-01-01T00:00:00Z", false, true},
		{"2027-01-15", "2026-12-31T23:59:59Z", false, false},
		{"2027-01-15T17:00:00Z", "2027-01-15T16:59:59Z", false, true},
		{"2027-01-15T17:00:00Z", "2027-01-15T18:00:00+01:00", true, true},
		{"2027-01-15T17:00:00Z", "2027-01-01T16:59:59Z", false, false},
		{"next week", "2027-01-01T00:00:00Z", true, true},
	} {
		now, err := time.Parse(time.RFC3339, test.now)
		if err != nil {
			t.Fatal(err)
		}
		if past, within := test.until.IsPast(now), test.until.IsWithin(14, now); past != test.past || within != test.within {
			t.Errorf("%q at %s: past is %t and within 14 days is %t", test.until, test.now, past, within)
		}
	}
}
