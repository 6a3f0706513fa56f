package workflow

import (
	"bytes"
	"fmt"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// IsNew reports whether head has no forerunner in base, which may be nil.
func IsNew(head, base *schema.Tree) bool {
	return base == nil || head.Rules.Backend != base.Rules.Backend || head.Project != base.Project || head.Location != base.Location
}

// MeanTheSame reports whether two trees differ at most in comments, order,
// spelling and how they are split into files.
func MeanTheSame(a, b *schema.Tree) bool {
	if a == nil || b == nil {
		return false
	}
	textA, errA := schema.Marshal(a)
	textB, errB := schema.Marshal(b)
	return errA == nil && errB == nil && bytes.Equal(textA, textB)
}

// MarkOrigins sets the Origin of each step: drift if base, compared with the
// same live state, asks for that change too. A nil base means that the tree is
// new. The plan must have been made by [Plan] with that base.
//
// After an error the plan is as it was, and still sound.
func MarkOrigins(plan *reconcile.Plan, base *schema.Tree) error {
	var pending review.Record
	if !IsNew(plan.Desired, base) {
		// The base may well have mistakes: a pull request often mends a tree
		// that names someone or something now gone.
		d, err := diff.CompareWith(base, plan.Live, diff.Options{BestEffort: true})
		if d == nil {
			// Only the text is kept: these are not mistakes for the author to mend.
			return fmt.Errorf("the base tree does not fit the live state: %s", err.Error())
		}
		pending = review.OfChanges(d)
	}

	origins := map[topic]reconcile.Origin{}
	overall := reconcile.OriginDrift
	for _, change := range plan.Changes {
		origin := reconcile.OriginDrift
		if !pending.Covers(plan.Desired, change) {
			origin, overall = reconcile.OriginChange, reconcile.OriginChange
		}
		origins[topicOf(change)] = origin
	}
	for i, step := range plan.Steps {
		origin, ok := origins[topicOf(step.Change)]
		if !ok {
			origin = overall // it only makes way
		}
		plan.Steps[i].Origin = origin
	}
	return nil
}

// A topic is what a change has in common with the steps that carry it out.
type topic struct {
	object    diff.Ref
	action    schema.Action
	role      string
	principal schema.Principal
	// setting tells apart the updates of one cluster, which has one for each separate setting.
	setting string
}

func topicOf(c diff.Change) topic {
	t := topic{c.Ref, c.Action, c.Role, c.Principal, ""}
	if updates := c.Identity().Updates; len(updates) > 0 && c.Action != schema.ActionCreate {
		t.setting = updates[0].Key
	}
	if c.ID != "" {
		t.object.Path = ""
	}
	switch c.Action {
	case schema.ActionCreate, schema.ActionRename, schema.ActionDelete:
		t.action = schema.ActionMove // any of them may take several steps, by way of another place
	}
	return t
}
