package diff_test

import (
	"fmt"
	"testing"

	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/schema"
)

func someCluster(settings string) string { return "clusters: {some-db: {" + settings + "}}" }

func TestHazardsAndRemovals(t *testing.T) {
	const kept = "plan: STANDARD, backups: {frequency_minutes: 60, retention_days: 30}, allowlist: [{cidr: 0.0.0.0/0, name: a, sql: true, ui: false}]"
	for desired, want := range map[string]string{
		"allowlist: [0.0.0.0/0, 10.0.0.0/8]":                  "allow [] false;",
		"allowlist: [0.0.0.0/1, 128.0.0.0/1]":                 "allow [opens-to-the-world] false;allow [opens-to-the-world] false;disallow [] true;",
		"allowlist: [{cidr: 0.0.0.0/0, name: b}]":             "update [] false;",
		"allowlist: [{cidr: 0.0.0.0/0, sql: no, ui: yes}]":    "update [opens-to-the-world] false;update [] true;",
		"backups: {enabled: false}":                           "update [stops-backups] false;",
		"backups: {retention_days: 7}":                        "update [shortens-retention spends-retention] false;",
		"backups: {retention_days: 90}":                       "update [spends-retention] false;",
		"backups: {frequency_minutes: 5, retention_days: 30}": "update [] false;",
	} {
		got := ""
		for _, c := range compare(t, someCluster(kept), someCluster(desired)).Changes {
			got += fmt.Sprintf("%s %v %t;", c.Action, c.Hazards, c.IsRemoval())
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", desired, got, want)
		}
	}
}

// Stored plans and reviews rest on these texts, so the test is never to be updated.
func TestTheIdentityOfSeparateChanges(t *testing.T) {
	d := compare(t,
		someCluster("plan: ADVANCED, allowlist: [192.0.2.1, 192.0.2.2]"),
		someCluster("allowlist: [{cidr: 192.0.2.2, ui: true}, {cidr: 192.0.2.3, name: ci}], backups: {retention_days: 90}, maintenance_window: {start: Sun 02:00, hours: 6}"))
	var got []schema.SettingChange
	for _, c := range d.Changes {
		got = append(got, c.Identity().Updates...)
	}
	const want = `[{allowlist[192.0.2.2/32].ui true} {allowlist[192.0.2.3/32].name "ci"} {allowlist[192.0.2.3/32].sql true} {allowlist[192.0.2.3/32].ui false} ` +
		`{allowlist[192.0.2.3/32] present} {allowlist[192.0.2.1/32] absent} {maintenance_window {start: Sun 02:00, hours: 6}} {backups.enabled true} {backups.retention_days 90}]`
	if text := treetest.Lines(fmt.Sprint(got))[0]; text != want {
		t.Errorf("got %s", text)
	}
}
