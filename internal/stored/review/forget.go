package review

import (
	"iter"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
)

// forgetMadeUpIDs blanks the made-up ids in a plan, and writes "ID" where its
// text has one, so that none is shown, pasted into a tree or recorded.
func forgetMadeUpIDs(plan *reconcile.Plan) {
	for _, node := range plan.Live.Root.All() {
		blank(&node.ID)
	}
	for i := range plan.Live.Accounts {
		blank(&plan.Live.Accounts[i].ID)
	}
	for name, account := range plan.Accounts {
		blank(&account.ID)
		plan.Accounts[name] = account
	}
	for c := range changesAndSteps(plan) {
		blank(&c.ID, &c.Parent.ID, &c.PrincipalID)
		// A holding folder's name has an id in it.
		mask(&c.Path, &c.From, &c.Parent.Path)
		mask(&c.Name, &c.Reason)
	}
	for i := range plan.Access {
		blank(&plan.Access[i].ID, &plan.Access[i].PrincipalID)
	}
	for i := range plan.Interruptions {
		blank(&plan.Interruptions[i].ID, &plan.Interruptions[i].PrincipalID)
	}
	for i := range plan.Unlisted {
		blank(&plan.Unlisted[i].ID)
	}
	for _, messages := range [][]string{plan.Warnings, plan.Blocked} {
		for i := range messages {
			mask(&messages[i])
		}
	}
}

func changesAndSteps(plan *reconcile.Plan) iter.Seq[*diff.Change] {
	return func(yield func(*diff.Change) bool) {
		for i := range plan.Changes {
			if !yield(&plan.Changes[i]) {
				return
			}
		}
		for i := range plan.Steps {
			if !yield(&plan.Steps[i].Change) {
				return
			}
		}
	}
}

func blank(ids ...*string) {
	for _, id := range ids {
		if madeUpIDs.MatchString(*id) {
			*id = ""
		}
	}
}

func mask[T ~string](texts ...*T) {
	for _, text := range texts {
		*text = T(madeUpIDs.ReplaceAllString(string(*text), "ID"))
	}
}
