package diff

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// A key is a name or an id within one kind.
type key struct {
	kind schema.Kind
	text string
}

// compareNodes gives siblings an order that neither the file nor the API decides.
func compareNodes(a, b *schema.Node) int {
	return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.ID, b.ID))
}

type desiredNode struct {
	*schema.Node
	parent   *desiredNode
	children []*desiredNode
	path     schema.Path

	match    *liveNode
	reason   string // how match was found; empty if it is simply in its place
	visiting bool   // being matched by place, further up the call stack
	// guess is what match rests on, if it is not certain: the guess for this
	// node, or for the ancestor in which it was then found in its place.
	guess  *candidate
	object *Object
}

type desiredIndex struct {
	all    []*desiredNode // parents first
	byPath map[key]*desiredNode
	// foldersOnceAt finds folders by their moved_from.
	foldersOnceAt map[schema.Path][]*desiredNode
}

func indexDesired(root *schema.Node) desiredIndex {
	index := desiredIndex{byPath: map[key]*desiredNode{}, foldersOnceAt: map[schema.Path][]*desiredNode{}}
	var add func(d *desiredNode)
	add = func(d *desiredNode) {
		index.all = append(index.all, d)
		index.byPath[key{d.Kind, string(d.path)}] = d
		if d.MovedFrom != "" && !d.Kind.IsLeaf() {
			index.foldersOnceAt[d.MovedFrom] = append(index.foldersOnceAt[d.MovedFrom], d)
		}
		for _, n := range slices.SortedFunc(slices.Values(d.Children), compareNodes) {
			child := &desiredNode{Node: n, parent: d, path: d.path.Child(n.Name)}
			d.children = append(d.children, child)
			add(child)
		}
	}
	add(&desiredNode{Node: root})
	return index
}

// A liveNode is a live object during a comparison. An interrupted apply may have left
// it in a holding folder. Its parent is then the folder that it was taken from, so
// that it is matched just as it would have been before.
type liveNode struct {
	*schema.Node
	parent   *liveNode
	children []*liveNode // sorted by name
	path     schema.Path
	// container is where the node really is: its parent, or a holding folder.
	container *liveNode
	holding   bool

	match   *desiredNode
	ignored bool
	doomed  bool
	// destroyedAt is the position of the destroy line that names the node.
	destroyedAt *schema.Position
	// keptBy is what keeps an unlisted folder from being deleted.
	keptBy *liveNode
	object *Object
}

type liveIndex struct {
	all    []*liveNode // containers first
	byID   map[key]*liveNode
	byName map[key][]*liveNode
}

func indexLive(root *schema.Node) liveIndex {
	index := liveIndex{byID: map[key]*liveNode{}, byName: map[key][]*liveNode{}}
	var add func(l *liveNode)
	add = func(l *liveNode) {
		index.all = append(index.all, l)
		index.byID[key{l.Kind, l.ID}] = l
		index.byName[key{l.Kind, l.Name}] = append(index.byName[key{l.Kind, l.Name}], l)
		for _, n := range slices.SortedFunc(slices.Values(l.Children), compareNodes) {
			child := &liveNode{Node: n, parent: l, container: l}
			l.children = append(l.children, child)
			add(child)
		}
	}
	top := &liveNode{Node: root}
	add(top)
	for _, l := range index.all {
		index.drain(l)
	}
	top.assignPaths()
	return index
}

// ref names l by its live path.
func (l *liveNode) ref() Ref { return Ref{Kind: l.Kind, ID: l.ID, Path: l.path} }

// drain does nothing unless l is a holding folder. Then it makes its contents children
// of the folder that they were taken from, and marks l for deletion.
func (index liveIndex) drain(l *liveNode) {
	id, ok := reserved.Home(l.Name)
	if !ok || l.Kind != schema.Folder {
		return
	}
	home := index.byID[key{schema.Folder, id}]
	if home == nil || home.within(l) {
		return
	}
	for _, child := range l.children {
		child.parent = home
	}
	home.children = append(home.children, l.children...)
	slices.SortFunc(home.children, func(a, b *liveNode) int { return compareNodes(a.Node, b.Node) })
	l.parent.children = slices.DeleteFunc(l.parent.children, func(sibling *liveNode) bool { return sibling == l })
	l.children, l.holding, l.doomed = nil, true, true
}

func (l *liveNode) assignPaths() {
	for _, child := range l.children {
		child.path = l.path.Child(child.Name)
		child.assignPaths()
	}
}

func (l *liveNode) within(ancestor *liveNode) bool {
	for ; l != nil; l = l.parent {
		if l == ancestor {
			return true
		}
	}
	return false
}

// childrenNamed returns the children of l, which may be nil, with the given name.
func (l *liveNode) childrenNamed(name string) []*liveNode {
	if l == nil {
		return nil
	}
	start, _ := slices.BinarySearchFunc(l.children, name, func(child *liveNode, name string) int {
		return cmp.Compare(child.Name, name)
	})
	end := start
	for end < len(l.children) && l.children[end].Name == name {
		end++
	}
	return l.children[start:end]
}

// available returns those of nodes that an object of the kind could still match.
func available(nodes []*liveNode, kind schema.Kind) []*liveNode {
	var free []*liveNode
	for _, l := range nodes {
		if l.Kind == kind && l.match == nil && !l.ignored && !l.doomed && !l.Foreign {
			free = append(free, l)
		}
	}
	return free
}
