package yamlfile

import (
	"fmt"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

var tooDeep = fmt.Sprintf("values are nested more than %d deep; no tree needs that many levels", MaxNesting)

var standardTags = []string{"!!str", "!!int", "!!float", "!!bool", "!!null", "!!map", "!!seq", "!!merge", "!!timestamp"}

// An extent is the size of a node with its aliases expanded.
type extent struct{ values, height int }

// An inspector visits each node once, so an alias bomb costs only its text.
type inspector struct {
	anchors  map[*yaml.Node]extent // those whose end has been reached
	problems []*Problem
}

func inspect(root *yaml.Node) (*Document, []*Problem) {
	in := inspector{anchors: map[*yaml.Node]extent{}}
	size, fatal := in.measure(root, 0)
	if fatal != nil {
		return nil, append(in.problems, fatal)
	}
	return &Document{root, size.values}, in.problems
}

func (in *inspector) measure(n *yaml.Node, depth int) (extent, *Problem) {
	size := extent{values: 1 + len(n.Value)/ValueBytes}
	if n.Kind == yaml.AliasNode {
		var complete bool
		if size, complete = in.anchors[n.Alias]; !complete {
			return size, problemAt(n, "*%s is inside its own anchor, so it would never end; remove it", n.Value)
		}
	}
	if depth+size.height > MaxNesting {
		return size, problemAt(n, "%s", tooDeep)
	}
	if n.Style&yaml.TaggedStyle != 0 && !slices.Contains(standardTags, n.Tag) {
		return size, problemAt(n, "the tag %q means nothing here; remove it, or put quotes round a value that starts with \"!\"", n.Tag)
	}
	for _, child := range n.Content {
		inner, fatal := in.measure(child, depth+1)
		if fatal != nil {
			return size, fatal
		}
		size = extent{size.values + inner.values, max(size.height, inner.height+1)}
		if size.values > MaxValues {
			return size, problemAt(child, "%s", tooManyValues)
		}
	}
	if n.Kind == yaml.MappingNode {
		in.checkKeys(n)
	}
	if n.Anchor != "" {
		in.anchors[n] = size
	}
	return size, nil
}

// checkKeys reports the entries of a mapping that cannot be read, and drops them.
func (in *inspector) checkKeys(mapping *yaml.Node) {
	type identity struct {
		text  string
		merge bool
	}
	seen := map[identity]*yaml.Node{}
	kept := mapping.Content[:0]
	for pair := range slices.Chunk(mapping.Content, 2) {
		key, value := pair[0], pair[1]
		if mapping.Style&yaml.FlowStyle != 0 && key.Style == 0 && IsBare(value) {
			// The parser takes the colons of {a:, b:} for part of the keys.
			key.Value = strings.TrimSuffix(key.Value, ":")
		}
		id := identity{Text(key), isMerge(key)}
		switch first := seen[id]; {
		case Resolve(key).Kind != yaml.ScalarNode:
			in.report(key, "a key must be plain text; put quotes round it")
		case first != nil && id.merge:
			in.report(key, `"<<" is already on line %d; merge several anchors as "<<: [*a, *b]"`, first.Line)
		case first != nil:
			in.report(key, "%q is already on line %d; join the two, or rename one", id.text, first.Line)
		case id.merge && slices.ContainsFunc(Items(value), func(n *yaml.Node) bool { return Resolve(n).Kind != yaml.MappingNode }):
			in.report(key, `"<<" merges mappings only; write "<<: *anchor"`)
		default:
			seen[id] = key
			kept = append(kept, key, value)
		}
	}
	mapping.Content = kept
}

func (in *inspector) report(n *yaml.Node, format string, args ...any) {
	in.problems = append(in.problems, problemAt(n, format, args...))
}
