package schema_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/schema"
)

const networks = `networks:
  everyone: [network:office, "Network: vpn"]
  office: 203.0.113.0/24
  vpn: [{cidr: 198.51.100.0/25, name: vpn}]
`

func clusterWith(settings string) string {
	return cockroachHead + networks + "clusters:\n  first-db: {" + settings + "}\n"
}

func TestSeparateSettingsAsPeopleWriteThem(t *testing.T) {
	for typed, want := range map[string]string{
		"allowlist: []":           "[]",
		"allowlist: 198.51.100.7": "[198.51.100.7]",
		"allowlist: [203.0.113.9/32, 10.0.0.0/8, 203.0.113.9]":             "[10.0.0.0/8, 203.0.113.9]",
		"allowlist: [network:everyone, network:office]":                    "[{cidr: 198.51.100.0/25, name: vpn}, 203.0.113.0/24]",
		"allowlist: [network:vpn, {cidr: 198.51.100.0/25, ui: true}]":      "[{cidr: 198.51.100.0/25, name: vpn, ui: true}]",
		`allowlist: [{cidr: 192.0.2.1, name: "a, sql: true", sql: false}]`: `[{cidr: 192.0.2.1, name: "a, sql: true", sql: false}]`,
		"backups: {}":                                                   "{enabled: true}",
		"backups: {enabled: false}":                                     "{enabled: false}",
		"backups: {enabled: true, retention_days: 90}":                  "{retention_days: 90}",
		"maintenance_window: None":                                      "none",
		"maintenance_window: {start: sunday 2:00 UTC, hours: 6.0}":      "{start: Sun 02:00, hours: 6}",
		"maintenance_window: {start: Mon 00:00, hours: 6.5}":            "{start: Mon 00:00, hours: 6.5}",
		"maintenance_window: {start: Thurs 23:59:30, hours: 167.00025}": "{start: Thu 23:59:30, hours: 167.00027777777777}",
	} {
		tree := mustLoad(t, clusterWith(typed))
		if got := tree.Root.Children[0].Settings.ChangesFrom(schema.Settings{}); len(got) != 1 || got[0].To != want {
			t.Errorf("%s is read as %v, want %s", typed, got, want)
		}
		data, err := schema.Marshal(tree)
		if err != nil {
			t.Fatal(err)
		}
		again, _ := schema.Marshal(mustLoad(t, string(data)))
		if diff := cmp.Diff(string(data), string(again)); diff != "" || !strings.Contains(string(data), "\n  office: [203.0.113.0/24]\n") {
			t.Errorf("%s does not come back from:\n%s%s", typed, data, diff)
		}
		if err := validateAsAnEditor(t, clusterWith(typed)); err != nil {
			t.Errorf("an editor refuses %s: %v", typed, err)
		}
	}
}

func TestAnEntryIsComparedOnlyWhereItIsWritten(t *testing.T) {
	settings := func(typed string) schema.Settings { return mustLoad(t, clusterWith(typed)).Root.Children[0].Settings }
	live := settings("allowlist: [{cidr: 192.0.2.1, name: old, sql: false, ui: true}]")
	for typed, differs := range map[string]bool{
		"allowlist: [192.0.2.1]":                    false,
		"allowlist: [{cidr: 192.0.2.1, ui: true}]":  false,
		"allowlist: [{cidr: 192.0.2.1, sql: true}]": true,
		`allowlist: [{cidr: 192.0.2.1, name: ""}]`:  true,
		"allowlist: []":                             true,
		"labels: {}":                                false,
	} {
		if got := settings(typed).ChangesFrom(live); len(got) > 0 != differs {
			t.Errorf("%s: %v", typed, got)
		}
	}
}

func TestRequiringSeparateSettings(t *testing.T) {
	for _, test := range []struct {
		require, settings string
		met               bool
	}{
		{"allowlist: network:everyone", "allowlist: [203.0.113.9, network:vpn]", true},
		{"allowlist: network:everyone", "allowlist: [203.0.113.9, 198.51.100.0/24]", false},
		{"allowlist: [network:vpn, 198.51.100.128/25]", "allowlist: 198.51.100.0/24", true},
		{"allowlist: network:office", "allowlist: []", true},
		{"allowlist: network:office", "labels: {}", false},
		{"allowlist: []", "allowlist: 192.0.2.1", false},
		{`allowlist: "*"`, "allowlist: 0.0.0.0/0", true},
		{"backups: {enabled: true, retention_days: [90, 365]}", "backups: {retention_days: 90}", true},
		{"backups: {retention_days: [90, 365]}", "backups: {retention_days: 30}", false},
		{`backups: {retention_days: "*"}`, "backups: {frequency_minutes: 60}", false},
		{"backups: {enabled: true}", "backups: {enabled: false}", false},
		{`maintenance_window: "*"`, "maintenance_window: {start: Sun 02:00, hours: 6}", true},
		{`maintenance_window: "*"`, "maintenance_window: none", false},
		{"maintenance_window: none", "maintenance_window: none", true},
		{`maintenance_window: {start: ["Sat *", sunday 2:00], hours: 6}`, "maintenance_window: {start: Sun 02:00, hours: 6}", true},
		{`maintenance_window: {start: "Sat *"}`, "maintenance_window: {start: Sun 02:00, hours: 6}", false},
		{"maintenance_window: {hours: 6}", "maintenance_window: none", false},
	} {
		data, err := schema.Marshal(mustLoad(t, clusterWith(test.settings)+"rules: {kept: {require: {"+test.require+"}}}\n"))
		if err != nil {
			t.Fatal(err)
		}
		root, met := mustLoad(t, string(data)).Root, true
		for _, r := range root.TreeRules[0].Require {
			values, isSet := r.Values(&root.Children[0].Settings)
			met = met && isSet && !slices.ContainsFunc(values, func(value string) bool { return !r.Allows(value) })
		}
		if met != test.met {
			t.Errorf("require %s, with %s: met is %v", test.require, test.settings, met)
		}
	}
}
