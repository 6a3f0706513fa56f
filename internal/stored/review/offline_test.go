package review_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/internal/workflow"
)

func TestOffline(t *testing.T) {
	const destroy = "\ndestroy: {old-db: " + someID + "}"
	for name, tc := range map[string]struct {
		// live defaults to base. The live plan must be covered by the offline one.
		live, base, head string
		steps            []string
		warning          string
	}{
		"a move and a revocation": {
			base:  "folders: {Prod: {grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {pay-db: }}, Test: {grants: {CLUSTER_ADMIN: bob@example.com}}}",
			head:  "folders: {Prod: {}, Test: {grants: {CLUSTER_ADMIN: bob@example.com}, clusters: {pay-db: }}}",
			steps: []string{"move cluster pay-db Prod -> Test", "revoke CLUSTER_ADMIN from ann@example.com on Prod"},
		},
		"a new cluster, which organization-wide roles reach": {
			live:  "grants: {CLUSTER_ADMIN: ann@example.com}\nclusters: {}",
			base:  "clusters: {}",
			head:  "clusters: {new-db: {" + basicCluster + "}}",
			steps: []string{"create cluster new-db plan: BASIC, cloud: GCP, regions: [us-central1]"},
		},
		"settings that the base leaves out": {
			live:  "clusters: {pay-db: {plan: STANDARD, cloud: AWS, regions: [us-east-1], vcpus: 2}}",
			base:  "clusters: {pay-db: }",
			head:  "clusters: {pay-db: {cloud: AWS, vcpus: 4}}",
			steps: []string{"update cluster pay-db cloud: unknown -> AWS, vcpus: unknown -> 4"},
		},
		"a cluster that the base does not list": {
			live:    "folders: {Prod: {}}\nclusters: {pay-db: }",
			base:    "folders: {Prod: {}}",
			head:    "folders: {Prod: {clusters: {pay-db: }}}",
			steps:   []string{"move cluster pay-db ? -> Prod"},
			warning: "is taken to exist",
		},
		"a cluster that is no longer listed": {base: "clusters: {pay-db: }", head: "clusters: {}", warning: "destroy: pay-db: ID"},
		"destroying a listed cluster": {
			live:  "folders: {Prod: {clusters: {old-db: {id: " + someID + "}}}}",
			base:  "folders: {Prod: {clusters: {old-db: }}}",
			head:  "folders: {Prod: {}}" + destroy,
			steps: []string{"delete cluster Prod/old-db (named in destroy)"},
		},
		"destroying an unlisted cluster": {
			live:  "folders: {Prod: {clusters: {old-db: {id: " + someID + "}}}}",
			base:  "folders: {Prod: {}}",
			head:  "folders: {Prod: {}}" + destroy,
			steps: []string{"delete cluster old-db (named in destroy)"},
		},
		"a leftover destroy line": {live: "clusters: {}", base: "clusters: {}" + destroy, head: "clusters: {}" + destroy},
		"an id pinned in place": {
			live: "folders: {Prod: {id: " + someID + "}}", base: "folders: {Prod: }", head: "folders: {Prod: {id: " + someID + "}}",
		},
		"an id pinned for a rename": {
			live:    "folders: {Prod: {id: " + someID + "}}",
			base:    "folders: {Prod: }",
			head:    "folders: {Live: {id: " + someID + "}}",
			steps:   []string{"delete folder Prod (not in the tree)", "move folder Live ? -> (root) (unless it is there already)"},
			warning: "is taken to exist",
		},
		"an asset that the base does not list": {
			live:    "team_folders: {Team: {assets: {Draft: {id: " + someID + "}}}}",
			base:    "team_folders: {Team: {}}",
			head:    "team_folders: {Team: {assets: {Final: {id: " + someID + ", grants: {roles/dataform.codeViewer: ann@example.com}}}}}",
			steps:   []string{"grant roles/dataform.codeViewer to ann@example.com on Team/Final", "move asset Final ? -> Team (unless it is there already)"},
			warning: "is taken to exist",
		},
	} {
		t.Run(name, func(t *testing.T) {
			base, head := tree(t, tc.base), tree(t, tc.head)
			offline := treetest.Must(workflow.Offline(head, base))(t)
			var steps []string
			for _, step := range offline.Steps {
				steps = append(steps, stepText(step))
			}
			slices.Sort(steps)
			if diff := cmp.Diff(tc.steps, steps); diff != "" {
				t.Errorf("steps (-want +got):\n%s", diff)
			}
			if warnings := strings.Join(offline.Warnings, "\n"); !strings.Contains(warnings, tc.warning) || tc.warning == "" && warnings != "" || offline.Blocked != nil {
				t.Errorf("got warnings %q, blocked %q; want only %q", warnings, offline.Blocked, tc.warning)
			}

			if !offline.Offline || offline.Digest != "" {
				t.Errorf("got the digest %q, want an offline plan without one", offline.Digest)
			}
			if !cmp.Equal(base.Root, tree(t, tc.base).Root) || !cmp.Equal(head.Root, tree(t, tc.head).Root) {
				t.Error("the trees were changed")
			}

			live := base
			if tc.live != "" {
				live = tree(t, tc.live)
			}
			if left := unreviewed(stored(t, offline), plan(t, serve(t, live), head, base)); left != nil {
				t.Errorf("the live plan is refused for %q", left)
			}
		})
	}
}

func TestOfflineRecordLeavesOutDriftAndUnlistedObjects(t *testing.T) {
	base, head := tree(t, "folders: {Prod: {}}"), tree(t, "folders: {Prod: {grants: {CLUSTER_ADMIN: ann@example.com}}}")
	backend := serve(t, tree(t, "folders: {Prod: {clusters: {secret-db: }}, Stray: {}}"))
	got := unreviewed(stored(t, treetest.Must(workflow.Offline(head, base))(t)), plan(t, backend, head))
	if want := []string{"delete Stray", "gain Prod/secret-db"}; !slices.Equal(got, want) {
		t.Errorf("unreviewed: got %q, want %q", got, want)
	}
}

func TestOfflineStillRefusesWhatCannotChange(t *testing.T) {
	base := "clusters: {pay-db: {" + basicCluster + "}}"
	_, err := workflow.Offline(tree(t, strings.Replace(base, "GCP", "AWS", 1)), tree(t, base))
	if err == nil || !strings.Contains(err.Error(), "cloud cannot change") {
		t.Errorf("got %v, want to be told that the cloud cannot change", err)
	}
}

func TestOfflinePlanOfANewTree(t *testing.T) {
	offline := treetest.Must(workflow.Offline(tree(t, "team_folders: {Team: {}}\nfolders: {Mine: {}}"), nil))(t)
	if len(offline.Steps) != 2 || offline.Warnings != nil {
		t.Errorf("got steps %v and warnings %q, want two creations", offline.Steps, offline.Warnings)
	}
}
