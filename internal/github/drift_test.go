package github_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/github"
	"github.com/orgtree/orgtree/internal/testing/githubtest"
)

func (w *world) wantIssue(j *job, writes int, state string) outcome {
	w.Helper()
	o := j.passes()
	if issue := w.only(0); len(o.posts) != writes || issue.State != state {
		w.Fatalf("after the writes %q the issue is %s; want %d and %s", o.posts, issue.State, writes, state)
	}
	return o
}

func TestOneIssueFollowsTheDrift(t *testing.T) {
	forBothBackends(t, func(w *world) {
		j := w.onSchedule()
		if o := j.passes(); len(o.posts) > 0 || o.outputs["has-changes"] != "false" {
			w.Fatalf("with no drift: %+v", o)
		}
		w.hub.Posts = append(w.hub.Posts, &githubtest.Post{
			Author: "mallory", State: "open", Labels: []string{"orgtree-drift"}, Body: "<!-- orgtree:drift org%2Forgtree.yaml -->\n",
		})

		w.byHand(files{beta: folders("Handmade")})
		w.wantIssue(j, 1, "open")
		w.wantText("issue", w.only(0).Body, "Beta/Handmade", "To undo it", "To accept it")
		for _, run := range []string{"2", "3"} {
			j.env["GITHUB_RUN_ID"] = run
			w.wantIssue(j, 0, "open")
		}

		w.only(0).Labels = nil
		w.byHand(files{beta: folders("Handmade", "Another")})
		digest := w.wantIssue(j, 2, "open").outputs["digest"]
		issue := w.only(0)
		w.wantText("issue", issue.Body, "Beta/Another", digest)
		w.wantInOrder(issue.Body, "To accept it", "To undo it", "pull request", digest)
		w.wantNews(w.hub.Number(issue), "Beta/Another")

		last := issue.Body
		w.onDispatch(digest).passes()
		w.wantIssue(j, 0, "closed")
		w.wantNews(w.hub.Number(issue), "Beta/Another", "No drift")
		if issue.Body != last {
			w.Errorf("closing the issue changed it to:\n%s", issue.Body)
		}

		w.byHand(files{beta: folders("Handmade", "Another")})
		w.wantIssue(j, 2, "open")
	})
}

func TestIssuesPatchAcceptsTheDrift(t *testing.T) {
	forBothBackends(t, func(w *world) {
		w.byHand(files{alpha: empty, beta: w.leaf + folders("Handmade")})
		w.wantIssue(w.onSchedule(), 1, "open")

		apply := w.origin.Command("apply")
		apply.Stdin = strings.NewReader(regexp.MustCompile("(?s)```diff\n(--- .*\n)```").FindStringSubmatch(w.only(0).Body)[1])
		w.check(apply.Run())
		old := w.onSchedule()
		w.origin.Commit(nil)
		w.wantIssue(w.onSchedule(), 2, "closed")
		w.wantIssue(old, 0, "closed")
	})
}

func TestDriftThatNoApplyCanUndoGetsAnIssue(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.origin.Commit(files{beta: strings.ReplaceAll(w.leaf, "pay-db", "gone-db")})
	j := w.onSchedule()
	j.refuses("gone-db")
	w.wantText("issue", w.only(0).Body, "An apply cannot undo", "+++ b/org/beta.yaml", "not To undo it")
	if posts := j.refuses("gone-db").posts; len(posts) > 0 {
		w.Errorf("the same drift again wrote %q", posts)
	}
}

func TestDeletedAssetGetsAnIssueAndFailsNoJob(t *testing.T) {
	w := newLongWorld(t, bigqueryDialect)
	w.origin.Commit(files{beta: strings.NewReplacer("pay-db", "gone-db", "1f0c", "2f0c").Replace(w.leaf)})
	w.wantIssue(w.onSchedule(), 1, "open")
	w.wantText("issue", w.only(0).Body, "has been deleted", "+++ b/org/beta.yaml")
	w.wantIssue(w.onSchedule(), 0, "open")
}

func TestALeaverHidesNoOtherDrift(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.byHand(files{beta: folders("Handmade")})
	w.origin.Commit(files{gamma: "grants: {CLUSTER_ADMIN: gone@example.com}\n"})
	j := w.onSchedule()
	j.refuses("gone@example.com")
	w.wantText("issue", w.only(0).Body, "is not in the organization", "Beta/Handmade", "To accept it")

	// New drift reaches the issue while the leaver is still in the tree.
	w.byHand(files{beta: folders("Handmade", "Another"), gamma: empty})
	j.refuses("gone@example.com")
	w.wantText("issue", w.only(0).Body, "Beta/Another")
}

func TestWrongOrganizationIsNoDrift(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.origin.Commit(files{treeFile: w.top + "organization: org-other\n"})
	if posts := w.onSchedule().refuses("org-other").posts; len(posts) > 0 {
		t.Errorf("it wrote %q", posts)
	}
}

func TestFailureLeavesTheIssueAsItIs(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.byHand(files{beta: folders("Handmade")})
	j := w.onSchedule()

	w.hub.Intercept = failing("/issues")
	j.refuses("listing the issues")
	w.hub.Intercept = nil
	w.wantIssue(j, 1, "open")

	j.Mode, j.FailOnDrift = github.Drift, true
	j.refuses("has drifted")

	w.byHand(nil)
	w.network.Set(faults.Fault{
		Match: func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/folders") }, Mode: faults.Refuse, Status: http.StatusForbidden,
	})
	if o := j.refuses("403"); len(o.posts) > 0 {
		t.Errorf("it wrote %q", o.posts)
	}
}
