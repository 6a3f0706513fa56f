package review_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

func TestMarkOrigins(t *testing.T) {
	for name, tc := range map[string]struct {
		live, base, head string
		want             []string
	}{
		"an edit beside a hand-made grant": {
			"folders: {Prod: {grants: {CLUSTER_ADMIN: bob@example.com}}}",
			"folders: {Prod: {}}",
			"folders: {Prod: {grants: {CLUSTER_ADMIN: ann@example.com}}}",
			[]string{"change grant Prod", "drift revoke Prod"},
		},
		"someone whom only the base names": {
			"folders: {Prod: {grants: {CLUSTER_ADMIN: bob@example.com}}}",
			"folders: {Prod: {grants: {CLUSTER_ADMIN: bob@example.com}}}",
			"folders: {Prod: {}}",
			[]string{"change revoke Prod"},
		},
		"a base that names what is gone": {
			"folders: {Prod: {}, Stray: {}}",
			"folders: {Prod: {grants: {CLUSTER_ADMIN: [left@example.com, group:Gone]}, clusters: {gone-db: }}}",
			"folders: {Prod: {labels: {a: b}}}",
			[]string{"change update Prod", "drift delete Stray"},
		},
		"a new tree": {"folders: {Stray: {}}", "", "folders: {Prod: {}}", []string{"change create Prod", "change delete Stray"}},
		"bigquery": {
			"team_folders: {Team: {folders: {Stray: {}, Work: {assets: {Query: }}}}}",
			"team_folders: {Team: {folders: {Work: {assets: {Gone: }}}}}",
			"team_folders: {Team: {folders: {Done: {moved_from: Team/Work}}}}",
			[]string{"change rename Team/Done", "drift delete Team/Stray"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			var base *schema.Tree
			if tc.base != "" {
				base = tree(t, tc.base)
			}
			p := plan(t, serve(t, tree(t, tc.live)), tree(t, tc.head), base)
			if err := workflow.MarkOrigins(p, base); err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, step := range p.Steps {
				got = append(got, strings.Join([]string{string(step.Origin), string(step.Action), string(step.Path)}, " "))
			}
			slices.Sort(got)
			if diff := cmp.Diff(tc.want, got); diff != "" {
				t.Errorf("steps (-want +got):\n%s", diff)
			}
		})
	}
}
