package report

import (
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// foldInterruptions words who is without a lasting right, and when.
func foldInterruptions(plan *reconcile.Plan) []string {
	type key struct {
		right       diff.Right
		from, until int
	}
	subtrees := newSubtrees(&plan.Diff)
	var lines []string
	for _, group := range groupBy(plan.Interruptions, func(i reconcile.Interruption) key { return key{i.Right, i.FromStep, i.UntilStep} }) {
		first := group[0]
		lines = append(lines, fmt.Sprintf("%s is without %s on %s from step %d until step %d",
			who(&plan.Diff, first.Principal), roleText(first.Right),
			subtrees.fold(mapped(group, func(i reconcile.Interruption) diff.Ref { return i.Ref })), first.FromStep, first.UntilStep))
	}
	return lines
}

// subtrees folds sets of objects by subtree, in the tree as it ends up.
type subtrees struct {
	diff    *diff.Diff
	objects map[diff.Ref]*diff.Object
	totals  map[tally]int
	names   map[kindAndName]int
}

// A tally is the objects of one kind at or under one object.
type tally struct {
	top  *diff.Object
	kind schema.Kind
}

type kindAndName struct {
	kind schema.Kind
	name string
}

func newSubtrees(d *diff.Diff) *subtrees { return &subtrees{diff: d} }

// index waits for the first use, as most plans of large trees never need it.
func (f *subtrees) index() {
	f.objects, f.totals, f.names = map[diff.Ref]*diff.Object{}, map[tally]int{}, map[kindAndName]int{}
	for _, o := range f.diff.Objects {
		if o.After != nil {
			f.objects[o.Ref()] = o
			f.names[kindAndName{o.Kind, o.After.Name}]++
			addToAncestors(f.totals, o)
		}
	}
}

func addToAncestors(counts map[tally]int, o *diff.Object) {
	for top := o; top != nil; top = top.After.Parent {
		counts[tally{top, o.Kind}]++
	}
}

// fold names refs, saying "all 12 clusters in X" where that is true and shorter.
func (f *subtrees) fold(refs []diff.Ref) string {
	const longestUnfolded, shown = 2, 4
	if f.objects == nil {
		f.index()
	}
	// Leaves come first, as they are what people ask about.
	refs = slices.Concat(
		slices.DeleteFunc(slices.Clone(refs), func(ref diff.Ref) bool { return !ref.Kind.IsLeaf() }),
		slices.DeleteFunc(slices.Clone(refs), func(ref diff.Ref) bool { return ref.Kind.IsLeaf() }))
	covered := map[tally]int{}
	for _, ref := range refs {
		addToAncestors(covered, f.objects[ref])
	}
	var parts []string
	said := map[tally]bool{}
	for _, ref := range refs {
		o := f.objects[ref]
		whole := tally{o, o.Kind}
		for top := o; top != nil; top = top.After.Parent {
			if t := (tally{top, o.Kind}); covered[t] == f.totals[t] && (covered[t] > covered[whole] || covered[whole] < f.totals[whole]) {
				whole = t
			}
		}
		switch n := covered[whole]; {
		case n <= longestUnfolded || n < f.totals[whole]:
			parts = append(parts, f.name(o))
		case said[whole]:
		case whole.top.Kind == o.Kind:
			parts = append(parts, fmt.Sprintf("%s and the %s in it", f.name(whole.top), count(n-1, o.Kind.Noun())))
		default:
			parts = append(parts, fmt.Sprintf("all %s in %s", count(n, o.Kind.Noun()), place(whole.top.After.Path)))
		}
		said[whole] = true
	}
	return phrase.Few(shown, parts)
}

// name is short for a leaf that no other is called like.
func (f *subtrees) name(o *diff.Object) string {
	switch {
	case !o.Kind.IsLeaf():
		return o.Ref().Describe()
	case f.names[kindAndName{o.Kind, o.After.Name}] == 1:
		return o.After.Name
	}
	return string(o.After.Path)
}

// groupBy keeps the order in which the keys first appear.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	index := map[K]int{}
	for _, item := range items {
		i, seen := index[key(item)]
		if !seen {
			i, index[key(item)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

func mapped[T, U any](items []T, f func(T) U) []U {
	result := make([]U, len(items))
	for i, item := range items {
		result[i] = f(item)
	}
	return result
}
