package review

import (
	"errors"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// isNew reports whether head has no forerunner in base, which may be nil.
func isNew(head, base *schema.Tree) bool { return base == nil || newScope(head) != newScope(base) }

// MarkOrigins sets the Origin of each step: drift if base, compared with the
// same live state, asks for that change too. A nil base means that the tree is
// new. The live state must have been read through [Reader].
//
// After an error the plan is as it was, and still sound.
func MarkOrigins(plan *reconcile.Plan, base *schema.Tree) error {
	s := newScope(plan.Desired)
	var pending Record
	if !isNew(plan.Desired, base) {
		d, err := compareLeniently(base, plan.Live)
		if err != nil {
			// Only the text is kept: these are not mistakes for the author to mend.
			return fmt.Errorf("the base tree does not fit the live state: %s", err.Error())
		}
		pending = s.recordChanges(d.Changes)
	}

	origins := map[topic]reconcile.Origin{}
	overall := reconcile.OriginDrift
	for _, change := range plan.Changes {
		origin := reconcile.OriginDrift
		if !pending.covers(s.claims(change)...) {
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
}

func topicOf(c diff.Change) topic {
	t := topic{c.Ref, c.Action, c.Role, c.Principal}
	if c.ID != "" {
		t.object.Path = ""
	}
	switch c.Action {
	case schema.ActionCreate, schema.ActionRename, schema.ActionDelete:
		t.action = schema.ActionMove // any of them may take several steps, by way of another place
	}
	return t
}

// compareLeniently compares a tree that the live state may have outgrown: a
// pull request often mends a tree that names someone or something now gone.
func compareLeniently(tree *schema.Tree, live *schema.Live) (*diff.Diff, error) {
	padded := *live
	padded.Accounts = withAccountsFor(live.Accounts, tree)
	d, err := diff.Compare(tree, &padded)
	mistakes, ok := errors.AsType[schema.Diagnostics](err)
	if !ok {
		return d, err
	}
	faulty := map[schema.Position]bool{}
	for _, mistake := range mistakes {
		faulty[mistake.Pos] = true
	}
	pruned := cloneTree(tree)
	pruned.Destroy = slices.DeleteFunc(pruned.Destroy, func(line schema.Doomed) bool { return faulty[line.Pos] })
	for _, node := range pruned.Root.All() {
		node.Children = slices.DeleteFunc(node.Children, func(child *schema.Node) bool {
			return child.Kind.IsLeaf() && faulty[child.Pos]
		})
		for _, pos := range node.Settings.Positions {
			if faulty[pos] {
				node.Settings = schema.Settings{}
			}
		}
	}
	return diff.Compare(pruned, &padded)
}
