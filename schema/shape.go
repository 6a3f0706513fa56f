package schema

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v5"
	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

//go:embed orgtree.schema.json
var jsonSchema string

// JSONSchema returns the JSON Schema of the tree file, for editors.
func JSONSchema() []byte { return []byte(jsonSchema) }

// treeShape is the part of the JSON Schema that holds for every service.
var treeShape = sync.OnceValue(func() *jsonschema.Schema {
	const url = "orgtree:///schema.json"
	compiler := jsonschema.NewCompiler()
	compiler.ExtractAnnotations = true
	if err := compiler.AddResource(url, strings.NewReader(jsonSchema)); err != nil {
		panic(err)
	}
	return compiler.MustCompile(url + "#/definitions/tree")
})

// A field is an entry in a file, with the part of the JSON Schema that it
// must fit. Fields are validated one level at a time, which keeps each mistake
// at its own position and needs no second copy of a large tree.
type field struct {
	yamlfile.Entry
	file  *source
	shape *jsonschema.Schema
}

func (f field) pos() Position      { return f.file.at(f.Key) }
func (f field) valuePos() Position { return f.file.at(f.Value) }
func (f field) text() string       { return yamlfile.Text(f.Value) }

// entries returns the fields inside f, unchecked. An unknown key has no shape.
func (f field) entries() []field {
	entries := yamlfile.Entries(f.Value)
	fields := make([]field, len(entries))
	others, _ := f.shape.AdditionalProperties.(*jsonschema.Schema)
	for i, e := range entries {
		shape, ok := f.shape.Properties[e.Name()]
		if !ok {
			shape = others
		}
		if shape != nil && shape.Ref != nil {
			shape = shape.Ref
		}
		fields[i] = field{e, f.file, shape}
	}
	return fields
}

// fits reports whether f has its shape, and tells the author if not.
func (l *loader) fits(f field) bool {
	if f.shape.Validate(outline(f.Value)) == nil {
		return true
	}
	if yamlfile.IsBare(f.Value) {
		l.errorf(f.pos(), "%q has no value; it must be %s", f.Name(), f.shape.Title)
	} else {
		l.reportShape(f)
	}
	return false
}

// reportShape reports that f has the wrong sort of value, and says what it must be.
func (l *loader) reportShape(f field) {
	l.errorf(f.pos(), "%q must be %s", f.Name(), f.shape.Title)
}

// needKeys reports the keys that a mapping lacks. It stays silent if known, the
// result of knownFields, left something out: that may well be the key, misspelt.
func (l *loader) needKeys(mapping field, known []field, keys ...string) {
	for _, key := range keys {
		if _, ok := yamlfile.Find(mapping.Value, key); !ok && len(known) == len(yamlfile.Entries(mapping.Value)) {
			l.errorf(mapping.pos(), "%q is missing; this must be %s", key, mapping.shape.Title)
		}
	}
}

// outline returns n as JSON, with its mappings left empty. A scalar has the
// type that its text suggests, whether or not it is in quotes.
func outline(n *yaml.Node) any {
	switch n = yamlfile.Resolve(n); {
	case n.Kind == yaml.MappingNode:
		return map[string]any(nil)
	case n.Kind == yaml.SequenceNode:
		items := make([]any, len(n.Content))
		for i, item := range n.Content {
			items[i] = outline(item)
		}
		return items
	case yamlfile.IsNull(n):
		return nil
	}
	text := yamlfile.Trim(n.Value)
	if number, ok := parseNumber(text); ok {
		return number
	}
	if on, ok := parseFlag(text); ok {
		return on
	}
	return text
}

func parseNumber(text string) (int, bool) {
	if text == "" || text[0] > '9' {
		return 0, false
	}
	number, err := strconv.Atoi(strings.TrimSuffix(strings.ReplaceAll(text, "_", ""), ".0"))
	return number, err == nil
}

func parseFlag(text string) (on, ok bool) {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true, true
	case "false", "no", "off":
		return false, true
	}
	return false, false
}

// number returns the value of a field that fits a number or "unlimited".
func (f field) number() int {
	if number, ok := parseNumber(yamlfile.Trim(f.text())); ok {
		return number
	}
	return Unlimited
}

// flag returns the value of a field that fits a boolean.
func (f field) flag() *bool {
	on, _ := parseFlag(yamlfile.Trim(f.text()))
	return &on
}
