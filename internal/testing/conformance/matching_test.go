package conformance

import (
	"slices"
	"testing"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A matching gives the id of the live object that each entry of the tree stands
// for. It is all that the judges take from a plan on trust.
type matching map[*schema.Node]string

func matchingOf(plan *reconcile.Plan) matching {
	matched := matching{}
	for _, o := range plan.Objects {
		if o.Desired != nil && o.Live != nil {
			matched[o.Desired] = o.Live.ID
		}
	}
	return matched
}

// endState returns what an apply must make of live, whether or not that is
// legal: the tree, and each unlisted object that stays in the folder that it is in.
func (p pair) endState(live *schema.Node, matched matching) *schema.Node {
	listed := map[string]bool{}
	for _, id := range matched {
		listed[id] = true
	}
	var staying func(n *schema.Node) []*schema.Node
	staying = func(n *schema.Node) (kept []*schema.Node) {
		for _, child := range n.Children {
			if listed[child.ID] || p.destroys(child) {
				continue
			}
			rest := *child
			if rest.Children = staying(child); child.Kind != schema.Folder || child.Name == ignoredName || len(rest.Children) > 0 {
				kept = append(kept, &rest)
			}
		}
		return kept
	}
	var build func(entry *schema.Node, path schema.Path) *schema.Node
	build = func(entry *schema.Node, path schema.Path) *schema.Node {
		n := &schema.Node{Kind: entry.Kind, Name: entry.Name, Grants: entry.Grants, ID: "new " + string(path)}
		if id, ok := matched[entry]; ok {
			old, _ := find(live, id)
			n.ID, n.Children = id, staying(old)
		}
		for _, child := range entry.Children {
			n.Children = append(n.Children, build(child, path.Child(child.Name)))
		}
		return n
	}
	return build(p.desired.Root, "")
}

func (p pair) destroys(n *schema.Node) bool {
	return slices.ContainsFunc(p.desired.Destroy, func(d schema.Doomed) bool { return d.ID == n.ID })
}

// guessesOf returns the entries whose match rests on a guess, each with the
// entry that was guessed: itself, or an ancestor in which it has stayed.
func guessesOf(plan *reconcile.Plan) map[*schema.Node]*schema.Node {
	reasons := map[string]string{}
	for _, change := range plan.Changes {
		if change.Action == schema.ActionMove || change.Action == schema.ActionRename {
			reasons[change.ID] = change.Reason
		}
	}
	matched, guesses := matchingOf(plan), map[*schema.Node]*schema.Node{}
	for _, parent := range plan.Desired.Root.All() {
		for _, entry := range parent.Children {
			id, isLive := matched[entry]
			switch reason := reasons[id]; {
			case !isLive || entry.ID == id || entry.Kind == schema.Cluster:
			case reason == "matched by name" || reason == "matched by contents":
				guesses[entry] = entry
			case reason == "" && guesses[parent] != nil:
				guesses[entry] = guesses[parent]
			}
		}
	}
	return guesses
}

// judgeGuesses compares the end state with the one that no guess would give.
// What the guesses change about who can reach an object must be warned of if the
// object is a guessed one, and must not happen at all if it is unlisted.
func (p pair) judgeGuesses(t testing.TB, plan *reconcile.Plan, first *schema.Node) (guessed int) {
	t.Helper()
	matched, certain, guesses := matchingOf(plan), matchingOf(plan), guessesOf(plan)
	if len(guesses) == 0 {
		return 0
	}
	entries := map[string]*schema.Node{}
	for entry, id := range matched {
		if entries[id] = entry; guesses[entry] != nil {
			delete(certain, entry)
		}
	}
	first = p.asRead(plan, first)
	end, endWithoutGuesses := p.endState(first, matched), p.endState(first, certain)
	before := p.grantedAccess(first)
	anyway := changedAccess(before, p.grantedAccess(endWithoutGuesses))
	for a, change := range changedAccess(before, p.grantedAccess(end)) {
		old, _ := find(first, a.ID)
		kept, _ := find(end, a.ID)
		keptAnyway, _ := find(endWithoutGuesses, a.ID)
		if old == nil || kept == nil || keptAnyway == nil || anyway[a] == change {
			continue
		}
		switch entry := entries[a.ID]; {
		case entry == nil:
			t.Fatalf("by a guess, %s %ss %s on the unlisted %s", a.Who, change, a.Role, old.Name)
		case guesses[entry] != nil && !slices.ContainsFunc(plan.Findings, func(f schema.Finding) bool {
			return f.Code == schema.CodeGuessMovesAccess && f.Object.ID == matched[guesses[entry]]
		}):
			t.Fatalf("by a guess, %s %ss %s on %s, without a warning", a.Who, change, a.Role, old.Name)
		}
	}
	return len(guesses)
}

func hasFinding(plan *reconcile.Plan, code schema.Code) bool {
	return slices.ContainsFunc(plan.Findings, func(f schema.Finding) bool { return f.Code == code })
}

// judgeBlocked fails unless the plan is blocked for one of the two reasons that
// the guarantees allow: a full root, or an end state that really is illegal.
func (p pair) judgeBlocked(t testing.TB, plan *reconcile.Plan, live *schema.Node) {
	t.Helper()
	breach := p.check(p.endState(live, matchingOf(plan)))
	switch {
	case len(plan.Steps) > 0:
		t.Fatalf("blocked, with steps: %v", plan.Blocked)
	case breach != nil && !hasFinding(plan, schema.CodeIllegalEndState):
		t.Fatalf("the end state is illegal (%v), but the plan says: %v", breach, plan.Blocked)
	case breach == nil && hasFinding(plan, schema.CodeNoOrder) && p.swapsRoleIntoNewObject(live, matchingOf(plan)):
	case breach == nil && (!p.childCap || !hasFinding(plan, schema.CodeNoOrder)):
		t.Fatalf("the end state is legal, but the plan is blocked: %v", plan.Blocked)
	}
}
