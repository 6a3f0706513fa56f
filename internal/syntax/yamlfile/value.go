package yamlfile

import (
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"
)

// A Value is a YAML node with every byte that was typed for it, so that a file
// can be changed in one place and stay as it was everywhere else.
//
// An anchor and its aliases are one Value in several places. It is printed in
// full where it comes first and as an alias from then on, so it may be moved or
// removed freely. A Value is shared until [Item.Open] gives one place its own.
type Value struct {
	kind yaml.Kind
	text string // of a scalar, as [Text] reads it
	null bool
	// source is a scalar as typed. It is empty for a bare value.
	source string

	anchor  string
	aliased bool
	props   string // the anchor and tag as typed, with the space after them

	items []*Item
	flow  bool
	// indent is how far the items of a block stand right of its key, or
	// usualIndent.
	indent        int
	trailingComma bool
	tail          string // before the closing bracket
	column        int    // of the block item that it was typed in
	// orphans are the comments of removed items, which now follow the last one.
	orphans []string

	owned  bool // one item has opened it, and no other shares it
	spaced bool // with a blank line between its items
}

const usualIndent = -1

// An Item is an entry of a mapping or an element of a list, with its comments.
// Its parts, in the order of the text, are:
//
//	orphans above lead key colon gap value beforeComma , comment below closing
//
// A block value is the exception: it follows the comment.
type Item struct {
	// Line and Column are those of the key, as in [yaml.Node].
	Line, Column int

	orphans     []string // the comments of removed items that stood before it
	above       string   // blank and comment lines, each led by its newline
	lead        string   // the space before the item, with its newline if it starts a line
	key         *Value
	merge       bool
	colon       string // with any space before it
	gap         string
	value       *Value
	alias       bool // the value was typed as an alias
	beforeComma string
	comment     string // the rest of the line
	below       string // comment lines that are indented under the item
	closing     string // comment lines right under it that are not about the next item

	column int    // of the item, or in brackets of the block item round it
	home   layout // how it was typed
}

// A layout is the sort of collection that an item was typed in.
type layout int

const (
	untyped layout = iota
	inBlock
	inFlow
)

// NewValue returns n as a Value. It must have no aliases, and of its layout only
// the choice between brackets and a block is kept.
func NewValue(n *yaml.Node) *Value {
	v := &Value{kind: n.Kind, flow: n.Style&yaml.FlowStyle != 0, indent: usualIndent}
	switch n.Kind {
	case yaml.MappingNode:
		for pair := range slices.Chunk(n.Content, 2) {
			v.items = append(v.items, &Item{key: NewValue(pair[0]), value: NewValue(pair[1])})
		}
	case yaml.SequenceNode:
		for _, element := range n.Content {
			v.items = append(v.items, &Item{value: NewValue(element)})
		}
	default:
		v.text, v.source, v.null = n.Value, n.Value, IsBare(n)
		if n.Style != 0 {
			v.source = strconv.Quote(n.Value) // Go's escapes are all YAML's too
		}
	}
	return v
}

// NewEntry returns an item for a mapping.
func NewEntry(key string, value *yaml.Node) *Item {
	return &Item{key: NewValue(String(key)), value: NewValue(value)}
}

// NewElement returns an item for a list.
func NewElement(text string) *Item { return &Item{value: NewValue(String(text))} }

// Key returns the text of an entry's key, or of an element.
func (it *Item) Key() string {
	if it.key == nil {
		return it.value.text
	}
	return it.key.text
}

// Value returns the item's value, to read only.
func (it *Item) Value() *Value { return it.value }

// Text returns a scalar as [Text] does.
func (v *Value) Text() string { return v.text }

// Texts returns the elements of a list as [Items] does.
func (v *Value) Texts() []string {
	if v.kind == yaml.ScalarNode && !v.null {
		return []string{v.text}
	}
	var texts []string
	for _, it := range v.items {
		texts = append(texts, it.Key())
	}
	return texts
}

// Items returns the elements of a list, or the entries of a mapping with those
// that it merges in.
func (v *Value) Items() []*Item {
	at := v.mergeIndex()
	if at < 0 {
		return slices.Clone(v.items)
	}
	seen := map[string]bool{}
	for _, it := range v.items {
		seen[it.Key()] = !it.merge
	}
	merged := slices.DeleteFunc(v.merged(), func(it *Item) bool {
		overridden := seen[it.Key()]
		seen[it.Key()] = true
		return overridden
	})
	return slices.Concat(v.items[:at], merged, v.items[at+1:])
}

// Find returns the entry with the given key, or nil.
func (v *Value) Find(key string) *Item { return find(v.Items(), key) }

func find(items []*Item, key string) *Item {
	if i := slices.IndexFunc(items, func(it *Item) bool { return it.Key() == key }); i >= 0 {
		return items[i]
	}
	return nil
}

func (v *Value) mergeIndex() int {
	return slices.IndexFunc(v.items, func(it *Item) bool { return it.merge })
}

// merged returns all the entries that v merges in, overridden ones too.
func (v *Value) merged() []*Item {
	at := v.mergeIndex()
	if at < 0 {
		return nil
	}
	sources := v.items[at].value
	if sources.kind == yaml.MappingNode {
		return sources.Items()
	}
	var entries []*Item
	for _, source := range sources.items {
		entries = append(entries, source.value.Items()...)
	}
	return entries
}

func (v *Value) isBlock() bool { return len(v.items) > 0 && !v.flow }
func (v *Value) isBare() bool  { return v.kind == yaml.ScalarNode && v.source == "" }
