package conformance

import (
	"cmp"
	"flag"
	"math/bits"
	"slices"
	"testing"

	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

var searchedPairs = flag.Int("searched", effort.Pick(60, 300), "small pairs for each Cockroach rule set to compare with an exhaustive search")

const maxObjects = 16

// A layout is a whole small organization, comparable so that it can be a map's key.
type layout [maxObjects]struct {
	exists bool
	parent int8
	name   int8 // an index of names; the negative ones are temporary
	grants uint16
}

// A puzzle is a pair reduced to numbers. Object 0 is the root.
type puzzle struct {
	limits     schema.Limits
	from, to   layout
	size       int8
	isFolder   [maxObjects]bool
	folderRole uint16 // the grants that matter on a folder
	allowed    [maxObjects]uint16
	// tried holds the most steps with which a layout is known to be hopeless.
	tried map[layout]int
}

// newPuzzle takes from the plan only which new folders were matched with live ones.
func newPuzzle(p pair, plan *reconcile.Plan) *puzzle {
	matched := matchingOf(plan)
	z := &puzzle{limits: p.live.Limits, tried: map[layout]int{}}
	var ids, names []string
	var grants []schema.Grant
	var add func(l *layout, n *schema.Node, id string, parent int8)
	add = func(l *layout, n *schema.Node, id string, parent int8) {
		i := intern(&ids, id)
		l[i].exists, l[i].parent, l[i].name, z.isFolder[i] = true, parent, intern(&names, n.Name), n.Kind != schema.Cluster
		for _, grant := range n.Grants {
			if grant.Principal == p.live.Actor {
				continue
			}
			bit := uint16(1) << intern(&grants, grant)
			l[i].grants |= bit
			if grant.Role == "FOLDER_ADMIN" {
				z.folderRole |= bit
			}
		}
		for _, child := range n.Children {
			add(l, child, cmp.Or(child.ID, matched[child], id+"/"+child.Name), i)
		}
	}
	add(&z.from, p.live.Root, "root", -1)
	add(&z.to, p.desired.Root, "root", -1)
	z.size = int8(len(ids))
	for i := range z.size {
		z.allowed[i] = z.from.access(i) | z.to.access(i)
	}
	return z
}

func intern[T comparable](all *[]T, value T) int8 {
	if !slices.Contains(*all, value) {
		*all = append(*all, value)
	}
	return int8(slices.Index(*all, value))
}

func (l *layout) access(i int8) (grants uint16) {
	for ; i >= 0 && l[i].exists; i = l[i].parent {
		grants |= l[i].grants
	}
	return grants
}

// isLegal holds if l obeys every rule and leaks nothing.
func (z *puzzle) isLegal(l *layout) bool {
	var children [maxObjects]int
	folders := 0
	for i := int8(1); i < z.size; i++ {
		if !l[i].exists {
			continue
		}
		depth, leaked := 0, ^z.allowed[i]
		if z.isFolder[i] {
			folders, depth, leaked = folders+1, 1, leaked&z.folderRole
		}
		for a := l[i].parent; a != 0; a = l[a].parent {
			if depth++; !l[a].exists || depth > z.limits.Depth {
				return false
			}
		}
		children[l[i].parent]++
		if children[l[i].parent] > z.limits.Children || folders > z.limits.Folders {
			return false
		}
		for j := int8(1); j < i; j++ {
			if l[j].exists && l[j].parent == l[i].parent && l[j].name == l[i].name {
				return false
			}
		}
		if l.access(i)&leaked != 0 {
			return false
		}
	}
	return true
}

// next calls try with every layout that one step leads to, until it returns true.
func (z *puzzle) next(l layout, try func(layout) bool) bool {
	for i := range z.size {
		was := l[i]
		for todo := was.grants ^ z.to[i].grants; todo != 0 && was.exists && z.to[i].exists; todo &= todo - 1 {
			if l[i].grants = was.grants ^ todo&-todo; try(l) {
				return true
			}
		}
		if l[i] = z.to[i]; was.exists && !l[i].exists && try(l) {
			return true
		}
		l[i] = was
		for parent := int8(0); i > 0 && parent < z.size && (was.exists || z.to[i].exists); parent++ {
			for _, name := range []int8{z.to[i].name, -i} {
				l[i].exists, l[i].parent, l[i].name = true, parent, name
				if z.isFolder[parent] && (z.isFolder[i] || name >= 0 || !z.to[i].exists) && l[i] != was && try(l) {
					return true
				}
			}
		}
		l[i] = was
	}
	return false
}

func (z *puzzle) lowerBound(l *layout) (steps int) {
	for i := range z.size {
		if have, want := l[i], z.to[i]; have.exists != want.exists || have.parent != want.parent || have.name != want.name {
			steps++
		}
		if z.to[i].exists {
			steps += bits.OnesCount16(l[i].grants ^ z.to[i].grants)
		}
	}
	return steps
}

// solvable reports whether some legal order of at most so many steps finishes l.
func (z *puzzle) solvable(l layout, steps int) bool {
	if l == z.to {
		return true
	}
	if z.lowerBound(&l) > steps || !z.isLegal(&l) || z.tried[l] >= steps {
		return false
	}
	z.tried[l] = steps
	return z.next(l, func(next layout) bool { return z.solvable(next, steps-1) })
}

func TestPlansAreCloseToTheShortest(t *testing.T) {
	const searchedDetours = 3 // how far past the lower bound to look for an order that the planner missed
	for _, set := range ruleSets {
		if set.bigQuery {
			continue
		}
		var planned, shortest, longer, worstGap, noOrder, missed int
		for seed := range cases(*searchedPairs) {
			g := newGenerator(set, seed)
			g.shape = shape{folders: 2 + g.IntN(4), leaves: g.IntN(3), grants: g.IntN(4), people: 2, names: 3}
			p := g.pair(true, false, 1)
			p.desired.Rules.GroupsKeepARole = false // a rule that the search does not know
			plan, err := workflow.Plan(t.Context(), startModel(t, p), p.desired)
			if err != nil {
				t.Fatal(err)
			}
			z := newPuzzle(p, plan)
			if len(plan.Blocked) > 0 {
				if noOrder++; z.solvable(z.from, z.lowerBound(&z.from)+searchedDetours) {
					missed++
					t.Logf("%s, seed %d: missed an order", set.name, seed)
				}
				continue
			}
			best := z.lowerBound(&z.from)
			for ; !z.solvable(z.from, best); best++ {
				if best >= len(plan.Steps) {
					t.Fatalf("the search finds no order as short as the plan for\n%s", p)
				}
			}
			gap := len(plan.Steps) - best
			planned, shortest, longer, worstGap = planned+len(plan.Steps), shortest+best, longer+min(gap, 1), max(worstGap, gap)
		}
		t.Logf("%s: %d steps against the shortest %d; %d plans are longer, by at most %d; %d have no order, %d of them wrongly",
			set.name, planned, shortest, longer, worstGap, noOrder, missed)
		if missed > *searchedPairs/1000 {
			t.Errorf("%s: the planner found no order for %d pairs that have one", set.name, missed)
		}
		if float64(planned) > 1.05*float64(shortest) {
			t.Errorf("%s: %d steps, want within 5%% of %d", set.name, planned, shortest)
		}
	}
}
