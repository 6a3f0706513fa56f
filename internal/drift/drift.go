// Package drift lists how a live state differs from a tree: what an apply would
// change, and what it would leave as it is. It is pure.
package drift

import (
	"slices"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/access/states"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A Report is all that differs between a tree and the live state.
type Report struct {
	// Plan is what an apply would do about it.
	Plan        *reconcile.Plan
	Differences []Difference
	// EndingSoon are the grants that end within a week.
	EndingSoon []Ending
	// Irreversible, if not nil, says what no apply can undo. Plan is then blocked.
	Irreversible error
}

// A Difference is given as the change that would undo it. One that no apply
// undoes comes from a finding: its code is then the action too, and its message
// the reason.
type Difference struct {
	diff.Change
	Code schema.Code     `json:"code,omitzero"`
	Pos  schema.Position `json:"position,omitzero"`
	// Gained and Lost are the rights on the object that were gained or lost when
	// it was moved or made by hand.
	Gained []diff.Right `json:"gained,omitzero"`
	Lost   []diff.Right `json:"lost,omitzero"`
	// By and At say who caused it and when, if that is known beyond doubt.
	By string    `json:"by,omitzero"`
	At time.Time `json:"at,omitzero"`
}

// IsDifference reports whether a finding is listed among the differences. That
// goes for a name that no longer fits the live state too, although it blocks a plan.
func IsDifference(f schema.Finding) bool {
	return f.Severity == schema.SeverityDrift ||
		f.Severity == schema.SeverityBlocked && (f.Code == schema.CodeUnknownPrincipal || f.Code == schema.CodeAmbiguous)
}

// Find compares tree with live. It fails only if they are about different
// organizations: no one difference hides the others.
func Find(tree *schema.Tree, live *schema.Live) (*Report, error) {
	d, err := diff.CompareWith(tree, live, diff.Options{BestEffort: true})
	if d == nil {
		return nil, err
	}
	r := &Report{Plan: &reconcile.Plan{Diff: *d}, EndingSoon: endingSoon(d), Irreversible: err}
	if err == nil {
		r.Plan = reconcile.Order(d)
	}
	r.Differences = slices.Concat(fromChanges(d), liveBreaches(d), fromFindings(d))
	for _, o := range d.Objects {
		if o.Temporary {
			leftover := diff.Change{Action: schema.ActionDelete, Ref: o.Ref(), Reason: "left by an interrupted apply"}
			r.Differences = append(r.Differences, Difference{Change: leftover})
		}
	}
	return r, nil
}

func fromChanges(d *diff.Diff) (differences []Difference) {
	departed := map[schema.Principal]bool{}
	for _, f := range d.Findings {
		if f.Code == schema.CodeUnknownPrincipal {
			departed[f.Principal] = true
		}
	}
	objects := map[diff.Ref]*diff.Object{}
	for _, o := range d.Objects {
		objects[o.Ref()] = o
	}
	for _, change := range d.Changes {
		difference := Difference{Change: change}
		switch o := objects[change.Ref]; {
		case change.Action == schema.ActionGrant && departed[change.Principal]:
			continue // that they have left says it all
		case (change.Action == schema.ActionUpdate || change.Action == schema.ActionAllow) && o.Live == nil:
			continue // a missing cluster has no settings that could differ
		case change.Action == schema.ActionMove:
			difference.Gained, difference.Lost = inheritedOnly(o, states.Before, states.After), inheritedOnly(o, states.After, states.Before)
		case change.Action == schema.ActionDelete:
			difference.Gained = o.Before.Rights
		}
		differences = append(differences, difference)
	}
	return differences
}

func fromFindings(d *diff.Diff) (differences []Difference) {
	told := map[string]bool{} // a name is in doubt on each line that has it
	for _, f := range d.Findings {
		if !IsDifference(f) || f.Code == schema.CodeRuleBroken || f.Severity == schema.SeverityBlocked && told[f.Message] {
			continue
		}
		told[f.Message] = true
		change := diff.Change{Action: schema.Action(f.Code), Ref: f.Object, Reason: f.Message, Role: f.Role, Principal: f.Principal}
		if f.Code == schema.CodeUnlisted {
			change.Reason = "not in the tree"
		}
		differences = append(differences, Difference{Change: change, Code: f.Code, Pos: f.Pos})
	}
	return differences
}

// inheritedOnly returns the rights that o has here and not there because its
// ancestors differ. A grant that differs on a common ancestor is drift of its own.
func inheritedOnly(o *diff.Object, here, there states.Tree) (rights []diff.Right) {
	for ancestor := range here.Lineage(o) {
		if there.Contains(ancestor, o) {
			continue
		}
		for _, right := range here.Granted(ancestor) {
			if !there.Holds(o, right) {
				rights = append(rights, right)
			}
		}
	}
	return access.Sort(rights)
}
