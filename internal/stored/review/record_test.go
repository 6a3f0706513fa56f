package review_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const twoFolders = `folders:
  Prod: {grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {pay-prod: {` + basicCluster + `}}}
  Test: {}
`

func TestRecordNamesWhatWasNotShown(t *testing.T) {
	edit := func(from, to string) string { return strings.Replace(twoFolders, from, to, 1) }
	inTest := func(body string) string { return edit("Test: {}", "Test: {"+body+"}") }
	newCluster := func(settings string) string { return inTest("clusters: {new-db: {" + basicCluster + settings + "}}") }
	for name, tc := range map[string]struct {
		reviewed, merged string
		want             []string
	}{
		"the same, written otherwise": {inTest("grants: {CLUSTER_ADMIN: bob@example.com}"), "# a comment\n" + inTest("grants: {Cluster Admin: [BOB@example.com]}"), nil},
		"a part":                      {inTest("folders: {One: {}, Two: {}}"), inTest("folders: {Two: {}}"), nil},
		"another role":                {inTest("grants: {CLUSTER_DEVELOPER: bob@example.com}"), inTest("grants: {CLUSTER_ADMIN: bob@example.com}"), []string{"grant Test"}},
		"another person":              {inTest("grants: {CLUSTER_ADMIN: ann@example.com}"), inTest("grants: {CLUSTER_ADMIN: bob@example.com}"), []string{"grant Test"}},
		"another name":                {edit("Test: {}", "Dev: {moved_from: Test}"), edit("Test: {}", "Demo: {moved_from: Test}"), []string{"rename Demo"}},
		"another label":               {inTest("labels: {a: b}"), inTest("labels: {a: c}"), []string{"update Test"}},
		"a deletion for a rename":     {edit("Test: {}", "Dev: {moved_from: Test}"), edit("  Test: {}\n", ""), []string{"delete Test"}},
		"an opened allowlist":         {newCluster(""), newCluster(", open_ip_allowlist: true"), []string{"create Test/new-db"}},
	} {
		t.Run(name, func(t *testing.T) {
			backend := serve(t, tree(t, twoFolders))
			record := stored(t, plan(t, backend, tree(t, tc.reviewed)))
			if diff := cmp.Diff(tc.want, unreviewed(record, plan(t, backend, tree(t, tc.merged)))); diff != "" {
				t.Errorf("unreviewed (-want +got):\n%s", diff)
			}
		})
	}
}

// randomTrees returns two arrangements of the same folders, whose names collide.
func randomTrees(t *testing.T, random *rand.Rand, isBigQuery bool) (live, desired *schema.Tree) {
	arrange := func(extra int) *schema.Tree {
		body, role, leafKind := "folders: {}", "CLUSTER_ADMIN", schema.Cluster
		if isBigQuery {
			body, role, leafKind = "team_folders: {Team: {}}", "roles/dataform.codeViewer", schema.Asset
		}
		arranged := tree(t, body)
		top := arranged.Root
		if isBigQuery {
			top = top.Children[0]
		}
		parents, depth := []*schema.Node{top}, map[*schema.Node]int{}
		id := func(n int) string { return fmt.Sprintf("%s%02d", someID[:34], n) }
		leaves := random.Perm(4)
		for _, n := range random.Perm(4 + extra) {
			parent := parents[random.IntN(len(parents))]
			folder := &schema.Node{Kind: schema.Folder, Name: fmt.Sprintf("Folder %d", len(parent.Children))}
			if n < 4 {
				folder.ID = id(n)
				folder.Children = []*schema.Node{{Kind: leafKind, Name: fmt.Sprintf("object-%d", leaves[n]), ID: id(leaves[n] + 10)}}
			} else {
				folder.Name = "New folder"
			}
			for _, who := range []schema.Principal{"ann@example.com", "bob@example.com"} {
				if random.IntN(3) == 0 {
					folder.Grants = append(folder.Grants, schema.Grant{Role: role, Principal: who})
				}
			}
			parent.Children = append(parent.Children, folder)
			if depth[folder] = depth[parent] + 1; depth[folder] < 3 {
				parents = append(parents, folder)
			}
		}
		return arranged
	}
	return arrange(0), arrange(1)
}

// checkEveryInterruption applies a plan step by step, and plans afresh after each.
func checkEveryInterruption(t *testing.T, live, desired *schema.Tree) *reconcile.Plan {
	t.Helper()
	backend := serve(t, live)
	reviewed := plan(t, backend, desired)
	record := stored(t, reviewed)
	steps := slices.Clone(reviewed.Steps)
	for i := 1; i < len(steps); i++ {
		steps[i].DependsOn = []int{i}
	}
	result := reconcile.Apply(t.Context(), backend, steps, func(outcome reconcile.Outcome) {
		if left := unreviewed(record, plan(t, backend, desired)); left != nil {
			t.Errorf("after %s, a re-run would be refused for %q", stepText(outcome.Step), left)
		}
	})
	if err := result.Err(); err != nil || len(reviewed.Blocked) > 0 {
		t.Fatal(err, reviewed.Blocked)
	}
	return reviewed
}

func TestHalfFinishedApplyIsStillReviewed(t *testing.T) {
	seeds := uint64(24)
	if testing.Short() {
		seeds = 6
	}
	detours := 0
	for seed := range seeds {
		live, desired := randomTrees(t, rand.New(rand.NewPCG(seed, 0)), seed%2 == 1)
		reviewed := checkEveryInterruption(t, live, desired)
		detours += len(reviewed.Steps) - len(reviewed.Changes)
	}
	if detours == 0 {
		t.Error("the trees are too easy: no plan has a temporary step")
	}
}

func TestReturnOfAnInterruptedRightIsReviewed(t *testing.T) {
	const anns, bobs = "{grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {anns-db: }}", "{grants: {CLUSTER_ADMIN: bob@example.com}, clusters: {bobs-db: }}"
	reviewed := checkEveryInterruption(t, tree(t, "folders: {One: "+anns+", Two: "+bobs+"}"), tree(t, "folders: {One: "+bobs+", Two: "+anns+"}"))
	if len(reviewed.Interruptions) == 0 {
		t.Error("the plan interrupts nobody")
	}
}

func TestActorsAutomaticGrantIsReviewed(t *testing.T) {
	checkEveryInterruption(t,
		tree(t, "team_folders: {Old: {folders: {Work: {assets: {Query: }}}}}"),
		tree(t, "team_folders: {Old: {}, New: {folders: {Work: {moved_from: Old/Work}}}}"))
}

func TestReturnOfWhatOnlyMadeWayIsReviewed(t *testing.T) {
	assets := func(prefix string) (list string) {
		for i := range 51 {
			list += fmt.Sprintf("%s%d: ,", prefix, i)
		}
		return "{assets: {" + list + "}}"
	}
	reviewed := checkEveryInterruption(t,
		tree(t, "team_folders: {Team: {folders: {To: {}, Big: {folders: {A: "+assets("a")+", B: "+assets("b")+"}}}}}"),
		tree(t, "team_folders: {Team: {folders: {To: {folders: {Big: {moved_from: Team/Big, folders: {A: {}, B: {}}}}}}}}"))
	if len(reviewed.Changes) != 1 || len(reviewed.Steps) < 3 {
		t.Errorf("got %d changes in %d steps, want one move that is split", len(reviewed.Changes), len(reviewed.Steps))
	}
}

func TestDigestOnlyCoversOnlyTheSamePlan(t *testing.T) {
	backend := serve(t, tree(t, twoFolders))
	whole := plan(t, backend, tree(t, twoFolders+"  One:\n  Two:\n"))
	record := treetest.Must(review.Decode(review.NewRecord(whole).DigestOnly().Encode()))(t)
	if left := unreviewed(record, whole); left != nil {
		t.Errorf("the same plan is refused for %q", left)
	}
	if unreviewed(record, plan(t, backend, tree(t, twoFolders+"  One:\n"))) == nil {
		t.Error("another plan is covered")
	}
}

// The sample is in comments that are waiting to be applied. Never regenerate it.
func TestVersion1StaysReadable(t *testing.T) {
	live := tree(t, `folders:
  Prod: {id: 00000000-0000-4000-8000-000000000001, grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {pay-prod: {id: `+someID+`}}}
  Test: {id: 00000000-0000-4000-8000-000000000002}`)
	desired := tree(t, `folders:
  Prod: {labels: {a: b}}
  New: {grants: {CLUSTER_ADMIN: bob@example.com}, clusters: {pay-prod: {}, new-db: {`+basicCluster+`, open_ip_allowlist: true}}}`)
	fresh := plan(t, serve(t, live), desired)
	record := treetest.Must(review.Decode(strings.TrimSpace(string(treetest.Must(os.ReadFile("testdata/record-v1.txt"))(t)))))(t)
	fresh.Digest = "another" // so that the facts have to do the work
	if left := unreviewed(record, fresh); left != nil || len(fresh.Changes) != 7 {
		t.Errorf("of %d changes, the sample does not cover %q", len(fresh.Changes), left)
	}
}

func TestDamagedRecordIsAnError(t *testing.T) {
	whole := strings.TrimSpace(string(treetest.Must(os.ReadFile("testdata/record-v1.txt"))(t)))
	for _, text := range []string{"", "v1:", "v3:" + whole[3:], whole[:len(whole)-8], whole[:40] + "AAAA" + whole[44:]} {
		if _, err := review.Decode(text); err == nil {
			t.Errorf("Decode(%q) gave no error", text)
		}
	}
}
