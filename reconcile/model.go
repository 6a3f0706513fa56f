package reconcile

import (
	"iter"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// A node is an object in the model: where it started, where it is after the
// steps so far, and where it must end.
type node struct {
	*diff.Object
	rules *schema.KindRules

	start, now, goal state
	name             string
	exists           bool
	children         []*node
	index            int // in the parent's children
	size             int // objects inside, at any depth
	// shownAt is the node's path as the plan last printed it.
	shownAt schema.Path

	// task places or deletes the node; it is nil if neither is needed.
	task *task
	// grantTasks are the grants and revocations to make on it.
	grantTasks map[*right]*task
	// trails are the objects whose moved_from leads through it; see trail.go.
	trails []*node

	// moved and childLeft hold the tasks that wait for the node to move, or to lose a child.
	moved, childLeft signal
	history
}

// A state is a node's parent and direct rights at one time.
type state struct {
	parent *node
	rights rightSet
}

// A moment picks one of a node's three states.
type moment int

const (
	start moment = iota
	now
	goal
)

func (at moment) of(n *node) *state {
	switch at {
	case start:
		return &n.start
	case now:
		return &n.now
	}
	return &n.goal
}

// chain yields n, which may be nil, and then its ancestors.
func (at moment) chain(n *node) iter.Seq[*node] {
	return func(yield func(*node) bool) {
		for a := n; a != nil && yield(a); {
			a = at.of(a).parent
		}
	}
}

// within reports whether n is ancestor or inside it.
func (at moment) within(n, ancestor *node) bool {
	for n != nil && n != ancestor {
		n = at.of(n).parent
	}
	return n != nil
}

// depth counts the levels from the root down to n.
func (at moment) depth(n *node) int {
	depth := 0
	for ; n != nil; n = at.of(n).parent {
		if n.rules.IsLevel {
			depth++
		}
	}
	return depth
}

// isPlaced reports whether n is in the parent that it ends in, under any name.
func (n *node) isPlaced() bool {
	return n.exists && n.After != nil && n.now.parent == n.goal.parent
}

// isFinished reports whether n has its final parent and name.
func (n *node) isFinished() bool { return n.isPlaced() && n.name == n.After.Name }

// firstUnplaced looks at n and then at the ancestors that it will have in the
// end, and returns the first that is not placed. If there is none, n is settled:
// no remaining change moves it.
func (n *node) firstUnplaced() *node {
	for a := range goal.chain(n) {
		if !a.isPlaced() {
			return a
		}
	}
	return nil
}

// isStill reports whether n will never move again: it is settled, or of a kind
// that cannot be moved.
func (n *node) isStill() bool { return !n.rules.Movable || n.firstUnplaced() == nil }

// straysBetween returns the strays among n and its ancestors below top, the
// highest first. A stray is a node that is not placed. When any of them leaves,
// it takes n out of top.
func straysBetween(n, top *node) []*node {
	var strays []*node
	for ; n != nil && n != top; n = n.now.parent {
		if !n.isPlaced() {
			strays = append(strays, n)
		}
	}
	slices.Reverse(strays)
	return strays
}

// subtree yields n and all that it holds, parents first.
func (n *node) subtree() iter.Seq[*node] {
	return func(yield func(*node) bool) { n.walk(yield) }
}

func (n *node) walk(yield func(*node) bool) bool {
	if !yield(n) {
		return false
	}
	for _, child := range n.children {
		if !child.walk(yield) {
			return false
		}
	}
	return true
}

// beyond yields the folders that an object leaves when it moves from one parent
// to another: from and its ancestors, up to the first that also contains to. With
// the arguments swapped, it yields the folders that the object enters.
func beyond(from, to *node) iter.Seq[*node] {
	return func(yield func(*node) bool) {
		for a := from; a != nil && !now.within(to, a) && yield(a); {
			a = a.now.parent
		}
	}
}

// A nameKey is a name that only one child of a parent may have.
type nameKey struct {
	parent          *node
	namespace, name string
}

// nameKey returns the key for n under this name in parent, and whether the
// service requires such a name to be unique.
func (n *node) nameKey(parent *node, name string) (nameKey, bool) {
	unique := n.rules.Namespace != "" && (!n.Kind.IsLeaf() || !parent.rules.LeafNamesRepeat)
	return nameKey{parent, n.rules.Namespace, name}, unique
}

// A refKey finds the node of a change. In an offline plan, where objects have no
// ids, one that is deleted may have the same Ref as one that takes its place.
type refKey struct {
	diff.Ref
	deleted bool
}

// A model is the service as the steps so far leave it.
type model struct {
	rules  *schema.Rules
	limits schema.Limits
	nodes  []*node // the root first
	byRef  map[refKey]*node
	rights rightTable
	// people is nil if the members of no group are known.
	people *access.People
	// names has a list for each key, because a live state may already repeat a name.
	names   map[nameKey][]*node
	folders int
}

func newModel(d *diff.Diff) *model {
	m := &model{
		rules:  d.Desired.Rules,
		limits: d.Desired.Limits,
		people: peopleIn(d.Accounts),
		byRef:  make(map[refKey]*node, len(d.Objects)),
		rights: rightTable{rules: d.Desired.Rules, all: map[diff.Right]*right{}},
		names:  make(map[nameKey][]*node, len(d.Objects)),
	}
	kinds := map[schema.Kind]*schema.KindRules{}
	nodes := make(map[*diff.Object]*node, len(d.Objects))
	for _, o := range d.Objects {
		if kinds[o.Kind] == nil {
			kinds[o.Kind] = new(m.rules.Kinds[o.Kind])
		}
		n := &node{Object: o, rules: kinds[o.Kind]}
		nodes[o], m.nodes = n, append(m.nodes, n)
		if key := (refKey{o.Ref(), o.After == nil}); o.Desired != nil || m.byRef[key] == nil {
			m.byRef[key] = n
		}
	}
	for _, n := range m.nodes {
		if n.After != nil {
			n.goal = state{nodes[n.After.Parent], m.rights.set(n.After.Rights)}
		}
		if n.Before != nil {
			n.start = state{nodes[n.Before.Parent], m.rights.set(n.Before.Rights)}
			n.now.rights, n.shownAt = slices.Clone(n.start.rights), n.Before.Path
			m.attach(n, n.start.parent, n.Before.Name)
		}
	}
	m.noteTrails()
	return m
}

func (m *model) root() *node { return m.nodes[0] }

// namesake returns another node that has the name that n wants in parent.
func (m *model) namesake(n, parent *node, name string) *node {
	if key, unique := n.nameKey(parent, name); unique {
		for _, other := range m.names[key] {
			if other != n {
				return other
			}
		}
	}
	return nil
}

func (m *model) attach(n, parent *node, name string) {
	n.exists, n.now.parent, n.name = true, parent, name
	if parent == nil {
		return
	}
	n.index, parent.children = len(parent.children), append(parent.children, n)
	for a := range now.chain(parent) {
		a.size += n.size + 1
	}
	if key, unique := n.nameKey(parent, name); unique {
		m.names[key] = append(m.names[key], n)
	}
	if n.Kind == schema.Folder {
		m.folders++
	}
}

func (m *model) reattach(n, parent *node, name string) {
	m.detach(n)
	m.attach(n, parent, name)
}

func (m *model) detach(n *node) {
	parent := n.now.parent
	last := parent.children[len(parent.children)-1]
	parent.children[n.index], last.index = last, n.index
	parent.children = parent.children[:len(parent.children)-1]
	for a := range now.chain(parent) {
		a.size -= n.size + 1
	}
	if key, unique := n.nameKey(parent, n.name); unique {
		m.names[key] = slices.DeleteFunc(m.names[key], func(other *node) bool { return other == n })
	}
	if n.Kind == schema.Folder {
		m.folders--
	}
	n.exists, n.now.parent = false, nil
}
