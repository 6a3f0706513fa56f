package conformance

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// This file judges who can reach what. It knows the roles and the groups for
// itself, and asks neither the backends' rules nor internal/access.

// An access is a role that someone has on an object, by a grant there or above.
type access struct {
	ID, Role string
	Who      schema.Principal
	Kind     schema.Kind
}

// A power is what a role gives its holder over an object.
type power int

const (
	nothing power = iota
	// overContents is a role on a folder that is for what the folder may come to hold.
	overContents
	// indirect is the power to grant roles on a cluster, or to move it.
	indirect
	direct
)

func (a access) power() power {
	var onLeaf, onFolder power
	switch role := a.Role; {
	case role == "ORG_ADMIN" && a.Kind == schema.Organization:
		return direct
	case role == "ORG_ADMIN":
		onLeaf = indirect
	case role == "FOLDER_ADMIN", role == "FOLDER_MOVER":
		onLeaf, onFolder = indirect, direct
	case role == "CLUSTER_CREATOR":
		onFolder = direct
	case strings.HasSuffix(role, "Owner"):
		onLeaf, onFolder = direct, direct
	case strings.HasPrefix(role, "CLUSTER_"), strings.HasPrefix(role, "roles/"):
		onLeaf, onFolder = direct, overContents
	}
	switch {
	case a.Kind == schema.Organization:
		return overContents
	case a.Kind.IsLeaf():
		return onLeaf
	}
	return onFolder
}

// isGuarded reports whether the rules on leaks and interruptions cover a.
func (a access) isGuarded() bool { return a.power() >= indirect }

type accessSet map[access]bool

// grantedAccess computes all access but the actor's, under the names that grants use.
func (p pair) grantedAccess(root *schema.Node) accessSet {
	all := accessSet{}
	var visit func(n *schema.Node, inherited []schema.Grant)
	visit = func(n *schema.Node, inherited []schema.Grant) {
		inherited = slices.Concat(inherited, n.Grants)
		for _, grant := range inherited {
			a := access{n.ID, grant.Role, grant.Principal, n.Kind}
			if a.Who != p.live.Actor && a.power() != nothing && !strings.HasPrefix(n.Name, "orgtree-hold-") {
				all[a] = true
			}
		}
		for _, child := range n.Children {
			visit(child, inherited)
		}
	}
	visit(root, nil)
	return all
}

// byPerson replaces each group with the people in it.
func (p pair) byPerson(granted accessSet) accessSet {
	all, people := make(accessSet, len(granted)), map[schema.Principal][]schema.Principal{}
	for a := range granted {
		if people[a.Who] == nil {
			people[a.Who] = p.peopleIn(a.Who)
		}
		for _, a.Who = range people[a.Who] {
			all[a] = true
		}
	}
	return all
}

// changedAccess returns what is in only one of the two sets.
func changedAccess(before, after accessSet) map[access]diff.Direction {
	changes := map[access]diff.Direction{}
	for a := range before {
		if !after[a] {
			changes[a] = diff.Lose
		}
	}
	for a := range after {
		if !before[a] {
			changes[a] = diff.Gain
		}
	}
	return changes
}

// judgeLeaks fails if one of the states gives a person access that they have in
// neither the first nor the last. The planner promises more, that no single
// principal has such access even if its people have it in another way, and that
// is checked too.
func (p pair) judgeLeaks(t testing.TB, states []*schema.Node) {
	t.Helper()
	allowed := p.grantedAccess(states[0])
	maps.Copy(allowed, p.grantedAccess(states[len(states)-1]))
	allowedPeople := p.byPerson(allowed)
	for i, state := range states {
		leaked := p.grantedAccess(state)
		maps.DeleteFunc(leaked, func(a access, _ bool) bool { return allowed[a] || !a.isGuarded() })
		for a := range p.byPerson(leaked) {
			if !allowedPeople[a] {
				t.Fatalf("write %d leaks %+v", i, a)
			}
		}
		for a := range leaked {
			t.Fatalf("write %d leaks %+v, to people who have that access in another way", i, a)
		}
	}
}

// judgeInterruptions fails if a principal is for a while without access that it
// has before and after, and the plan did not say so.
func (p pair) judgeInterruptions(t testing.TB, plan *reconcile.Plan, states []*schema.Node) {
	t.Helper()
	lasting, after := p.grantedAccess(states[0]), p.grantedAccess(states[len(states)-1])
	maps.DeleteFunc(lasting, func(a access, _ bool) bool { return !after[a] || !a.isGuarded() })
	for _, i := range plan.Interruptions {
		delete(lasting, access{i.ID, i.Role, i.Principal, i.Kind})
		if i.UntilStep <= i.FromStep {
			t.Fatalf("interruption %+v does not end", i)
		}
	}
	for _, state := range states {
		held := p.grantedAccess(state)
		for a := range lasting {
			if !held[a] {
				t.Fatalf("the plan does not say that %+v is interrupted", a)
			}
		}
	}
}

// A row is a line of the review, by principal or by person.
type row struct {
	Change   diff.Direction
	Indirect bool
}

// judgeReview compares the plan's access rows and people with what did change.
func (p pair) judgeReview(t testing.TB, plan *reconcile.Plan, first, last *schema.Node) {
	t.Helper()
	before, after := p.grantedAccess(first), p.grantedAccess(last)
	final := byPath(last)
	accessOf := func(object diff.Ref, role string, who schema.Principal) access {
		if object.ID == "" {
			object.ID = final[kindAndPath{object.Kind, object.Path}][0].ID
		}
		return access{object.ID, role, who, object.Kind}
	}

	wantRows, gotRows := expectedRows(changedAccess(before, after), first, last), map[access]row{}
	for _, r := range plan.Access {
		if r.Principal != p.live.Actor {
			gotRows[accessOf(r.Ref, r.Role, r.Principal)] = row{r.Change, r.Indirect}
		}
	}
	if !maps.Equal(wantRows, gotRows) {
		t.Fatalf("access rows (-brute force +plan):\n%s", cmp.Diff(wantRows, gotRows))
	}

	inSomeRow := accessSet{}
	for a := range wantRows {
		inSomeRow[a] = true
	}
	inSomeRow = p.byPerson(inSomeRow)
	wantPeople, gotPeople := map[access]row{}, map[access]row{}
	for a, change := range changedAccess(p.byPerson(before), p.byPerson(after)) {
		if a.isGuarded() || inSomeRow[a] {
			wantPeople[a] = row{change, a.power() == indirect}
		}
	}
	for _, r := range plan.People() {
		if r.Person == p.live.Actor {
			continue
		}
		a := accessOf(r.Ref, r.Role, r.Person)
		if _, twice := gotPeople[a]; twice {
			t.Fatalf("people has %+v twice", a)
		}
		gotPeople[a] = row{r.Change, r.Indirect}
		if r.Via != "" {
			a.Who = r.Via
		}
		if side := map[diff.Direction]accessSet{diff.Gain: after, diff.Lose: before}[r.Change]; !side[a] || !slices.Contains(p.peopleIn(a.Who), r.Person) {
			t.Fatalf("people has %+v, but that is not how the role comes", r)
		}
	}
	if !maps.Equal(wantPeople, gotPeople) {
		t.Fatalf("people (-brute force +plan):\n%s", cmp.Diff(wantPeople, gotPeople))
	}
}

// expectedRows has a row for each change of access. A role that is only for a
// folder's contents has no row on the folder if it has one on something inside.
func expectedRows(changes map[access]diff.Direction, first, last *schema.Node) map[access]row {
	rows := map[access]row{}
	for a, change := range changes {
		shownInside := false
		if !a.isGuarded() {
			folder, _ := find(map[diff.Direction]*schema.Node{diff.Gain: last, diff.Lose: first}[change], a.ID)
			for _, n := range folder.All() {
				inside := access{n.ID, a.Role, a.Who, n.Kind}
				shownInside = shownInside || inside.isGuarded() && changes[inside] == change
			}
		}
		if !shownInside {
			rows[a] = row{change, a.power() == indirect}
		}
	}
	return rows
}

// asRead returns the state without the grants that the plan did not read. A guess
// is judged before the policies of unlisted assets are read, as if they were empty.
func (p pair) asRead(plan *reconcile.Plan, state *schema.Node) *schema.Node {
	state = clone(state)
	for _, n := range state.All() {
		if listed, _ := find(p.desired.Root, n.ID); n.Kind == schema.Asset && listed == nil {
			if read, _ := find(plan.Live.Root, n.ID); len(read.Grants) == 0 {
				n.Grants = nil
			}
		}
	}
	return state
}
