package schema

import (
	"maps"

	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// namedLists are the teams or the networks of a tree. One list may use another
// that is written further down, so each is expanded when it is first needed.
type namedLists[List ~[]Item, Item any] struct {
	// noun, itemsNoun and relation word the mistakes, as in "team", "members" and "a member".
	noun, itemsNoun, relation string
	// read expands the items of one list.
	read func(field) List

	byName map[string]*namedList[List]
	depth  int // how many lists are being expanded
}

type namedList[List any] struct {
	field
	items               List
	expanding, expanded bool
}

// readSection defines the lists in section, and returns them expanded, or nil if there are none.
func (lists *namedLists[List, Item]) readSection(l *loader, section field) map[string]List {
	fields := section.entries()
	if len(fields) == 0 {
		return nil
	}
	lists.byName = map[string]*namedList[List]{}
	for _, f := range fields {
		name := yamlfile.Trim(f.Name())
		if first, ok := lists.byName[name]; ok {
			l.errorf(f.pos(), "%s %q is already on line %d; join the two, or rename one", lists.noun, name, first.Key.Line)
		}
		lists.byName[name] = &namedList[List]{field: f, expanded: !l.fits(f)}
	}
	expanded := map[string]List{}
	for _, f := range fields {
		name := yamlfile.Trim(f.Name())
		expanded[name] = lists.expand(l, name, f.pos())
	}
	return expanded
}

func (lists *namedLists[List, Item]) has(name string) bool { return lists.byName[name] != nil }

// use returns the items of the list that is named at pos, and counts them toward the size limit.
func (lists *namedLists[List, Item]) use(l *loader, name string, pos Position) List {
	items := lists.expand(l, name, pos)
	if !l.spend(pos, len(items)) {
		return nil
	}
	return items
}

func (lists *namedLists[List, Item]) expand(l *loader, name string, pos Position) List {
	list, ok := lists.byName[name]
	switch {
	case l.stopped:
		return nil
	case !ok:
		l.errorf(pos, "unknown %s %q; %s", lists.noun, name, suggest.Or(name, maps.Keys(lists.byName), `define it under the top-level "`+lists.noun+`s"`))
		return nil
	case list.expanding:
		l.errorf(pos, "this makes %s %q %s of itself; remove it", lists.noun, name, lists.relation)
		return nil
	case lists.depth > yamlfile.MaxNesting:
		l.stopf(pos, "%ss are nested more than %d deep; list the %s directly", lists.noun, yamlfile.MaxNesting, lists.itemsNoun)
	case !list.expanded:
		list.expanding = true
		lists.depth++
		list.items = lists.read(list.field)
		lists.depth--
		list.expanding, list.expanded = false, true
	}
	return list.items
}
