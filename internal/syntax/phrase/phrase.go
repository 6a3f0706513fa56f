// Package phrase words lists for messages.
package phrase

import (
	"fmt"
	"strings"
)

// List returns "a, b and c", if the conjunction is "and".
func List(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return fmt.Sprintf("%s %s %s", strings.Join(words[:last], ", "), conjunction, words[last])
}

// Few names the first so many items and counts the rest, as in "a, b and 3 more".
// It never says "and 1 more", as it may as well name that one.
func Few[Item ~string](shown int, items []Item) string {
	if len(items) > shown+1 {
		return fmt.Sprintf("%s and %d more", Few(shown, items[:shown]), len(items)-shown)
	}
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = string(item)
	}
	return strings.Join(texts, ", ")
}
