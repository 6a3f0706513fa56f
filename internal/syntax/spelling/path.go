package spelling

import (
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// Segments splits a path or pattern as typed, leaving its escapes in. It drops
// a slash at either end, and the spaces round each name unless they are escaped.
func Segments(typed string) []string {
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

// Path returns a path with the spaces escaped that [Segments] would drop.
func Path(path string) string {
	var typed strings.Builder
	runes := []rune(path)
	startsName, escaped := true, false
	for i, r := range runes {
		if yamlfile.IsSpace(r) && (startsName || i+1 == len(runes) || runes[i+1] == '/') {
			typed.WriteByte('\\')
		}
		typed.WriteRune(r)
		startsName, escaped = r == '/' && !escaped, r == '\\' && !escaped
	}
	return typed.String()
}
