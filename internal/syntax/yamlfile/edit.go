package yamlfile

import (
	"cmp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// Open returns the item's value as a collection of the given kind, ready to be
// changed. If an anchor shares the value, the item gets a copy of its own. Null
// becomes an empty collection, and a scalar a list of one. The value that holds
// the item must have been opened first.
func (it *Item) Open(kind yaml.Kind) *Value {
	old := it.value
	if old.owned && old.kind == kind {
		return old
	}
	v := &Value{kind: kind, flow: kind == yaml.SequenceNode, indent: usualIndent}
	switch {
	case old.kind == kind:
		*v = *old
		v.items = copyItems(old.items)
		v.spaced = len(v.items) > 1 && !slices.ContainsFunc(v.items[1:], func(it *Item) bool { return !startsBlank(it.above) })
		v.flow = v.flow && (len(v.items) > 0 || kind == yaml.SequenceNode || v.tail != "")
		if old.aliased {
			if !it.alias {
				it.keepBelow(commentsIn(old.props))
			}
			v.anchor, v.aliased, v.props = "", false, ""
		}
	case old.kind == yaml.ScalarNode && !old.null && kind == yaml.SequenceNode:
		v.items = []*Item{{value: old, column: it.column}}
	}
	v.owned, it.value, it.alias = true, v, false
	return v
}

func copyItems(items []*Item) []*Item {
	copies := make([]*Item, len(items))
	for i, it := range items {
		copies[i] = it.Copy()
	}
	return copies
}

// Copy returns an item like it, for another place.
func (it *Item) Copy() *Item { return new(*it) }

// Set replaces the item's value, and keeps the comments.
func (it *Item) Set(value *yaml.Node) {
	old := it.value
	it.keepBelow(it.innerComments())
	it.value, it.alias = NewValue(value), false
	it.value.quoteLike(old)
}

// keepBelow puts comments on lines of their own, indented under the item.
func (it *Item) keepBelow(comments []string) {
	it.below = indented(comments, it.column+2) + it.below
}

// quoteLike gives a new scalar the quotes of its neighbour or forerunner.
func (v *Value) quoteLike(other *Value) {
	if v.kind != yaml.ScalarNode || v.isBare() || strings.ContainsAny(v.source, `'\`) {
		return
	}
	for _, quote := range []string{`"`, `'`} {
		if strings.HasPrefix(other.source, quote) {
			v.source = quote + v.text + quote
		}
	}
}

// Own takes an entry from [Value.Items], and returns one that can be changed.
// For an entry that v merges in, that is a copy in v which overrides it.
func (v *Value) Own(it *Item) *Item {
	if slices.Contains(v.items, it) {
		return it
	}
	if own := find(v.items, it.Key()); own != nil && !own.merge {
		return own
	}
	override := it.Copy()
	_, override.above = splitAbove(it.above)
	override.orphans = nil
	v.items = append(v.items, override)
	return override
}

// Merges reports whether v merges in an entry with the given key.
func (v *Value) Merges(key string) bool { return find(v.merged(), key) != nil }

// Rename gives an entry of v another key.
func (v *Value) Rename(it *Item, key string) {
	if it.Key() == key {
		return
	}
	v.unmerge(it.Key())
	old := it.key
	it.key = NewValue(String(key))
	if !needsQuotes(old.text) {
		it.key.quoteLike(old)
	}
}

// Insert adds an item to v: in its place if v is in order by its keys, and
// otherwise last. It is spaced and quoted like its neighbours.
func (v *Value) Insert(it *Item, compare func(a, b string) int) {
	byKey := func(a, b *Item) int { return compare(a.Key(), b.Key()) }
	first := v.mergeIndex() + 1
	at := len(v.items)
	if slices.IsSortedFunc(v.items[first:], byKey) {
		at, _ = slices.BinarySearchFunc(v.items[first:], it, byKey)
		at += first
	}
	v.insertAt(at, it)
}

// Append adds an item at the end of v. It is spaced and quoted like its neighbour.
func (v *Value) Append(it *Item) { v.insertAt(len(v.items), it) }

func (v *Value) insertAt(at int, it *Item) {
	it.keepBelow(commentsIn(it.beforeComma))
	it.lead, it.beforeComma = "", ""
	if at == len(v.items) {
		it.orphans, v.orphans = v.orphans, nil
	}
	if it.home == inFlow {
		it.home = untyped
	}
	if n := len(v.items); n > 0 {
		last := v.items[n-1]
		if it.Line == 0 { // new, so nothing in it was typed for another column
			it.column = last.column
		}
		if it.key == nil && !needsQuotes(last.Key()) {
			it.value.quoteLike(last.value)
		}
		if v.flow {
			it.takeLead(v.items[min(at, n-1)], at == 0)
		}
		if v.spaced {
			spaced := it
			if at == 0 {
				spaced = v.items[0]
			}
			spaced.above = "\n" + trimBlankLines(spaced.above)
		}
	}
	v.items = slices.Insert(v.items, at, it)
}

// takeLead lays out a new item between brackets like its neighbour: on a line of
// its own, or after a space.
func (it *Item) takeLead(neighbour *Item, first bool) {
	if strings.Contains(neighbour.lead, "\n") || first {
		it.lead = shift(neighbour.lead, it.column-neighbour.column, true)
	}
	if first {
		neighbour.lead = cmp.Or(neighbour.lead, " ")
	}
}

// Splice puts other items in the place of one.
func (v *Value) Splice(it *Item, others []*Item) {
	v.unmerge(it.Key())
	if v.kind == yaml.MappingNode {
		it = v.Own(it)
	}
	for _, other := range others {
		v.insertAt(slices.Index(v.items, it), other)
	}
	if len(others) > 0 {
		others[0].above = others[0].adopt(it.above, it) + others[0].above
		it.above = ""
		if last := others[len(others)-1]; last.comment == "" {
			last.comment, it.comment = it.comment, ""
		}
	}
	v.Remove(it)
}

// Sync makes the item's value equal to want, changing as little as it can.
func (it *Item) Sync(want *yaml.Node) {
	if want.Kind == yaml.ScalarNode && it.value.kind == yaml.ScalarNode && it.value.text == want.Value {
		return
	}
	if want.Kind == yaml.ScalarNode || want.Kind != it.value.kind {
		it.Set(want)
		return
	}
	v, wanted := it.Open(want.Kind), NewValue(want)
	for _, have := range v.Items() {
		if wanted.Find(have.Key()) == nil {
			v.Remove(have)
		}
	}
	for i, w := range wanted.items {
		switch have := v.Find(w.Key()); {
		case have == nil:
			v.Insert(w, strings.Compare)
		case have.value.text != w.value.text:
			v.Own(have).Set(want.Content[2*i+1])
		}
	}
}
