package github_test

import "testing"

func TestAPlanIsPricedOnlyOnRequest(t *testing.T) {
	w := newWorld(t, cockroachDialect)
	pull := w.open(files{alpha: empty, beta: w.leaf})
	plan := w.onPull(pull)
	plan.passes()
	w.wantText("comment", w.comment(pull), "1 to move", "not USD")

	plan.Cost = true
	plan.passes()
	w.wantText("comment", w.comment(pull), "USD", "shifts from Alpha to Beta")
	w.onPush(w.merge(pull, "merge")).passes()
	w.wantLive("Beta/pay-db")
}
