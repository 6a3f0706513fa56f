package github_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/internal/testing/githubtest"
)

func TestPlanTellsTheChangeFromDrift(t *testing.T) {
	forBothBackends(t, func(w *world) {
		w.sparse = true
		w.byHand(files{gamma: folders("Handmade")})
		pull := w.open(files{alpha: w.leaf + w.grant("ann")})
		w.origin.Commit(files{beta: folders("Pending")}) // after which the payload's base is stale
		o := w.onPull(pull).passes()
		w.wantText("comment", w.comment(pull), "Not from this change", "> - `delete folder Gamma/Handmade", "> - `create folder Beta/Pending", "not > - `grant")
		w.wantText("outputs", fmt.Sprint(o.outputs), "has-changes:true", " changes:3", "removals:1", "losses:")

		var document planfile.Document
		text, err := os.ReadFile(o.outputs["plan-path"])
		w.check(err)
		w.check(json.Unmarshal(text, &document))
		for _, step := range document.Steps {
			if (step.Origin == "change") != (step.Action == "grant") || document.Digest != o.outputs["digest"] {
				w.Errorf("the JSON plan is wrong: %s", text)
			}
		}
	})
}

func TestUnreadableBaseIsSaidToBeSo(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.sparse, w.hub.Intercept = true, failing("/git/")
	w.origin.Commit(files{beta: "{} # only the base has this\n"})
	pull := w.open(files{beta: folders("New")})
	w.onPull(pull).passes()
	w.wantText("comment", w.comment(pull), "1 to create", "cannot read", "not Not from this change")

	o := w.onPull(w.openFromFork(files{beta: folders("New")})).passes()
	w.wantText("summary", o.summary, "valid, but there is no offline plan", "not to create")
}

func TestMistakesAreAnnotatedAndWithdrawThePlan(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: folders("New")})
	w.onPull(pull).passes()
	w.pushTo(pull, files{beta: "\ngrants:\n  CLUSTER_ADMN: ann@example.com\n"})
	o := w.onPull(pull).refuses("CLUSTER_ADMN")
	w.wantText("log", o.log, "::error file=org/beta.yaml,line=3,col=3::")
	w.wantText("comment", w.comment(pull), "No plan could be made", "CLUSTER_ADMN", "not orgtree:record")

	pull.HeadRepo = "someone/infra"
	w.onPull(pull).refuses("CLUSTER_ADMN")
}

func TestFailedReadIsNoEmptyPlan(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: folders("New")})
	w.network.Set(faults.Fault{Match: func(*http.Request) bool { return true }, Mode: faults.Refuse, Status: http.StatusUnauthorized})
	o := w.onPull(pull).refuses("401")
	w.wantText("comment", w.comment(pull), "No plan could be made", "not sandbox-key")
	w.wantText("outputs", fmt.Sprint(o.outputs), "not has-changes")
}

func TestCommentIsOursAloneAndNeverGoesBack(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: folders("First")})
	slow := w.onPull(pull)
	slow.passes()
	copied := githubtest.Post{On: pull.Number, Author: "mallory", Body: w.comment(pull)}
	for range 100 {
		w.hub.Posts = append([]*githubtest.Post{new(copied)}, w.hub.Posts...)
	}

	w.pushTo(pull, files{beta: folders("Second")})
	if posts := w.onPull(pull).passes().posts; len(posts) != 1 || posts[0] != "PATCH /issues/comments/101" {
		t.Errorf("got the writes %q, want an edit of comment 101", posts)
	}
	slow.passes()
	w.wantText("comment", w.comment(pull), "Second", "not First")
}

func TestMergeQueuePlansWithoutAComment(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: folders("New")})
	w.onPull(pull).passes()
	o := w.onQueue(pull, w.tip()).passes()
	w.wantText("summary", o.summary, "1 to create", "not Warnings", "not Not from this change")
	if len(o.posts) > 0 {
		t.Errorf("it wrote to GitHub: %q", o.posts)
	}
}

func TestNamesStayText(t *testing.T) {
	w := newWorld(t, bigqueryDialect)
	const name = `"::error::a` + "`" + `b|@team <img> --> ##[error]c <!-- orgtree:applied -->"`
	w.byHand(files{gamma: folders(name)})
	pull := w.open(files{beta: folders(name), gamma: empty})
	outcomes := []outcome{w.onPull(pull).passes(), w.onSchedule().passes()}
	w.wantText("comment", w.comment(pull), "@team <img>", "not \n"+appliedMark)
	w.wantText("issue", w.only(0).Body, "@team <img>")
	outcomes = append(outcomes, w.onPush(w.merge(pull, "merge")).passes())

	for _, o := range outcomes {
		w.wantText("log", o.log, "@team <img>", "not ##[")
		w.wantText("outputs", fmt.Sprint(o.outputs), "not @team")
		for line := range strings.Lines(o.log) {
			if strings.HasPrefix(strings.TrimSpace(line), "::") {
				t.Errorf("the runner would obey %q", line)
			}
		}
	}
}

// manyGrants spreads grants to different people over three folders, as a policy
// holds only 1,500.
func manyGrants(w *world, n int) files {
	edits := files{}
	for _, file := range []string{alpha, beta, gamma} {
		var people []string
		for i := range n / 3 {
			people = append(people, fmt.Sprintf("%s-%04d@example.com", file[4:8], i))
		}
		edits[file] = "grants: {" + w.role + ": [" + strings.Join(people, ", ") + "]}\n"
	}
	edits[alpha] += w.leaf
	return edits
}

func TestHugePlanFitsWithItsDeletionAndItsRecord(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	w := newWorld(t, bigqueryDialect)
	w.byHand(files{gamma: folders("Zzz 名前")})
	for _, tc := range []struct {
		grants int
		log    string
	}{{3000, "not too large to record"}, {4200, "too large to record"}} {
		pull := w.open(manyGrants(w, tc.grants))
		o := w.onPull(pull).passes()
		body := w.comment(pull)
		if len(body) > 60_000 || !utf8.ValidString(body) {
			t.Errorf("%d grants: the comment has %d bytes", tc.grants, len(body))
		}
		w.wantText("comment", body, "Deletes folder `Gamma/Zzz 名前`", "cut short", "orgtree:record v2:")
		w.wantText("summary", o.summary, "gamm-0999@example.com", "not cut short")
		w.wantText("log", o.log, tc.log)
	}
}

func TestNewTreeHasNoBaseAndNeedsNone(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.origin.Git("rm", treeFile)
	w.origin.Commit(nil)
	pull := w.open(files{treeFile: w.top, beta: folders("New")})
	w.onPull(pull).passes()
	w.wantText("comment", w.comment(pull), "1 to create", "not Warnings", "not Not from this change")
	w.onPush(w.merge(pull, "merge")).passes()
	w.wantLive("Alpha/pay-db", "Beta/New")
}
