package reconcile_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// These tests pin what plans look like. That any plan is legal and leaks
// nothing is for internal/testing/conformance to show.

const (
	id1   = "11111111-1111-4111-8111-111111111111"
	id2   = "22222222-2222-4222-8222-222222222222"
	basic = "{plan: BASIC, cloud: GCP, regions: [us-central1]}"
	actor = string(treetest.Actor)
)

type story struct {
	name, live, desired string
	adjust              func(*schema.Live)
	want                string
}

func order(t *testing.T, live *schema.Live, desired string) *reconcile.Plan {
	t.Helper()
	d, err := diff.Compare(treetest.Tree(t, desired), live)
	if err != nil {
		t.Fatal(err)
	}
	return reconcile.Order(d)
}

var noise = regexp.MustCompile(`orgtree-tmp-\w+| \(matched by [^)]*\)| +plan: BASIC.*]`)

func tell(t *testing.T, stories []story) {
	for _, s := range stories {
		t.Run(s.name, func(t *testing.T) {
			live := treetest.Live(t, s.live)
			if s.adjust != nil {
				s.adjust(live)
			}
			plan := order(t, live, s.desired)
			var got strings.Builder
			for _, step := range plan.Steps {
				line := noise.ReplaceAllStringFunc(report.StepLine(step)[2:], func(match string) string {
					if strings.HasPrefix(match, "orgtree-tmp-") {
						return "TMP"
					}
					return ""
				})
				fmt.Fprintln(&got, step.Number, line, step.DependsOn)
			}
			for _, i := range plan.Interruptions {
				fmt.Fprintln(&got, "interrupts", i.Principal, "on", i.Path, "from", i.FromStep, "until", i.UntilStep)
			}
			got.WriteString(treetest.Findings(plan.Findings))
			if d := cmp.Diff(treetest.Lines(s.want), treetest.Lines(got.String())); d != "" {
				t.Errorf("(-want +got):\n%s", d)
			}
		})
	}
}

func TestOrder(t *testing.T) {
	tell(t, []story{{
		name:    "parents come first, and independent steps do not wait",
		live:    `folders: {}`,
		desired: `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {alpha-1: ` + basic + `, alpha-2: ` + basic + `}}}`,
		want: `1 create folder One []
			2 create cluster One/alpha-1 [1]
			3 create cluster One/alpha-2 [1]
			4 grant CLUSTER_ADMIN to ann@example.com on One [1]`,
	}, {
		name:    "same-named folders trade places",
		live:    `folders: {One: {folders: {Prod: {id: ` + id1 + `}}}, Two: {folders: {Prod: {id: ` + id2 + `}}}}`,
		desired: `folders: {One: {folders: {Prod: {id: ` + id2 + `}}}, Two: {folders: {Prod: {id: ` + id1 + `}}}}`,
		want: `1 rename folder One/Prod -> TMP (temporary: frees its name for folder Two/Prod) []
			2 move folder Prod Two -> One [1]
			3 move folder TMP One -> Two, as Prod [1 2]`,
	}, {
		name:    "a folder is replaced at the cap",
		live:    `folders: {Old: {clusters: {alpha-1: }}}` + "\nclusters: {beta-1: , beta-2: }",
		desired: `folders: {New: {clusters: {alpha-1: , beta-1: , beta-2: }}}` + "\nlimits: {max_folders: 1}",
		want: `1 move cluster alpha-1 Old -> (root) (temporary: makes way for new folder New, held up by the limit on folders (max_folders)) []
			2 delete folder Old (empty after step 1) [1]
			3 create folder New [2]
			4 move cluster alpha-1 (root) -> New [1 3]
			5 move cluster beta-1 (root) -> New [3]
			6 move cluster beta-2 (root) -> New [3]`,
	}, {
		name:    "full parents swap children",
		live:    `folders: {Top: {folders: {One: {clusters: {alpha-1: , alpha-2: }}, Two: {clusters: {beta-1: , beta-2: }}}}}`,
		desired: `folders: {Top: {folders: {One: {clusters: {alpha-1: , beta-2: }}, Two: {clusters: {beta-1: , alpha-2: }}}}}` + "\nlimits: {max_children: 2}",
		want: `1 move cluster alpha-2 Top/One -> (root) (temporary: makes way for cluster Top/Two/beta-2, held up by the limit on children (max_children)) []
			2 move cluster beta-2 Top/Two -> Top/One [1]
			3 move cluster alpha-2 (root) -> Top/Two [1 2]`,
	}, {
		name:    "a grant waits until what it must not reach has left",
		live:    `folders: {One: {clusters: {alpha-1: }}}`,
		desired: `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}}}` + "\nclusters: {alpha-1: }",
		want: `1 move cluster alpha-1 One -> (root) []
			2 grant CLUSTER_ADMIN to ann@example.com on One [1]`,
	}, {
		name:    "a move waits for the revocation of what must not reach it",
		live:    `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}}}` + "\nclusters: {alpha-1: }",
		desired: `folders: {One: {clusters: {alpha-1: }}}`,
		want: `1 revoke CLUSTER_ADMIN from ann@example.com on One []
			2 move cluster alpha-1 (root) -> One [1]`,
	}, {
		name:    "lasting access is granted anew before it is revoked",
		live:    `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {alpha-1: }}}`,
		desired: `folders: {One: {clusters: {alpha-1: {grants: {CLUSTER_ADMIN: ann@example.com}}}}}`,
		want: `1 grant CLUSTER_ADMIN to ann@example.com on One/alpha-1 []
			2 revoke CLUSTER_ADMIN from ann@example.com on One [1]`,
	}, {
		name: "an interruption that must be is named",
		live: `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {alpha-1: }},
  Two: {grants: {CLUSTER_ADMIN: bob@example.com}, clusters: {beta-1: }}}`,
		desired: `folders: {One: {grants: {CLUSTER_ADMIN: bob@example.com}, clusters: {beta-1: }},
  Two: {grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {alpha-1: }}}`,
		want: `1 revoke CLUSTER_ADMIN from ann@example.com on One []
			2 move cluster alpha-1 One -> (root) (temporary: makes way for a grant on folder One, held up by access that it would leak) []
			3 grant CLUSTER_ADMIN to bob@example.com on One [2]
			4 move cluster beta-1 Two -> One [1 3]
			5 revoke CLUSTER_ADMIN from bob@example.com on Two [4]
			6 move cluster alpha-1 (root) -> Two [2 5]
			7 grant CLUSTER_ADMIN to ann@example.com on Two [4]
			interrupts ann@example.com on Two/alpha-1 from 1 until 7`,
	}, {
		name:    "where a move cannot rename, a folder without an id travels under a name that finds it",
		live:    `team_folders: {One: {folders: {Old: }}, Two: }`,
		desired: `team_folders: {One: , Two: {folders: {New: {moved_from: One/Old}}}}`,
		want: `1 rename folder One/Old -> TMP (temporary: a name to travel under, as a move cannot rename) []
			2 move folder TMP One -> Two [1]
			3 rename folder Two/TMP -> New [2]`,
	}, {
		name:    "with an id it needs none",
		live:    `team_folders: {One: {folders: {Old: {id: ` + id1 + `}}}, Two: }`,
		desired: `team_folders: {One: , Two: {folders: {New: {id: ` + id1 + `}}}}`,
		want: `1 rename folder One/Old -> New []
			2 move folder New One -> Two [1]`,
	}})
}

func TestLimitsCountWhatTheTreeDoesNotList(t *testing.T) {
	tell(t, []story{{
		name:    "depth",
		live:    `folders: {One: {folders: {Two: }}, Top: {folders: {Labs: }}}`,
		desired: `folders: {One: {folders: {Two: {folders: {Top: }}}}}` + "\nignore: {paths: ['**/Labs']}",
		want:    `blocked illegal-end-state 1:43 One/Two/Top/Labs`,
	}, {
		name:    "folders",
		live:    `folders: {Labs: }`,
		desired: "folders: {One: }\nignore: {paths: [Labs]}\nlimits: {max_folders: 1}",
		want:    `blocked illegal-end-state 1:11 One`,
	}, {
		name:    "children",
		live:    `folders: {Labs: }`,
		desired: "folders: {One: }\nignore: {paths: [Labs]}\nlimits: {max_children: 1}",
		want:    `blocked illegal-end-state 1:11 One`,
	}, {
		name:    "names",
		live:    `team_folders: {Team: {assets: {Notes: }}}`,
		desired: `team_folders: {Team: {folders: {Notes: }}}`,
		want:    `blocked illegal-end-state 1:33 Team/Notes`,
	}, {
		name:    "a breach that the plan does not add to blocks nothing",
		live:    `folders: {Labs: , Old: }`,
		desired: "folders: {New: {moved_from: Old}}\nignore: {paths: [Labs]}\nlimits: {max_folders: 1, max_children: 1}",
		want:    `1 rename folder Old -> New []`,
	}, {
		name:    "no order is said to be so",
		live:    `folders: {Old: {id: ` + id1 + `, folders: {Kept: {id: ` + id2 + `}}}}`,
		desired: `folders: {Kept: {id: ` + id2 + `}}` + "\nlimits: {max_children: 1}",
		want:    `blocked no-order 1:11 Kept`,
	}})
}

func TestPreflight(t *testing.T) {
	inGroup := func(live *schema.Live) { live.Accounts[0].Groups = []string{"#group:Ops"} }
	tell(t, []story{{
		name:    "a missing role is named once, with its scope",
		live:    "folders: {Old: }\ngrants: {ORG_ADMIN: " + actor + "}",
		desired: `folders: {One: {folders: {Two: }}}`,
		want: `1 create folder One []
			2 create folder One/Two [1]
			3 delete folder Old (not in the tree) []
			blocked missing-role 1:11 FOLDER_ADMIN ` + actor,
	}, {
		name:    "a role that the plan grants counts from then on",
		live:    "folders: {Old: }\ngrants: {ORG_ADMIN: " + actor + "}",
		desired: "folders: {}\ngrants: {FOLDER_ADMIN: " + actor + "}",
		want: `1 grant FOLDER_ADMIN to ` + actor + ` on the organization []
			2 delete folder Old (not in the tree) [1]`,
	}, {
		name:    "a move needs a role at both ends",
		live:    "folders: {One: {grants: {FOLDER_MOVER: " + actor + "}, folders: {Prod: }}, Two: }\ngrants: {ORG_ADMIN: " + actor + "}",
		desired: `folders: {One: , Two: {folders: {Prod: }}}`,
		want: `1 move folder Prod One -> Two []
			blocked missing-role 1:34 Two FOLDER_ADMIN ` + actor + `
			blocked lockout 1:34 Two/Prod FOLDER_MOVER ` + actor,
	}, {
		name:    "where the sources disagree it warns",
		live:    "folders: {One: }\nclusters: {alpha-1: }\ngrants: {FOLDER_ADMIN: " + actor + "}",
		desired: `folders: {One: {clusters: {alpha-1: }}}`,
		want: `1 move cluster alpha-1 (root) -> One []
			warning missing-role 1:28 CLUSTER_ADMIN ` + actor,
	}, {
		name:    "a creator administers its cluster",
		live:    "folders: {}\ngrants: {CLUSTER_CREATOR: " + actor + "}",
		desired: `clusters: {alpha-1: {plan: BASIC, cloud: GCP, regions: us-central1, grants: {CLUSTER_MONITOR: ann@example.com}}}`,
		want: `1 create cluster alpha-1 []
			2 grant CLUSTER_MONITOR to ann@example.com on alpha-1 [1]`,
	}, {
		name:    "revoking the actor's group locks it out",
		live:    "folders: {Old: , One: }\ngrants: {ORG_ADMIN: " + actor + ", FOLDER_ADMIN: 'group:Ops', AUDITOR: 'group:Ops'}",
		adjust:  inGroup,
		desired: "folders: {One: }\ngrants: {AUDITOR: 'group:Ops'}",
		want: `1 delete folder Old (not in the tree) []
			2 revoke FOLDER_ADMIN from group:Ops on the organization [1]
			blocked lockout 1:11 One FOLDER_ADMIN group:Ops`,
	}, {
		name:    "the next administrator comes before the last one goes",
		live:    "folders: {}\ngrants: {ORG_ADMIN: ann@example.com}",
		desired: "folders: {} # no actor\ngrants: {ORG_ADMIN: bob@example.com}",
		want: `1 grant ORG_ADMIN to bob@example.com on the organization []
			2 revoke ORG_ADMIN from ann@example.com on the organization [1]
			warning no-actor`,
	}})
}

func assets(n int) string {
	var names []string
	for i := range n {
		names = append(names, fmt.Sprintf("a%d: ", i))
	}
	return "assets: {" + strings.Join(names, ", ") + "}"
}

func TestALargeMoveIsSplitTheCheaperWay(t *testing.T) {
	for _, c := range []struct {
		name, contents          string
		folderMoves, assetMoves int
		duration                time.Duration
	}{
		{"at the limit", assets(100), 1, 0, 0},
		{"assets alone", assets(130), 1, 2 * 31, 61 * time.Second},
		{"a few assets rather than a folder", assets(50) + ", folders: {Sub: {" + assets(52) + "}}", 1, 2 * 4, 7 * time.Second},
		{"a folder rather than many assets", assets(80) + ", folders: {Sub: {" + assets(60) + "}}", 3, 0, 20 * time.Second},
	} {
		t.Run(c.name, func(t *testing.T) {
			live := treetest.Live(t, "team_folders: {One: {folders: {Big: {"+c.contents+"}}}, Two: }")
			plan := order(t, live, "team_folders: {One: , Two: {folders: {Big: {moved_from: One/Big}}}}")
			moves := map[schema.Kind]int{}
			for _, step := range plan.Steps {
				if step.Action == schema.ActionMove {
					moves[step.Kind]++
				}
			}
			if moves[schema.Folder] != c.folderMoves || moves[schema.Asset] != c.assetMoves || plan.Duration != c.duration {
				t.Errorf("moves = %v in %s, want %d of folders and %d of assets in %s", moves, plan.Duration, c.folderMoves, c.assetMoves, c.duration)
			}
		})
	}
}

func TestALargeFolderLeavesATeamFolderThatIsDestroyed(t *testing.T) {
	live := treetest.Live(t, "team_folders: {One: {id: "+id1+", folders: {Big: {"+assets(130)+"}}}, Two: }")
	plan := order(t, live, "team_folders: {Two: {folders: {Big: {moved_from: One/Big}}}}\ndestroy: {One: "+id1+"}")
	if len(plan.Blocked) > 0 || plan.Steps[len(plan.Steps)-1].Path != "One" {
		t.Errorf("%d steps, blocked by %q", len(plan.Steps), plan.Blocked)
	}
}

func TestIgnoredAssetsAreNotMovedToSplitAMove(t *testing.T) {
	live := treetest.Live(t, "team_folders: {One: {folders: {Big: {"+assets(101)+"}}}, Two: }")
	plan := order(t, live, "team_folders: {One: , Two: {folders: {Big: {moved_from: One/Big}}}}\nignore: {paths: [Two/Big/*]}")
	if len(plan.Steps) > 0 || !slices.Equal(treetest.Lines(treetest.Findings(plan.Findings)), []string{"blocked no-order 1:39 Two/Big"}) {
		t.Errorf("%d steps, blocked by %q", len(plan.Steps), plan.Blocked)
	}
}
