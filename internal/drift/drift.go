// Package drift lists how a live state differs from a tree: what an apply would
// change, and what it would leave as it is. It is pure.
package drift

import (
	"time"

	"github.com/orgtree/orgtree/diff"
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
	// By and At say who caused it and when, if that is known beyond doubt.
	By string    `json:"by,omitzero"`
	At time.Time `json:"at,omitzero"`
}

// Find compares tree with live.
func Find(tree *schema.Tree, live *schema.Live) (*Report, error) {
	d, err := diff.Compare(tree, live)
	if d == nil {
		return nil, err
	}
	r := &Report{Plan: &reconcile.Plan{Diff: *d}, EndingSoon: endingSoon(d), Irreversible: err}
	if err == nil {
		r.Plan = reconcile.Order(d)
	}
	for _, change := range d.Changes {
		r.Differences = append(r.Differences, Difference{Change: change})
	}
	r.Differences = append(r.Differences, liveBreaches(d)...)
	for _, f := range d.FindingsOf(schema.SeverityDrift) {
		if f.Code == schema.CodeRuleBroken {
			continue
		}
		change := diff.Change{Action: schema.Action(f.Code), Ref: f.Object, Reason: f.Message, Role: f.Role, Principal: f.Principal}
		if f.Code == schema.CodeUnlisted {
			change.Reason = "not in the tree"
		}
		r.Differences = append(r.Differences, Difference{Change: change, Code: f.Code, Pos: f.Pos})
	}
	for _, o := range d.Objects {
		if o.Temporary {
			leftover := diff.Change{Action: schema.ActionDelete, Ref: o.Ref(), Reason: "left by an interrupted apply"}
			r.Differences = append(r.Differences, Difference{Change: leftover})
		}
	}
	return r, nil
}
