package github_test

import (
	"testing"
	"time"

	"github.com/orgtree/orgtree/internal/github"
)

// on stops the job's clock at noon on a day of January 2027.
func (j *job) on(day int) *job {
	j.Clock = func() time.Time { return time.Date(2027, 1, day, 12, 0, 0, 0, time.UTC) }
	return j
}

func (w *world) onExpiry(day int) *job {
	j := w.onSchedule().on(day)
	j.Mode = github.Expire
	return j
}

func (d dialect) grantUntil(who, date string) string {
	return "grants: {" + d.role + ": {who: " + who + "@example.com, until: " + date + "}}\n"
}

func TestAnOnCallGrantIsMadeExtendedAndExpires(t *testing.T) {
	forBothBackends(t, func(w *world) {
		made := w.open(files{alpha: w.leaf + w.grantUntil("ann", "2027-01-08")})
		w.onPull(made).on(1).passes()
		w.wantText("comment", w.comment(made), "until 2027-01-08")
		w.onPush(w.merge(made, "squash")).on(1).passes()
		w.wantLive("Alpha/pay-db", "Alpha:ann")

		// The extension is reviewed in time, but the grant expires before the merge.
		extended := w.open(files{alpha: w.leaf + w.grantUntil("ann", "2027-01-16")})
		w.onPull(extended).on(7).passes()
		w.wantText("comment", w.comment(extended), "**Extends 1 grant. Nothing needs to be written.**", "from 2027-01-08 to 2027-01-16")
		stale := w.onExpiry(9)
		w.byHand(files{alpha: w.leaf + w.grant("ann"), beta: w.grant("bob")})
		o := w.onExpiry(9).passes()
		w.wantText("summary", o.summary, "**Revoked 1 expired grant.**")
		w.wantLive("Alpha/pay-db", "Beta:bob")

		w.byHand(files{alpha: w.leaf})
		w.onPush(w.merge(extended, "merge")).on(9).passes()
		w.wantText("log", stale.passes().log, "superseded")
		w.wantLive("Alpha/pay-db", "Alpha:ann")

		// One grant expires between review and merge, and another is overdue by then.
		late := w.open(files{beta: w.grantUntil("bob", "2027-01-16") + folders("Reports")})
		w.onPull(late).on(15).passes()
		w.onPush(w.merge(late, "rebase")).on(17).passes()
		w.wantLive("Alpha/pay-db", "Beta/Reports")

		elsewhere := w.job("workflow_dispatch", "refs/heads/topic", w.tip(), nil)
		elsewhere.Mode = github.Expire
		elsewhere.refuses("only the default branch")
	})
}

func TestAPullRequestThatBreaksOrLiftsARule(t *testing.T) {
	forBothBackends(t, func(w *world) {
		const rule = "rules: {no-bob: {why: Bob audits this., never: bob@example.com}}\n"
		leaf := w.leaf[:len(w.leaf)-len("}}\n")]
		if w.dialect == bigqueryDialect {
			leaf += ", "
		}
		leaf += "grants: {" + w.role + ": bob@example.com}}}\n"
		w.origin.Commit(files{alpha: leaf, beta: rule})
		w.byHand(nil)

		moves := w.open(files{alpha: empty, beta: rule + leaf})
		o := w.onPull(moves).refuses("no-bob")
		w.wantText("log", o.log, "::error file=org/beta.yaml,line=2,")
		w.wantText("comment", w.comment(moves), "**Blocked. Breaks 1 rule.", "Bob audits this.")

		lifts := w.openFromFork(files{beta: empty})
		w.wantText("summary", w.onPull(lifts).passes().summary, "**Removes 1 rule. Nothing needs to be written.**")
	})
}
