package github_test

import (
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/testing/githubtest"
)

func TestBadNewsAddsACommentOnce(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: folders("New")})
	w.onPull(pull).passes()
	w.byHand(files{gamma: folders("Handmade")})
	push := w.onPush(w.merge(pull, "merge"))
	push.refuses(unreviewed)
	push.refuses(unreviewed)
	w.wantNews(pull.Number, "Gamma/Handmade")

	w.byHand(files{beta: empty})
	w.network.Set(faults.Fault{Nth: 1, Mode: faults.Refuse})
	push.run(t.Context())
	push.passes()
	w.wantNews(pull.Number, "**Not applied**", "failed", "**Applied**")
}

func TestMergedTreeWithMistakesIsReportedOnThePullRequest(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	pull := w.open(files{beta: "grants: {CLUSTER_ADMN: ann@example.com}\n"})
	w.onPull(pull).refuses("CLUSTER_ADMN")
	w.onPush(w.merge(pull, "merge")).refuses("CLUSTER_ADMN")
	w.wantNews(pull.Number, "Mend the tree in a new pull request")
	w.wantText("comment", w.comment(pull), "not re-run")
}

func TestRevertedFailureIsNotCalledApplied(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	whole, part := w.open(files{beta: folders("One")}), w.open(files{gamma: folders("Two", "Three")})
	w.onPull(whole).passes()
	w.onPull(part).passes()
	w.merge(whole, "squash")
	w.network.Set(faults.Fault{Nth: 1, Mode: faults.Refuse})
	w.onPush(w.tip()).run(t.Context())
	w.merge(part, "squash")

	revert := w.open(files{beta: empty, gamma: folders("Two")})
	w.onPull(revert).passes()
	w.onPush(w.merge(revert, "merge")).passes()
	w.wantLive("Alpha/pay-db", "Gamma/Two")
	w.wantText("reverted", w.comment(whole), appliedMark, "**Not in effect.**", "not **Applied**")
	w.wantText("partly reverted", w.comment(part), "1 of this pull request's 2 changes", "not **Applied**")
	w.wantText("the revert", w.comment(revert), "**Applied**")
}

func TestPlanOverMaxRemovalsSaysWhatWouldHelp(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.byHand(files{beta: folders("One", "Two")})
	pull := w.open(files{treeFile: w.top + "limits: {max_removals: 1}\n"})
	w.wantText("log", w.onPull(pull).refuses("max_removals").log, "::error file=org/orgtree.yaml,line=6,")
	w.wantText("comment", w.comment(pull), "**Blocked.", "Deletes folder `Beta/One`")

	digest := w.onPush(w.merge(pull, "merge")).refuses("max_removals").outputs["digest"]
	w.wantText("comment", w.comment(pull), "not re-run")
	w.wantInOrder(w.news(pull.Number)[0], "raise `limits.max_removals` to 2", "`allow-removals` 2", digest)
}

func TestBlockedDeletionIsMarkedOnItsDestroyLine(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	w.byHand(files{alpha: "clusters: {pay-db: {delete_protection: true}}\n"})
	var id string
	for _, node := range w.state().All() {
		if node.Name == "pay-db" {
			id = node.ID
		}
	}
	pull := w.open(files{alpha: empty, treeFile: w.top + "destroy:\n  pay-db: " + id + "\n"})
	w.wantText("log", w.onPull(pull).refuses("delete protection").log, "::error file=org/orgtree.yaml,line=7,")
}

func TestWarningsAreMarkedOnTheirLines(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	o := w.onPull(w.open(files{beta: "folders:\n  New: {moved_from: Beta/Gone}\n"})).passes()
	if n := strings.Count(o.log, "::warning file=org/beta.yaml,line=2,"); n != 1 {
		t.Errorf("line 2 is marked %d times, want once:\n%s", n, o.log)
	}
}

func TestStackedPullRequestDoesNotCallItsParentDrift(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	w.byHand(files{alpha: w.leaf + folders("Handmade")})
	parent := w.open(files{beta: folders("Parent")})
	child := w.stack(parent, files{gamma: folders("Child")})
	w.onPull(parent).passes()
	w.onPull(child).passes()
	w.wantInOrder(w.comment(child), "Not from this change", "Alpha/Handmade (not in the tree)`\n\n", "builds on", "> - `create folder Beta/Parent`\n\n")

	w.onPush(w.merge(parent, "squash")).passes()
	child.BaseBranch = ""
	w.onPush(w.merge(child, "merge")).passes()
	w.wantLive("Alpha/pay-db", "Beta/Parent", "Gamma/Child")
}

func TestExpiredTokenIsCalledExpired(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	j := w.onPull(w.open(files{beta: folders("New")}))
	j.env["GITHUB_TOKEN"] = "expired-token"
	w.wantText("log", j.refuses("has expired").log, "not permission")
}

func TestRenamingTheTreeFileKeepsItsIssue(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	w.hub.Posts = append(w.hub.Posts, &githubtest.Post{
		Author: githubtest.Bot, State: "open", Labels: []string{"orgtree-drift"},
		Body: "<!-- orgtree:drift gone.yaml -->\n<!-- orgtree:scope another-project -->\n\nDrift",
	})
	w.byHand(files{beta: folders("Handmade")})
	w.onSchedule().passes()

	w.origin.Git("mv", "org", "platform")
	w.origin.Commit(nil)
	j := w.onSchedule()
	j.File = "platform/orgtree.yaml"
	j.passes()
	issues := w.hub.Own(0)
	if len(issues) != 2 || issues[1].Title != "Drift from platform/orgtree.yaml" || !strings.HasSuffix(issues[0].Body, "\nDrift") {
		t.Fatalf("want the other tree's issue untouched and ours renamed, got %d issues, the last %+v", len(issues), issues[len(issues)-1])
	}
	w.wantText("issue", issues[1].Body, "+++ b/platform/beta.yaml")
	w.wantNews(w.hub.Number(issues[1]))
}

func TestApplyLeavesTheIssueOpenWhileDriftRemains(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	w.origin.Commit(files{alpha: empty, treeFile: w.top + "# pay-db is no longer listed\n"})
	w.byHand(files{beta: folders("Handmade")})
	w.onDispatch(w.onSchedule().passes().outputs["digest"]).passes()
	if issue := w.only(0); issue.State != "open" {
		t.Errorf("the issue is %s", issue.State)
	}
	w.wantText("issue", w.only(0).Body, "pay-db", "not Handmade")
}
