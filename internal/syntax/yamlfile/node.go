package yamlfile

import (
	"slices"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"
)

// An Entry is a key of a mapping and its value. Either may be an alias.
type Entry struct {
	Key, Value *yaml.Node
}

// Name returns the text of the key.
func (e Entry) Name() string { return Text(e.Key) }

// Resolve returns the node that n is an alias of, or else n.
func Resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// Text returns a scalar as typed, so that 007 and no stay what they are. Only
// quotes keep the spaces round it.
func Text(n *yaml.Node) string {
	n = Resolve(n)
	if n.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 {
		return n.Value
	}
	return Trim(n.Value)
}

// Trim removes the spaces round text, invisible ones too.
func Trim(text string) string { return strings.TrimFunc(text, IsSpace) }

// IsSpace reports whether [Trim] removes r.
func IsSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' }

// IsBare reports whether nothing at all is written for n.
func IsBare(n *yaml.Node) bool {
	n = Resolve(n)
	return n.Kind == yaml.ScalarNode && n.Style == 0 && Trim(n.Value) == ""
}

// IsNull reports whether n is bare, "~" or "null".
func IsNull(n *yaml.Node) bool { return IsBare(n) || Resolve(n).Tag == "!!null" }

// Items returns the items of a list. Anything else but null is a list of one.
func Items(n *yaml.Node) []*yaml.Node {
	switch {
	case Resolve(n).Kind == yaml.SequenceNode:
		return Resolve(n).Content
	case IsNull(n):
		return nil
	}
	return []*yaml.Node{n}
}

// Entries returns those of a mapping, followed by the ones that it merges in
// and does not override. Anything else has none.
func Entries(n *yaml.Node) []Entry {
	if n = Resolve(n); n.Kind != yaml.MappingNode {
		return nil
	}
	entries := make([]Entry, 0, len(n.Content)/2)
	var sources []*yaml.Node
	for pair := range slices.Chunk(n.Content, 2) {
		if isMerge(pair[0]) {
			sources = Items(pair[1])
		} else {
			entries = append(entries, Entry{pair[0], pair[1]})
		}
	}
	if sources == nil {
		return entries
	}
	for _, source := range sources {
		entries = append(entries, Entries(source)...)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(entries, func(e Entry) bool {
		overridden := seen[e.Name()]
		seen[e.Name()] = true
		return overridden
	})
}

// Find returns the entry of a mapping that has the given key.
func Find(mapping *yaml.Node, key string) (Entry, bool) {
	for _, e := range Entries(mapping) {
		if e.Name() == key {
			return e, true
		}
	}
	return Entry{}, false
}

func isMerge(key *yaml.Node) bool { return key.Tag == "!!merge" }

// String returns a scalar that reads back as exactly text.
func String(text string) *yaml.Node {
	if needsQuotes(text) {
		return &yaml.Node{Kind: yaml.ScalarNode, Value: text, Style: yaml.DoubleQuotedStyle}
	}
	return Plain(text)
}

// Plain returns a scalar that is written as it is: a number, a boolean, or
// nothing at all.
func Plain(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

// List returns a list of strings, in brackets if that makes a short line.
func List[S ~string](texts []S) *yaml.Node {
	const shortLine = 80
	list := &yaml.Node{Kind: yaml.SequenceNode}
	width := 0
	for _, text := range texts {
		list.Content = append(list.Content, String(string(text)))
		width += len(text) + len(", ")
	}
	if width <= shortLine {
		list.Style = yaml.FlowStyle
	}
	return list
}

// Mapping returns an empty mapping in the given style.
func Mapping(style yaml.Style) *yaml.Node { return &yaml.Node{Kind: yaml.MappingNode, Style: style} }

// Add appends an entry to a mapping.
func Add(mapping *yaml.Node, key string, value *yaml.Node) {
	mapping.Content = append(mapping.Content, String(key), value)
}
