package yamlfile_test

import (
	"strings"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

var awkwardFiles = []string{
	"a: b",
	"\uFEFF# Head.\r\n%YAML 1.2\r\n--- # Start.\r\n\r\na : b  # Aside.\r\n...\r\n",
	"a: 1\r\nb: 2\nc: [x,\r\n  y]\n",
	"  a:\n  - x\n  -   y\n\t\n  b:\n\n      # Note.\n    c\n    d\n",
	"a: |\n  text # not a comment\n\n  more\nb: >-\n  folded\nc: 'it''s'\nd: \"a\\\"\n  b\"\n",
	"a: &x !!str b\nc: !!map &y\n  d: *x\n*x : &z\ne: {<<: [*y], f: *z}\n",
	"a:\n- b: c\n  d: e\n- - f\n  - g\n-\n  h: i\n-\n",
	"{\n  \"a\": [1 , 2,],\n  \"b\":{}, c:, d , e: # Why.\n   f\n}\n",
	"--- {a: b}\n---\n",
	"a:\u00A0b\u00A0\nc:\u00A0\n  d: \u00A0\n  e: [\u00A0f\u00A0]\n",
	"&root\na: b\n",
}

func TestEditLeavesEveryByteAsItWas(t *testing.T) {
	for _, text := range awkwardFiles {
		if file, err := yamlfile.Edit([]byte(text)); err != nil {
			t.Errorf("%v in %q", err, text)
		} else if got := string(file.Bytes()); got != text {
			t.Errorf("got  %q\nwant %q", got, text)
		}
	}
}

func TestEdits(t *testing.T) {
	open := func(v *yamlfile.Value, key string, kind yaml.Kind) *yamlfile.Value {
		return v.Own(v.Find(key)).Open(kind)
	}
	add := func(element string) func(*yamlfile.Value) {
		return func(root *yamlfile.Value) {
			open(root, "a", yaml.SequenceNode).Insert(yamlfile.NewElement(element), strings.Compare)
		}
	}
	remove := func(key string) func(*yamlfile.Value) {
		return func(root *yamlfile.Value) {
			v := open(root, "a", yaml.MappingNode)
			v.Remove(v.Find(key))
		}
	}
	moveUnderB := func(root *yamlfile.Value) {
		a := root.Find("a")
		root.Remove(a)
		open(root, "b", yaml.MappingNode).Insert(a, strings.Compare)
	}
	for name, test := range map[string]struct {
		before string
		edit   func(root *yamlfile.Value)
		after  string
	}{
		"first between brackets":      {"a: [ m, p ]", add("b"), "a: [ b, m, p ]"},
		"last in an unsorted list":    {"a:\n- p\n- m\n", add("b"), "a:\n- p\n- m\n- b\n"},
		"after a comment":             {"a: [b # Why.\n  ]", add("c"), "a: [b, # Why.\n  c\n  ]"},
		"into nothing":                {"a: ~ # None.\n", add("007"), "a: [\"007\"] # None.\n"},
		"beside a scalar with commas": {"a: b, c\n", add("d"), "a: [\"b, c\", d]\n"},
		"first between braces":        {"a: {b: 1, c: 2}", remove("b"), "a: {c: 2}"},
		"the last one":                {"a: # Why.\n  b: 1\nc: 2", remove("b"), "a: {} # Why.\nc: 2"},
		"one that is merged in":       {"x: &x {b: 1, c: 2}\na:\n  <<: *x\n  d: 3", remove("b"), "x: &x {b: 1, c: 2}\na:\n  c: 2\n  d: 3"},
		"one of several merged in":    {"x: &x {b: 1}\ny: &y {b: 2, c: 3}\na: {<<: [*x, *y]}", remove("c"), "x: &x {b: 1}\ny: &y {b: 2, c: 3}\na: {b: 1}"},
		"an anchor that is in use":    {"a:\n  b: &x [1]\n  c: *x\n  d: *x", remove("b"), "a:\n  c: &x [1]\n  d: *x"},
		"an anchor past its alias":    {"a: &x 1\nc: *x\nb:", moveUnderB, "c: &x 1\nb:\n  a: *x"},
		"a block between braces":      {"a:\n  c:\n  d:\n  - e\nb: {f: g}", moveUnderB, "b: {a: {c: {}, d: [e]}, f: g}"},
	} {
		t.Run(name, func(t *testing.T) {
			file, err := yamlfile.Edit([]byte(test.before))
			if err != nil {
				t.Fatal(err)
			}
			test.edit(file.Root.Open(yaml.MappingNode))
			if got := string(file.Bytes()); got != test.after {
				t.Errorf("got  %q\nwant %q", got, test.after)
			}
		})
	}
}

// FuzzEdit checks that a file is either refused or kept byte for byte.
func FuzzEdit(f *testing.F) {
	for _, text := range awkwardFiles {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := yamlfile.Edit([]byte(text)); err == nil && string(file.Bytes()) != text {
			t.Errorf("got %q", file.Bytes())
		}
	})
}
