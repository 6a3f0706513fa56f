package github_test

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/github"
	"github.com/orgtree/orgtree/internal/testing/githubtest"
)

const appliedMark = "<!-- orgtree:applied -->"

var recordLine = regexp.MustCompile(`(?m)^<!-- orgtree:record .*$`)

func TestReviewedChangeIsAppliedHoweverItIsMerged(t *testing.T) {
	forBothBackends(t, func(w *world) {
		live := []string{"Alpha/pay-db"}
		for how, file := range map[string]string{"merge": alpha, "squash": beta, "rebase": gamma} {
			rest := map[string]string{alpha: w.leaf}[file]
			pull := w.open(files{file: rest + folders("First")})
			w.onPull(pull).passes()
			w.wantText(how, w.comment(pull), "1 to create", "First")

			w.pushTo(pull, files{file: rest + folders("Second") + w.grant("ann")})
			w.onPull(pull).passes()
			w.wantText(how, w.comment(pull), "1 to create, 1 to grant", "Second", "not First")

			o := w.onPush(w.merge(pull, how)).passes()
			w.wantText(how, w.comment(pull), appliedMark, "**Applied**", "in 2 steps", "1 to create, 1 to grant")
			w.wantText(how, o.outputs["applied"], "true")
			top := map[string]string{alpha: "Alpha", beta: "Beta", gamma: "Gamma"}[file]
			live = append(live, top+"/Second", top+":ann")
			w.wantLive(live...)
		}
	})
}

func TestTwoChangesThatCombineIntoAGain(t *testing.T) {
	t.Parallel()
	for _, origin := range []string{"branch", "fork"} {
		t.Run(origin, func(t *testing.T) {
			forBothBackends(t, func(w *world) {
				w.origin.Commit(files{beta: "grants: {}\n\n\n\n# Contents\n"})
				grant := w.open(files{beta: w.grant("bob") + "\n\n\n# Contents\n"})
				move := w.open(files{alpha: empty, beta: "grants: {}\n\n\n\n# Contents\n" + w.leaf})
				if origin == "fork" {
					move.HeadRepo, w.sparse = "someone/infra", true
				}
				for _, pull := range []*githubtest.Pull{grant, move} {
					w.wantText("summary", w.onPull(pull).passes().summary, "not | `pay-db` |")
				}
				w.onPush(w.merge(grant, "squash")).passes()
				w.onPush(w.merge(move, "squash")).refuses("beyond what was reviewed")
				w.wantText("comment", w.comment(move), "bob@example.com gains "+w.role+" on pay-db through Beta")
				w.wantLive("Alpha/pay-db", "Beta:bob")
			})
		})
	}
}

func TestLateDriftIsRefusedAndThenAppliedByDigest(t *testing.T) {
	forBothBackends(t, func(w *world) {
		pull := w.open(files{beta: folders("New")})
		w.onPull(pull).passes()
		record := recordLine.FindString(w.comment(pull))
		w.byHand(files{gamma: folders("Handmade")})

		o := w.onPush(w.merge(pull, "squash")).refuses("beyond what was reviewed")
		digest := o.outputs["digest"]
		w.wantText("comment", w.comment(pull), record, "**Not applied**", "Gamma/Handmade", digest, "not "+appliedMark)
		w.wantText("summary", o.summary, "1 to create, 1 to delete", "**Not reviewed**", digest)

		w.onDispatch(strings.Repeat("0", 32)).refuses("has changed since the given digest")
		w.onDispatch(" " + digest + "\n").passes()
		w.wantLive("Alpha/pay-db", "Beta/New")
		w.wantText("comment", w.comment(pull), appliedMark, "not Not applied")
	})
}

func TestRefusalLeavesTheRecordForARerun(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: folders("New")})
	w.onPull(pull).passes()
	w.byHand(files{gamma: folders("Handmade")})
	push := w.onPush(w.merge(pull, "merge"))
	push.refuses("beyond what was reviewed")

	// Nor may a re-run of the plan, now that nobody is reviewing, take the drift in.
	late := w.job("pull_request", "refs/pull/1/merge", w.tip(), map[string]any{"pull_request": pull.JSON()})
	late.passes()
	push.refuses("beyond what was reviewed")

	w.byHand(files{beta: empty})
	push.passes()
	w.wantLive("Alpha/pay-db", "Beta/New")
}

func TestHalfFinishedApplyIsRerun(t *testing.T) {
	forBothBackends(t, func(w *world) {
		pull := w.open(files{alpha: empty, beta: "folders:\n  New:\n    " + w.leaf + "    " + w.grant("ann")})
		w.onPull(pull).passes()
		push := w.onPush(w.merge(pull, "merge"))
		w.network.Set(faults.Fault{Nth: 2, Mode: faults.Refuse})
		if o := push.run(w.Context()); o.err == nil || o.outputs["applied"] != "false" {
			w.Fatalf("the apply did not fail: %v", o)
		}
		w.wantText("comment", w.comment(pull), "failed", "**Failed**", "not "+appliedMark)
		push.passes()
		w.wantLive("Beta/New", "Beta/New/pay-db", "Beta/New:ann")
	})
}

func TestCancelledApplyStillReports(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: "folders: {Outer: {folders: {Inner: {}}}}\n"})
	w.onPull(pull).passes()
	push := w.onPush(w.merge(pull, "merge"))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	w.network.Set(faults.Fault{Nth: 1, Hook: cancel})
	push.run(ctx)
	w.wantText("comment", w.comment(pull), "<!-- orgtree:plan org%2Forgtree.yaml -->\n", "interrupted with 1 of 2 steps done", "1 step never ran")
	push.passes()
	w.wantLive("Alpha/pay-db", "Beta/Outer", "Beta/Outer/Inner")
}

func TestOldCommitIsSuperseded(t *testing.T) {
	forBothBackends(t, func(w *world) {
		var pushes []*job
		for _, body := range []string{w.grant("ann"), empty} {
			pull := w.open(files{beta: body})
			w.onPull(pull).passes()
			pushes = append(pushes, w.onPush(w.merge(pull, "squash")))
			pushes[len(pushes)-1].passes()
		}
		o := pushes[0].passes()
		w.wantText("summary", o.summary, "Superseded")
		if o.calls > 0 || len(o.posts) > 0 || o.outputs["applied"] != "false" {
			w.Errorf("the old run did something: %+v", o)
		}
		w.wantLive("Alpha/pay-db")
	})
}

func TestOvertakenRunsAreMadeUpFor(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	first, second := w.open(files{beta: folders("One")}), w.open(files{gamma: folders("Two")})
	w.onPull(first).passes()
	w.onPull(second).passes()
	w.merge(first, "rebase") // its run is cancelled while it waits
	w.sparse = true
	push := w.onPush(w.merge(second, "merge"))
	w.origin.Commit(files{"README.md": "a newer tip with the same tree"})

	push.passes()
	w.wantLive("Alpha/pay-db", "Beta/One", "Gamma/Two")
	w.wantText("comment", w.comment(first), appliedMark)
}

func TestReviewsExpire(t *testing.T) {
	t.Parallel()
	t.Run("once applied", func(t *testing.T) {
		w := newWorld(t, cockroachDialect)
		pull := w.open(files{beta: w.grant("ann")})
		w.onPull(pull).passes()
		push := w.onPush(w.merge(pull, "merge"))
		push.passes()
		w.byHand(files{beta: empty})
		push.refuses("beyond what was reviewed")
	})
	t.Run("after twenty changes to the tree", func(t *testing.T) {
		w := newWorld(t, cockroachDialect)
		pull := w.open(files{beta: w.grant("ann")})
		w.onPull(pull).passes()
		w.merge(pull, "merge")
		for i := range 20 {
			w.origin.Commit(files{gamma: fmt.Sprintf("{} # %d\n", i)})
		}
		w.onPush(w.tip()).refuses("beyond what was reviewed")
		w.origin.Git("reset", "--hard", "HEAD~")
		w.onPush(w.tip()).passes()
	})
}

func TestOnlyOurCommentOnAMergedPullRequestIsAReview(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: w.grant("bob")})
	w.onPull(pull).passes()

	w.origin.Git("merge", "--ff-only", pull.Head)
	w.wantText("direct push", w.onPush(w.tip()).refuses("beyond what was reviewed").log, "no pull request")

	pull.Merged = []string{pull.Head}
	w.only(pull.Number).Author = "mallory"
	w.wantText("a copy", w.onPush(w.tip()).refuses("beyond what was reviewed").log, "has no plan comment")
}

func TestForkIsPlannedOfflineAndAppliedOnMerge(t *testing.T) {
	forBothBackends(t, func(w *world) {
		for _, tc := range []struct {
			how, body string
			isBot     bool
			want      []string
		}{
			{"rebase", folders("New") + w.grant("bob"), false, []string{"Beta/New", "Beta:bob"}},
			{"squash", folders("New"), true, []string{"Beta/New"}},
		} {
			pull := w.openFromFork(files{beta: tc.body})
			w.pushTo(pull, files{"README.md": tc.how})
			if tc.isBot {
				pull.HeadRepo, pull.Author = githubtest.Repository, "dependabot[bot]"
			}
			o := w.onPull(pull).passes()
			w.wantText("summary", o.summary, "offline plan", "The live service was not read", "bob@example.com")
			if o.calls > 0 || len(o.posts) > 0 || o.outputs["has-changes"] != "true" {
				w.Errorf("the offline plan went wrong: %+v", o)
			}
			w.onPush(w.merge(pull, tc.how)).passes()
			w.wantLive(append(tc.want, "Alpha/pay-db")...)
			w.wantText("comment", w.comment(pull), appliedMark, "**Applied**")
		}
	})
}

func TestOfflinePlanIsAReviewWithoutAKey(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{alpha: w.leaf + w.grant("bob")})
	plan := w.onPull(pull)
	plan.Offline = true
	if o := plan.passes(); o.calls > 0 {
		t.Errorf("the service was called %d times", o.calls)
	}
	w.wantText("comment", w.comment(pull), "offline plan")
	w.onPush(w.merge(pull, "merge")).passes()
	w.wantLive("Alpha/pay-db", "Alpha:bob")
}

func TestApplyWritesNothingIfItCannotReport(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: folders("New")})
	w.onPull(pull).passes()
	push := w.onPush(w.merge(pull, "merge"))

	push.env["GITHUB_TOKEN"] = githubtest.ReadOnlyToken
	push.refuses("pull-requests: write")

	push.env["GITHUB_TOKEN"] = githubtest.Token
	w.hub.Intercept = failing("/git/ref/")
	push.refuses("finding the tip")
}

func failing(part string) func(http.ResponseWriter, *http.Request) bool {
	return func(w http.ResponseWriter, r *http.Request) bool {
		if strings.Contains(r.URL.Path, part) {
			w.WriteHeader(http.StatusBadRequest)
		}
		return strings.Contains(r.URL.Path, part)
	}
}

func TestOnlyTheDefaultBranchIsApplied(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.origin.Commit(files{beta: folders("New")})
	j := w.onDispatch("")
	digest := j.passes().outputs["digest"]
	for _, tc := range []struct {
		event, ref, digest string
		mode               github.Mode
		why                string
	}{
		{"workflow_dispatch", "refs/heads/topic", digest, "", "only the default branch"},
		{"push", "refs/tags/main", "", github.Apply, "only the default branch"},
		{"push", "refs/heads/main", digest, "", "by hand"},
		{"pull_request", "refs/heads/main", "", github.Apply, "not on pull_request"},
		{"schedule", "refs/heads/main", "", github.Apply, "not on schedule"},
		{"pull_request_target", "refs/heads/main", "", "", "use pull_request"},
		{"push", "refs/heads/main", "", "aply", "unknown mode"},
	} {
		j.env["GITHUB_EVENT_NAME"], j.env["GITHUB_REF"], j.Digest, j.Mode = tc.event, tc.ref, tc.digest, tc.mode
		j.refuses(tc.why)
	}
	j.env["GITHUB_REF"], j.Mode = "refs/heads/topic", ""
	w.wantText("a push to another branch", j.passes().summary, "1 to create")
	w.wantLive("Alpha/pay-db")
}
