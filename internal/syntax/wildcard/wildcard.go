// Package wildcard matches text against patterns in which "*" stands for any
// run of characters. No other character is special, as the names of accounts
// may hold brackets, slashes and question marks.
package wildcard

import "strings"

// Match reports whether pattern matches the whole of text. Case matters.
func Match(pattern, text string) bool {
	part, pattern, hasStar := strings.Cut(pattern, "*")
	if !hasStar {
		return part == text
	}
	rest, ok := strings.CutPrefix(text, part)
	for ok {
		if part, pattern, hasStar = strings.Cut(pattern, "*"); !hasStar {
			return strings.HasSuffix(rest, part)
		}
		// Taking each middle part as early as possible leaves the most room for the others.
		_, rest, ok = strings.Cut(rest, part)
	}
	return false
}
