package adopt

import (
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// A target says what the updated tree lists, and where that differs from the
// present tree. Its objects come from the plan that would undo the drift, so
// Before is the live state to write down, and After is what the file has now.
type target struct {
	*scribe
	tree *schema.Tree
	diff *diff.Diff
	root *diff.Object

	byDesired map[*schema.Node]*diff.Object
	listed    map[*diff.Object]bool
	children  map[*diff.Object][]*diff.Object // the listed ones, where they live
	paths     map[kindPath]bool
	// exposed holds the ids of the unlisted objects with a grant that is drift.
	// Listing them is the way to accept it.
	exposed map[string]bool
	// stale are the objects of the present tree whose text must change.
	stale map[*diff.Object]bool
}

type kindPath struct {
	kind schema.Kind
	path schema.Path
}

func newTarget(tree *schema.Tree, d *diff.Diff, s *scribe) *target {
	t := &target{
		scribe: s, tree: tree, diff: d, root: d.Objects[0],
		byDesired: map[*schema.Node]*diff.Object{},
		listed:    map[*diff.Object]bool{},
		children:  map[*diff.Object][]*diff.Object{},
		paths:     map[kindPath]bool{},
		exposed:   map[string]bool{},
		stale:     map[*diff.Object]bool{},
	}
	for _, f := range d.Findings {
		if f.Code == schema.CodeUnlistedGrant {
			t.exposed[f.Object.ID] = true
		}
	}
	contents := map[*diff.Object][]*diff.Object{}
	for _, o := range d.Objects {
		if o.Desired != nil {
			t.byDesired[o.Desired] = o
		}
		if o.Before != nil {
			contents[o.Before.Parent] = append(contents[o.Before.Parent], o)
		}
	}
	t.list(t.root, contents)
	for _, o := range slices.Concat(d.Objects, t.addDeleted()) {
		if o.Desired != nil && (!t.stays(o) || t.differs(o)) {
			t.markStale(o)
		}
		if t.listed[o] && !t.stays(o) {
			t.markStale(o.Before.Parent)
		}
	}
	return t
}

// addDeleted makes an object of each entry that the diff has left out, because
// what it pins has been deleted.
func (t *target) addDeleted() (deleted []*diff.Object) {
	for _, parent := range t.tree.Root.All() {
		for _, n := range parent.Children {
			if t.byDesired[n] == nil {
				t.byDesired[n] = &diff.Object{Kind: n.Kind, Desired: n, After: &diff.State{Parent: t.byDesired[parent]}}
				deleted = append(deleted, t.byDesired[n])
			}
		}
	}
	return deleted
}

// list adds o to the target with its contents. It leaves out what the tree ignores,
// and the unlisted assets and team folders, which are no drift.
func (t *target) list(o *diff.Object, contents map[*diff.Object][]*diff.Object) {
	t.listed[o], t.paths[kindPath{o.Kind, o.Before.Path}] = true, true
	for _, child := range contents[o] {
		policy := t.rules.Kinds[child.Kind].Unlisted
		if !child.Ignored && (child.Desired != nil || t.exposed[child.Live.ID] || policy == schema.DeleteOnceEmpty || policy == schema.FlagUntilDestroyed) {
			t.children[o] = append(t.children[o], child)
			t.list(child, contents)
		}
	}
}

func (t *target) markStale(o *diff.Object) {
	for ; o != nil && o.Desired != nil && !t.stale[o]; o = o.After.Parent {
		t.stale[o] = true
	}
}

// stays reports whether both trees list o, under the same parent.
func (t *target) stays(o *diff.Object) bool {
	return o.Desired != nil && t.listed[o] && o.Before.Parent == o.After.Parent
}

// differs reports whether the entry of o is out of date. It does not look at its children.
func (t *target) differs(o *diff.Object) bool {
	return o != t.root && renamed(o) || t.id(o) != o.Desired.ID || t.dropsMovedFrom(o) ||
		len(o.Desired.Settings.ChangesFrom(o.Live.Settings)) > 0 || len(t.unwritten(o)) > 0 || !slices.Equal(o.Before.Rights, o.After.Rights)
}

func renamed(o *diff.Object) bool { return o.Desired != nil && o.Desired.Name != o.Live.Name }

// id returns the id to write for an object that both trees list, if any.
func (t *target) id(o *diff.Object) string {
	if o.Desired.ID != "" || o != t.root && t.needsID(o.Live) {
		return o.Live.ID
	}
	return ""
}

// dropsMovedFrom reports whether the moved_from of o names a path that is in
// use again: by o itself, whose move was undone, or by a newcomer.
func (t *target) dropsMovedFrom(o *diff.Object) bool {
	switch from := o.Desired.MovedFrom; from {
	case "":
		return false
	case o.Before.Path:
		return from != o.After.Path
	default:
		return o.Desired.ID == "" && t.paths[kindPath{o.Kind, from}]
	}
}

// shape returns the target as nodes with only their live settings.
func (t *target) shape(o *diff.Object) *schema.Node {
	n := &schema.Node{Kind: o.Kind, Settings: o.Live.Settings}
	for _, child := range t.children[o] {
		n.Children = append(n.Children, t.shape(child))
	}
	return n
}
