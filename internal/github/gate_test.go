package github_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/orgtree/orgtree/internal/github"
	"github.com/orgtree/orgtree/internal/testing/githubtest"
)

const unreviewed = "beyond what was reviewed"

var readme = files{"README.md": "Not about the tree.\n"}

func TestPullRequestThatLeavesTheTreeAloneReviewsNothing(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.origin.Commit(files{beta: w.grant("bob")})
	pull := w.open(readme)
	o := w.onPull(pull).passes()
	if o.calls > 0 || len(o.posts) > 0 || o.outputs["has-changes"] != "false" || o.outputs["changes"] != "0" {
		t.Errorf("it did not pass at once: %+v", o)
	}
	w.onPush(w.merge(pull, "squash")).refuses(unreviewed)

	// Nor is it held up by mistakes that are not its own.
	w.origin.Commit(files{beta: "grants: 7\n"})
	w.wantText("summary", w.onPull(w.open(files{"org/notes.txt": "\n"})).passes().summary, "Nothing to plan")

	misnamed := w.onPull(w.open(files{"org/notes.txt": "\n"}))
	with("org/orgtree.yml", misnamed).refuses("orgtree.yml")
	with("org", misnamed).refuses("it is a folder")
}

func TestTreeThatAnEarlierStepWritesIsAlwaysPlanned(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	generate := func(j *job) *job {
		w.check(os.WriteFile(j.workspace+"/"+beta, []byte(folders("Generated")), 0o644))
		return j
	}
	pull := w.open(files{"generator.cue": "Generated\n"})
	generate(w.onPull(pull)).passes()
	generate(w.onPush(w.merge(pull, "squash"))).passes()
	w.wantLive("Alpha/pay-db", "Beta/Generated")
}

func TestPlanDoesNotOutliveItsEdit(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		then files
		why  string
	}{
		"the whole edit is taken out": {files{beta: empty, "README.md": "\n"}, "no pull request that changes this tree"},
		"the edit is replaced":        {files{beta: "{} # just a comment\n"}, "the tree had changed by"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, cockroachDialect)
			pull := w.open(files{beta: w.grant("bob")})
			w.onPull(pull).passes()
			w.wantText("comment", w.comment(pull), "Commit `"+pull.Head[:7]+"`")
			w.pushTo(pull, tc.then) // which starts no run
			w.merge(pull, "rebase")
			w.wantText("log", w.onPush(w.origin.Commit(files{beta: w.grant("bob")})).refuses(unreviewed).log, tc.why)
		})
	}
	t.Run("the edit is reverted after the merge", func(t *testing.T) {
		w := newWorld(t, cockroachDialect)
		pull := w.open(files{beta: w.grant("bob")})
		w.onPull(pull).passes()
		w.merge(pull, "merge")
		w.origin.Commit(files{beta: empty})
		w.onPush(w.origin.Commit(files{beta: w.grant("bob")})).refuses(unreviewed)
	})
	t.Run("a run withdraws it", func(t *testing.T) {
		w := newWorld(t, cockroachDialect)
		pull := w.open(files{beta: w.grant("bob")})
		w.onPull(pull).passes()
		w.pushTo(pull, files{beta: empty})
		w.onPull(pull).passes()
		w.wantText("comment", w.comment(pull), "Nothing to plan", "not orgtree:record", "not bob@")
	})
}

func TestPlanStillCountsAfterAPushThatLeavesTheTreesMeaning(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	pull := w.open(files{beta: w.grant("bob")})
	w.onPull(pull).passes()
	w.pushTo(pull, files{beta: "# Bob is on call.\n" + w.grant("bob")})
	w.onPush(w.merge(pull, "squash")).passes()
	w.wantLive("Alpha/pay-db", "Beta:bob")
}

func TestDirectPushIsReviewedByALaterPullRequest(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	o := w.onPush(w.origin.Commit(files{beta: w.grant("bob")})).refuses(unreviewed)
	if o.waited != time.Minute {
		t.Errorf("it waited %v for a pull request to show up, want a minute", o.waited)
	}
	w.wantInOrder(o.summary, "names no pull request", "undo that by hand", "open a pull request", "last resort", o.outputs["digest"])

	pull := w.open(files{gamma: "{} # Review Bob's grant.\n"})
	w.onPull(pull).passes()
	w.wantText("comment", w.comment(pull), "Not from this change", "bob@example.com")
	w.onPush(w.merge(pull, "merge")).passes()
	w.wantLive("Alpha/pay-db", "Beta:bob")
}

func TestNewPlanIsNotWrittenIntoAHiddenComment(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: folders("Harmless")})
	w.onPull(pull).passes()
	hidden := w.only(pull.Number)
	hidden.Hidden = true

	w.pushTo(pull, files{beta: w.grant("bob")})
	w.onPull(pull).passes()
	w.wantText("hidden comment", hidden.Body, "a new one below", "not orgtree:record", "not bob@")
	w.wantText("new comment", w.comment(pull), "bob@example.com")
	w.onPush(w.merge(pull, "merge")).passes()
	w.wantLive("Alpha/pay-db", "Beta:bob")
}

func TestForkNeedsAPassedPlanOnTheHeadThatWasMerged(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.openFromFork(files{beta: folders("Harmless")})
	w.onPull(pull).passes()
	w.pushTo(pull, files{beta: w.grant("bob")})
	w.hub.Checks = append(w.hub.Checks, &githubtest.Check{Head: pull.Head, Conclusion: "success", Log: "::notice title=lint::All is well"})
	cancelled := w.onPull(pull)
	cancelled.passes()
	w.hub.Checks[len(w.hub.Checks)-1].Conclusion = "cancelled"

	push := w.onPush(w.merge(pull, "squash"))
	push.refuses(unreviewed)
	w.wantText("comment", w.comment(pull), "no plan passed on its last commit, "+pull.Head[:7])

	cancelled.passes() // too late for anyone to have read it
	push.refuses(unreviewed)

	w.hub.Denied = []string{"checks"}
	w.wantText("log", push.passes().log, `::warning::pull request #1 is taken to have shown its plan`, `"checks: read"`)
	w.wantText("comment", w.comment(pull), "**Applied**", w.role+" to bob@example.com on Beta")
}

func TestLaggingIndexLosesNoReview(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	const forEver = 1000
	for i, tc := range []struct {
		how               string
		indexLag, listLag int
		wantWait          time.Duration
	}{
		{"merge", forEver, 0, 0},
		{"squash", forEver, 0, 0},
		{"rebase", forEver, 0, 0},
		{"squash", 3, forEver, 14 * time.Second},
		{"rebase", forEver, 5, time.Minute},
	} {
		pull := w.open(files{beta: folders(fmt.Sprint("New", i))})
		w.pushTo(pull, files{gamma: folders(fmt.Sprint("New", i))})
		w.pushTo(pull, files{"README.md": fmt.Sprint(i)})
		w.onPull(pull).passes()
		pull.IndexLag, pull.ListLag = tc.indexLag, tc.listLag
		if o := w.onPush(w.merge(pull, tc.how)).passes(); o.waited != tc.wantWait {
			t.Errorf("%+v: it waited %v", tc, o.waited)
		}
		w.wantText(tc.how, w.comment(pull), appliedMark)
		pull.IndexLag, pull.ListLag = 0, 0
	}
}

// addUnrelated puts n empty commits on main, with one git process.
func (w *world) addUnrelated(n int) {
	const commit = "commit refs/heads/main\ncommitter Test <test@example.com> 1800000000 +0000\ndata 9\nUnrelated\n"
	importer := w.origin.Command("fast-import")
	importer.Stdin = strings.NewReader(commit + "from " + w.tip() + "\n" + strings.Repeat(commit, n-1))
	w.check(importer.Run())
}

func TestUnrelatedCommitsExpireNoReviewAndCostFewCalls(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	for how, file := range map[string]string{"merge": beta, "squash": gamma} {
		pull := w.open(files{file: folders("New")})
		w.onPull(pull).passes()
		w.merge(pull, how) // which starts no run
		w.addUnrelated(500)
	}
	w.sparse = true
	push, before := w.onPush(w.tip()), w.hub.Requests
	push.passes()
	w.wantLive("Alpha/pay-db", "Beta/New", "Gamma/New")
	if calls := w.hub.Requests - before; calls > 100 {
		t.Errorf("it called GitHub %d times", calls)
	}
}

func TestRunGoesOnIfTheTreeAtTheTipMeansTheSame(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{beta: folders("One", "Two")})
	w.onPull(pull).passes()
	push := w.onPush(w.merge(pull, "merge"))
	w.origin.Commit(files{beta: "# Tidied by a bot, which starts no run.\nfolders:\n  Two:\n  One:\n"})
	push.passes()
	w.wantLive("Alpha/pay-db", "Beta/One", "Beta/Two")
	w.wantText("comment", w.comment(pull), "**Applied**")
}

func TestSupersededRunSaysSoOnThePullRequest(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	first, second := w.open(files{beta: folders("One")}), w.open(files{gamma: folders("Two")})
	w.onPull(first).passes()
	w.onPull(second).passes()
	push := w.onPush(w.merge(first, "merge"))
	w.merge(second, "squash") // marked [skip ci]
	push.passes()
	push.passes()
	w.wantLive("Alpha/pay-db")
	w.wantNews(first.Number, "start the apply workflow by hand")

	byHand := w.onDispatch("")
	byHand.Mode = github.Apply
	byHand.passes()
	w.wantLive("Alpha/pay-db", "Beta/One", "Gamma/Two")
	w.wantNews(first.Number, "**Superseded.**", "**Applied**")
	w.wantNews(second.Number)
}

func TestMergeQueueFailsACombinedGain(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	w.origin.Commit(files{beta: "grants: {}\n\n\n\n# Contents\n"})
	grant := w.open(files{beta: w.grant("bob") + "\n\n\n# Contents\n"})
	move := w.openFromFork(files{alpha: empty, beta: "grants: {}\n\n\n\n# Contents\n" + w.leaf})
	other := w.open(files{gamma: folders("New")})
	for _, pull := range []*githubtest.Pull{grant, move, other} {
		w.onPull(pull).passes()
	}
	first := w.onQueue(grant, w.tip())
	first.passes()
	ahead := first.env["GITHUB_SHA"]

	w.wantText("summary", w.onQueue(other, ahead).passes().summary, "builds on", "not drift")
	w.onQueue(move, w.tip()).passes()
	o := w.onQueue(move, ahead).refuses("the apply would refuse it")
	w.wantText("summary", o.summary, "bob@example.com gains "+w.role+" on pay-db", "update its branch")
}

func TestRevertPlannedBeforeTheApplyShowsWhatItMayUndo(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	pull := w.open(files{beta: w.grant("bob")})
	w.onPull(pull).passes()
	push := w.onPush(w.merge(pull, "squash"))
	revert := w.open(files{beta: empty})
	w.onPull(revert).passes()
	w.wantInOrder(w.comment(revert), "No changes", "If the base is applied first", "revoke", "bob@example.com")

	push.passes()
	w.onPush(w.merge(revert, "squash")).passes()
	w.wantLive("Alpha/pay-db")
}

func TestAccessThatThePendingBaseTakesAwayIsShownAsAGain(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	w.byHand(files{alpha: w.leaf + w.grant("bob")})
	pull := w.open(files{alpha: empty, beta: w.leaf + w.grant("bob")})
	w.onPull(pull).passes()
	w.wantInOrder(w.comment(pull), "If the base is applied first", "bob@example.com gains "+w.role+" on pay-db")

	w.byHand(nil)
	w.onPush(w.merge(pull, "squash")).passes()
	w.wantLive("Beta/pay-db", "Beta:bob")
}

// The manual states this limit: a new object is known by its path.
func TestCreationInsideAFolderRenamedMeanwhileIsRefused(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	rename := w.open(files{treeFile: strings.Replace(w.top, "Beta: {", "Delta: {moved_from: Beta, ", 1)})
	create := w.open(files{beta: folders("New")})
	w.onPull(rename).passes()
	w.onPull(create).passes()
	w.onPush(w.merge(rename, "merge")).passes()
	w.wantText("log", w.onPush(w.merge(create, "merge")).refuses(unreviewed).log, "Delta/New")
}
