package yamlfile

import (
	"cmp"
	"errors"
	"regexp"
	"strings"

	"gopkg.in/yaml.v3"
)

// A File is a YAML file that is being edited.
type File struct {
	// Root holds the document's value. It has no key.
	Root *Item

	head, foot string // round the document
	column     int    // of the top-level keys
	step       int    // the usual indent
	newline    string
	encoding   Encoding
}

// prologue matches the directives and markers that may precede a document.
var prologue = regexp.MustCompile(`^(?:(?:\n[ \t]*(?:#.*)?\r?)*\n(?:%.*|---|\.\.\.)(?:[ \t]+#.*)?)*`)

// Edit returns data as a [File].
func Edit(data []byte) (*File, error) {
	text, encoding, problem := Decode(data)
	if problem != nil {
		return nil, problem
	}
	document, problems := Parse(text)
	if len(problems) > 0 {
		return nil, problems[0]
	}
	if document.Root == nil {
		return nil, errors.New("the file is empty")
	}
	f := &File{Root: new(Item), newline: newlineOf(text), encoding: encoding}
	// With a newline in front, the first line is like any other.
	s := &scanner{text: "\n" + strings.ReplaceAll(text, f.newline, "\n"), anchors: map[*yaml.Node]*Value{}}
	f.head = s.take(len(prologue.FindString(s.text)))
	f.Root.value = s.value(document.Root, f.Root, 0)
	f.foot = s.rest()
	f.column, f.step = f.Root.value.indent, cmp.Or(usualStep(f.Root.value), 2)

	if s.lost != nil || f.text() != text {
		return nil, problemAt(cmp.Or(s.lost, document.Root), `this YAML is in a form that cannot be edited in place; write it with plain "key: value" lines`)
	}
	return f, nil
}

// newlineOf returns the line ending that text uses throughout. Where they are
// mixed, a carriage return counts as a space at the end of its line.
func newlineOf(text string) string {
	switch feeds := strings.Count(text, "\n"); {
	case feeds == 0 && strings.Contains(text, "\r"):
		return "\r"
	case feeds > 0 && feeds == strings.Count(text, "\r\n"):
		return "\r\n"
	}
	return "\n"
}

// usualStep returns the indent of the first nested mapping, or zero.
func usualStep(root *Value) int {
	for _, it := range root.items {
		if it.value.kind == yaml.MappingNode && it.value.isBlock() {
			return it.value.indent
		}
	}
	return 0
}

// Bytes returns the file as it is now, in its own encoding and line endings.
// If that encoding lacks a new character, the file becomes UTF-8.
func (f *File) Bytes() []byte {
	text := f.text()
	if data, err := f.encoding.Encode(text); err == nil {
		return data
	}
	return []byte(text)
}

func (f *File) text() string {
	p, root := newPrinter(f.step), f.Root.value
	p.trivia(f.head, 0, false)
	if root.isBlock() {
		gap := f.Root.gap
		if root.props == "" {
			gap = strings.TrimSuffix(strings.TrimRight(gap, " "), "\n")
		}
		p.trivia(gap, 0, true)
		p.define(root, 0, false)
		p.trivia(f.Root.comment, 0, false)
		p.items(root, f.column, false)
	} else {
		p.trivia(cmp.Or(f.Root.gap, "\n"), 0, true)
		p.inline(root, 0, inBlock)
		if len(root.items) == 0 {
			p.orphans(root.orphans, 0, nil)
		}
	}
	return strings.ReplaceAll(strings.TrimPrefix(p.out.String()+f.foot, "\n"), "\n", f.newline)
}

// Format writes a mapping as a document, with a blank line round each
// top-level entry that takes several lines.
func Format(mapping *yaml.Node) []byte {
	root := NewValue(mapping)
	for i := 1; i < len(root.items); i++ {
		if root.items[i-1].value.isBlock() || root.items[i].value.isBlock() {
			root.items[i].above = "\n"
		}
	}
	f := File{Root: &Item{value: root}, foot: "\n", step: 2, newline: "\n"}
	return []byte(f.text())
}
