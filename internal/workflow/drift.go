package workflow

import (
	"context"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/audit"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Unlisted is the action of a finding that an apply would leave as it is.
const Unlisted schema.Action = "unlisted"

// Drift is all that differs between a tree and the live state.
type Drift struct {
	// Plan is what an apply would do about it.
	Plan     *reconcile.Plan
	Findings []Finding
	// Irreversible, if not nil, says what no apply can undo. Plan is then blocked.
	Irreversible error
}

// A Finding is one difference, given as the change that would undo it.
type Finding struct {
	diff.Change
	// By and At say who caused it and when, if that is known beyond doubt.
	By string    `json:"by,omitzero"`
	At time.Time `json:"at,omitzero"`
}

// DetectDrift reads the live state and compares tree with it.
func DetectDrift(ctx context.Context, reader reconcile.Reader, tree *schema.Tree) (*Drift, error) {
	live, err := Read(ctx, reader, tree)
	if err != nil {
		return nil, err
	}
	return DriftAgainst(ctx, reader, tree, live)
}

// DriftAgainst compares tree with what reader has read already, and asks
// reader only who caused the drift.
func DriftAgainst(ctx context.Context, reader reconcile.Reader, tree *schema.Tree, live *schema.Live) (*Drift, error) {
	d, err := diff.Compare(tree, live)
	if d == nil {
		return nil, err
	}
	plan := &reconcile.Plan{Diff: *d}
	if err == nil {
		plan = reconcile.Order(d)
	}
	drift := &Drift{Plan: plan, Irreversible: err}
	for _, change := range plan.Changes {
		drift.Findings = append(drift.Findings, Finding{Change: change})
	}
	for _, ref := range plan.Unlisted {
		drift.Findings = append(drift.Findings, Finding{Change: diff.Change{Action: Unlisted, Ref: ref, Reason: "not in the tree"}})
	}
	for _, o := range plan.Objects {
		if o.Temporary {
			leftover := diff.Change{Action: schema.ActionDelete, Ref: o.Ref(), Reason: "left by an interrupted apply"}
			drift.Findings = append(drift.Findings, Finding{Change: leftover})
		}
	}
	if log, ok := reader.(audit.Log); ok && len(drift.Findings) > 0 {
		drift.attribute(ctx, log)
	}
	return drift, nil
}

// attribute is a courtesy: drift is drift, even if the log cannot be read.
func (d *Drift) attribute(ctx context.Context, log audit.Log) {
	changes := make([]diff.Change, len(d.Findings))
	for i, finding := range d.Findings {
		changes[i] = finding.Change
	}
	authors, err := log.Authors(ctx, changes)
	if err != nil {
		d.Plan.Warnings = append(d.Plan.Warnings, "the audit log could not be read, so no change has an author: "+err.Error())
		return
	}
	for i, author := range authors {
		d.Findings[i].By, d.Findings[i].At = string(author.Principal), author.At
	}
}
