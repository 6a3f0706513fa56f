package schema

import (
	"strings"
	"unicode/utf8"

	"github.com/orgtree/orgtree/internal/yamlfile"
)

// segments splits a path or pattern as typed, leaving its escapes in. It drops
// a slash at either end, and the spaces round each name unless they are escaped.
func segments(typed string) []string {
	var names []string
	var name strings.Builder
	kept, escaped := 0, false // kept is the length of name without trailing spaces
	endName := func() {
		names = append(names, name.String()[:kept])
		name.Reset()
		kept = 0
	}
	for _, r := range typed {
		switch {
		case r == '/' && !escaped:
			endName()
		case escaped || !yamlfile.IsSpace(r):
			name.WriteRune(r)
			kept = name.Len()
		case kept > 0:
			name.WriteRune(r)
		}
		escaped = r == '\\' && !escaped
	}
	if kept > 0 || len(names) == 0 {
		endName()
	}
	if len(names) > 1 && names[0] == "" {
		return names[1:]
	}
	return names
}

// typed returns p with the spaces escaped that [segments] would drop.
func (p Path) typed() string {
	parent, name := p.Split()
	text := nameEscaper.Replace(name)
	if last, size := utf8.DecodeLastRuneInString(text); yamlfile.IsSpace(last) && size < len(text) {
		text = text[:len(text)-size] + `\` + string(last)
	}
	if first, _ := utf8.DecodeRuneInString(text); yamlfile.IsSpace(first) {
		text = `\` + text
	}
	if parent == "" {
		return text
	}
	return parent.typed() + "/" + text
}
