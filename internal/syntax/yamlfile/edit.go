package yamlfile

import (
	"cmp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// Open returns the item's value as a collection of the given kind that can be
// changed without changing any other use of its anchor. Null becomes an empty
// collection, and a scalar a list of one. The item must belong to an open value.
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
			v.anchor, v.aliased, v.props = "", false, ""
		}
	case old.kind == yaml.ScalarNode && !old.null && kind == yaml.SequenceNode:
		v.items = []*Item{{value: old, column: it.column}}
	}
	v.owned, it.value = true, v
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

// Set replaces the item's value, keeping its comment.
func (it *Item) Set(value *yaml.Node) {
	old := it.value
	it.value = NewValue(value)
	it.value.quoteLike(old)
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

// Own returns the entry of v to change in place of it, which came from
// [Value.Items]. One that is merged in gets an override.
func (v *Value) Own(it *Item) *Item {
	if slices.Contains(v.items, it) {
		return it
	}
	if own := find(v.items, it.Key()); own != nil && !own.merge {
		return own
	}
	override := it.Copy()
	_, override.above = splitAbove(it.above)
	v.items = append(v.items, override)
	return override
}

// Merges reports whether v merges in an entry with the given key.
func (v *Value) Merges(key string) bool { return find(v.merged(), key) != nil }

// unmerge writes out the merged entries of v, if one of them has the given key.
func (v *Value) unmerge(key string) {
	if !v.Merges(key) {
		return
	}
	items := v.Items()
	for i, it := range items {
		if !slices.Contains(v.items, it) {
			items[i] = it.Copy()
		}
	}
	v.items = items
}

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

// Remove takes an item out of v. The comments right above an entry go with it;
// others may speak of more than the item, and stay.
func (v *Value) Remove(it *Item) {
	if v.kind == yaml.MappingNode {
		v.unmerge(it.Key())
		it = v.Own(it)
	}
	i := slices.Index(v.items, it)
	v.items = slices.Delete(v.items, i, i+1)
	staying := it.above
	if v.kind == yaml.MappingNode {
		staying, it.above = splitAbove(it.above)
	}
	switch {
	case i < len(v.items):
		next := v.items[i]
		if i == 0 || strings.Contains(staying, "#") || !startsBlank(next.above) {
			next.above = next.adopt(staying, it) + trimBlankLines(next.above)
		}
		if i == 0 && v.flow && !strings.Contains(next.lead, "\n") {
			next.lead = it.lead
		}
	case i > 0 && strings.Contains(staying, "#"):
		v.items[i-1].below += v.items[i-1].adopt(strings.TrimRight(staying, "\n"), it)
	}
}

// adopt shifts comment lines that were typed for another item to suit it.
func (it *Item) adopt(lines string, from *Item) string {
	return shift(lines, it.column-from.column, false)
}

// splitAbove cuts lines after the last blank one.
func splitAbove(above string) (detached, attached string) {
	lines := strings.Split(above, "\n")
	for i := len(lines) - 1; i > 0; i-- {
		if strings.TrimSpace(lines[i]) == "" {
			detached = strings.Join(lines[:i+1], "\n")
			break
		}
	}
	return detached, above[len(detached):]
}

func startsBlank(above string) bool { return trimBlankLines(above) != above }

func trimBlankLines(above string) string {
	blank, _, found := strings.Cut(above, "#")
	if !found {
		return ""
	}
	return above[max(0, strings.LastIndexByte(blank, '\n')):]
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

func (v *Value) insertAt(at int, it *Item) {
	it.lead, it.beforeComma = "", ""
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

// takeLead puts an item between brackets on a line of its own if its neighbour is.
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
			last.comment = it.comment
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
