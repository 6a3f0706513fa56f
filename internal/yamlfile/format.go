package yamlfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"
	"gopkg.in/yaml.v3"
)

var (
	// plainText is safe without quotes anywhere, between brackets too.
	plainText = regexp.MustCompile(`^[\pL\pN_][\pL\pN\pM _./@:+'()*&=-]*$`)
	// notText is what some version of YAML could read as another type.
	notText = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|true|false|null|[0-9][0-9a-fxotz_.:+ -]*)$`)
)

func needsQuotes(text string) bool {
	return !plainText.MatchString(text) ||
		strings.Contains(text+" ", ": ") || strings.HasSuffix(text, " ") ||
		notText.MatchString(text) && !IsUUID(text)
}

// IsUUID reports whether text is a UUID in its usual form, with dashes.
func IsUUID(text string) bool { return len(text) == 36 && uuid.Validate(text) == nil }

// Format writes a mapping as a document, with a blank line round each
// top-level entry that takes several lines.
func Format(mapping *yaml.Node) []byte {
	var out strings.Builder
	afterBlock := false
	for pair := range slices.Chunk(mapping.Content, 2) {
		if out.Len() > 0 && (afterBlock || isBlock(pair[1])) {
			out.WriteByte('\n')
		}
		writeEntry(&out, Entry{pair[0], pair[1]}, "", "  ")
		afterBlock = isBlock(pair[1])
	}
	return []byte(out.String())
}

// isBlock reports whether n is written on lines of its own.
func isBlock(n *yaml.Node) bool { return len(n.Content) > 0 && n.Style&yaml.FlowStyle == 0 }

// writeEntry writes whole lines. Each level is indented by one more step.
func writeEntry(out *strings.Builder, e Entry, indent, step string) {
	out.WriteString(indent + inline(e.Key) + ":")
	writeValue(out, e.Value, indent+step, step)
}

// writeValue writes all that follows the colon of a key.
func writeValue(out *strings.Builder, value *yaml.Node, indent, step string) {
	if !isBlock(value) {
		if !IsBare(value) {
			out.WriteString(" " + inline(value))
		}
		out.WriteByte('\n')
		return
	}
	out.WriteByte('\n')
	if value.Kind == yaml.SequenceNode {
		for _, item := range value.Content {
			out.WriteString(indent + "- " + inline(item) + "\n")
		}
		return
	}
	for pair := range slices.Chunk(value.Content, 2) {
		writeEntry(out, Entry{pair[0], pair[1]}, indent, step)
	}
}

// inline writes n on one line, whatever its style.
func inline(n *yaml.Node) string {
	var parts []string
	switch {
	case n.Kind == yaml.MappingNode:
		for pair := range slices.Chunk(n.Content, 2) {
			parts = append(parts, inline(pair[0])+": "+inline(pair[1]))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case n.Kind == yaml.SequenceNode:
		for _, item := range n.Content {
			parts = append(parts, inline(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case n.Style != 0:
		return strconv.Quote(n.Value) // Go's escapes are all YAML's too
	}
	return n.Value
}
