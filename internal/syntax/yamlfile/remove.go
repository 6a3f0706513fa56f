package yamlfile

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// Remove deletes an item from v, and leaves all its comments in its place. If
// any is about the item itself, a line says what was removed, so that the
// comment is not taken to be about the next item.
func (v *Value) Remove(it *Item) {
	it = v.ownOnly(it)
	_, attached := splitAbove(it.above)
	left := commentsIn(attached)
	if len(left) > 0 || strings.Contains(it.comment, "#") {
		left = append(left, strings.TrimSpace("# removed: "+strings.Join(strings.Fields(it.Key()), " ")+it.comment))
	}
	rest := it.Copy()
	rest.orphans, rest.above, rest.comment = nil, "", ""
	v.takeOut(it, append(left, rest.comments()...))
}

// Take takes an entry out of v with its own comments: those inside it, and
// those that touch it above and below. It can then be inserted elsewhere.
func (v *Value) Take(it *Item) { v.takeOut(v.ownOnly(it), nil) }

// Discard deletes an entry from v with the comments inside it and right above
// it. Those right below stay, as they may be a neighbour that is commented out.
func (v *Value) Discard(it *Item) {
	it = v.ownOnly(it)
	v.takeOut(it, parted(commentsIn(it.closing)))
}

// ownOnly is [Value.Own] for an item to remove: no merged entry must take its place.
func (v *Value) ownOnly(it *Item) *Item {
	if v.kind != yaml.MappingNode {
		return it
	}
	v.unmerge(it.Key())
	return v.Own(it)
}

// takeOut removes one of v's own items, and leaves some comments in its place.
// Those that a blank line parts from it may speak of more than the item, and stay too.
func (v *Value) takeOut(it *Item, left []string) {
	at := slices.Index(v.items, it)
	v.items = slices.Delete(v.items, at, at+1)
	var staying string
	staying, it.above = splitAbove(it.above)
	if last := at == len(v.items); strings.Contains(staying, "#") && (last || len(left) > 0) {
		left, staying = append(parted(linesOf(staying)), left...), ""
	}
	if at < len(v.items) {
		v.items[at].moveUp(it, staying, at == 0, v.flow)
	}
	v.leave(at, slices.Concat(it.orphans, left))
	it.orphans = nil
}

// moveUp gives it the place of the removed item before it, and the lines that stay there.
func (it *Item) moveUp(removed *Item, staying string, first, inBrackets bool) {
	if first || strings.Contains(staying, "#") || !startsBlank(it.above) {
		it.above = it.adopt(staying, removed) + trimBlankLines(it.above)
	}
	if first && inBrackets && !strings.Contains(it.lead, "\n") {
		it.lead = removed.lead
	}
}

// leave puts comments whose item is gone before the item at an index, or at the end of v.
func (v *Value) leave(at int, comments []string) {
	orphans := &v.orphans
	if at < len(v.items) {
		orphans = &v.items[at].orphans
	}
	*orphans = slices.Concat(comments, *orphans)
}

// unmerge replaces the merge key of v with the entries that it brings, if one of
// them has the given key. There is no other way to take a merged entry out.
func (v *Value) unmerge(key string) {
	if !v.Merges(key) {
		return
	}
	at, items := v.mergeIndex(), v.Items()
	comments := v.items[at].comments()
	for i, it := range items {
		if slices.Contains(v.items, it) {
			continue
		}
		items[i] = it.Copy()
		for _, copied := range it.comments() {
			if j := slices.Index(comments, copied); j >= 0 {
				comments = slices.Delete(comments, j, j+1)
			}
		}
	}
	v.items = items
	if at < len(items) && len(items[at].value.items) > 0 {
		comments = parted(comments) // or they would seem to be about that entry alone
	}
	v.leave(at, comments)
}
