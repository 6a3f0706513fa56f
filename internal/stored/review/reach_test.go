package review_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/internal/workflow"
)

func TestAReviewCoversNoOtherReachOrRetention(t *testing.T) {
	cluster := func(settings string) string { return "clusters: {some-db: {plan: STANDARD, " + settings + "}}" }
	const office, renamed = "allowlist: [{cidr: 203.0.113.0/24, name: office}]", "allowlist: [{cidr: 203.0.113.0/24, name: London}]"
	for name, test := range map[string]struct {
		live, reviewed, liveLater, merged string
		want                              []string
	}{
		"the same change":                 {"allowlist: []", office, "allowlist: []", office, nil},
		"a wider range":                   {"allowlist: []", office, "allowlist: []", "allowlist: 203.0.112.0/23", []string{"allow some-db"}},
		"the console too":                 {"allowlist: []", office, "allowlist: []", "allowlist: [{cidr: 203.0.113.0/24, ui: true}]", []string{"allow some-db"}},
		"an entry since removed by hand":  {office, renamed, "allowlist: []", renamed, []string{"allow some-db"}},
		"an entry since added by hand":    {office, renamed, "allowlist: [203.0.113.0/24, 192.0.2.1]", renamed, []string{"disallow some-db"}},
		"an entry that someone added too": {"allowlist: []", office, renamed, office, nil},
		"a retention since changed by hand": {
			"backups: {}", "backups: {frequency_minutes: 15, retention_days: 30}",
			"backups: {retention_days: 90}", "backups: {frequency_minutes: 15, retention_days: 30}", []string{"update some-db"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			base, head := tree(t, cluster(test.live)), tree(t, cluster(test.reviewed))
			fresh := plan(t, serve(t, tree(t, cluster(test.liveLater))), tree(t, cluster(test.merged)))
			if diff := cmp.Diff(test.want, unreviewed(stored(t, plan(t, serve(t, base), head)), fresh)); diff != "" {
				t.Error(diff)
			}
			if offline := stored(t, treetest.Must(workflow.Offline(head, base))(t)); test.want == nil && len(unreviewed(offline, fresh)) > 0 {
				t.Errorf("the offline review does not cover %v", unreviewed(offline, fresh))
			}
		})
	}
}
