// Package wildcard matches text against patterns in which "*" stands for any
// run of characters. No other character is special, as the names of accounts
// may hold brackets, slashes and question marks.
package wildcard

import "strings"

// Match reports whether pattern matches the whole of text. Case matters.
func Match(pattern, text string) bool {
	parts := strings.Split(pattern, "*")
	if len(parts) == 1 {
		return pattern == text
	}
	rest, ok := strings.CutPrefix(text, parts[0])
	// Taking each middle part as early as possible leaves the most room for the others.
	for i := 1; ok && i < len(parts)-1; i++ {
		_, rest, ok = strings.Cut(rest, parts[i])
	}
	return ok && strings.HasSuffix(rest, parts[len(parts)-1])
}
