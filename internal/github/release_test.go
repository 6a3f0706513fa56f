package github_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/testing/githubtest"
)

func (w *world) read(file string) string {
	w.Helper()
	text, err := os.ReadFile(file)
	w.check(err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// The first release wrote the samples for exactly these stories. They are never regenerated.
var (
	sampleEdit  = files{alpha: empty, beta: "folders:\n  New:\n    clusters: {pay-db: {}}\n    grants: {CLUSTER_DEVELOPER: ann@example.com}\n"}
	sampleDrift = files{gamma: folders("Handmade")}
)

func TestPlanCommentOfTheFirstReleaseIsHonoured(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.hub.Denied = []string{"checks", "issues"} // as in that release's workflows
	pull := w.open(sampleEdit)
	sample := w.read("testdata/first-release/plan-comment.md")
	w.hub.Posts = append(w.hub.Posts, &githubtest.Post{On: pull.Number, Author: githubtest.Bot, Body: sample})

	w.wantText("log", w.onPush(w.merge(pull, "squash")).passes().log, "not ::warning")
	w.wantLive("Beta/New", "Beta/New/pay-db", "Beta/New:ann")
	_, shown, _ := strings.Cut(sample, "<!-- orgtree:reviewed -->")
	w.wantText("comment", w.comment(pull), appliedMark, "**Applied**", shown)
}

func TestIssueOfTheFirstReleaseIsKeptWithoutNews(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	w.byHand(sampleDrift)
	w.hub.Posts = append(w.hub.Posts, &githubtest.Post{
		Author: githubtest.Bot, State: "open", Labels: []string{"orgtree-drift"}, Body: w.read("testdata/first-release/drift-issue.md"),
	})
	w.wantIssue(w.onSchedule(), 1, "open")
	w.wantIssue(w.onSchedule(), 0, "open")
	w.wantNews(w.hub.Number(w.only(0)))
}

func TestSetUpPageAndExamplesAgree(t *testing.T) {
	w := newLongWorld(t, cockroachDialect)
	page := w.read("../../docs/action.md")
	// as gives the token no more than an example workflow asks for.
	as := func(name string, j *job) {
		text := w.read("../../examples/workflows/" + name + ".yml")
		for _, match := range regexp.MustCompile(`(?:secrets\.|vars\.|environment: )([\w-]+)`).FindAllStringSubmatch(text, -1) {
			w.wantText("the page, for "+name, page, "`"+match[1]+"`")
		}
		var workflow struct{ Permissions map[string]string }
		w.check(yaml.Unmarshal([]byte(text), &workflow))
		w.hub.Denied = nil
		for _, permission := range []string{"checks", "issues"} {
			if workflow.Permissions[permission] == "" {
				w.hub.Denied = append(w.hub.Denied, permission)
			}
		}
		w.wantText(name, j.passes().log, "not ::warning", "not permission")
	}
	w.origin.Commit(files{gamma: folders("Accepted")})
	as("drift", w.onSchedule())
	pull := w.openFromFork(files{gamma: empty, beta: folders("New")})
	as("plan", w.onPull(pull))
	as("plan", w.onQueue(pull, w.tip()))
	as("apply", w.onPush(w.merge(pull, "squash")))
	if state := w.only(0).State; state != "closed" {
		t.Errorf("after a clean apply the issue is %s", state)
	}
}
