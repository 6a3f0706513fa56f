// Package suggest finds the word that someone probably meant.
package suggest

import (
	"fmt"
	"iter"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Closest returns the known word nearest to typed, if one is near enough to be
// a slip. Ties go to the first in alphabetical order.
func Closest(typed string, known iter.Seq[string]) (word string, ok bool) {
	return Within(max(2, len(typed)/4), typed, known)
}

// Within is like [Closest], for a word that is at most so many edits away.
func Within(edits int, typed string, known iter.Seq[string]) (word string, ok bool) {
	best := edits
	for candidate := range known {
		if abs(len(candidate)-len(typed)) > best {
			continue
		}
		distance := levenshtein.ComputeDistance(strings.ToLower(typed), strings.ToLower(candidate))
		if distance < best || distance == best && (!ok || candidate < word) {
			word, best, ok = candidate, distance, true
		}
	}
	return word, ok
}

// Or returns `did you mean "x"?` if [Closest] finds a word, and otherwise fallback.
func Or(typed string, known iter.Seq[string], fallback string) string {
	if word, ok := Closest(typed, known); ok {
		return fmt.Sprintf("did you mean %q?", word)
	}
	return fallback
}

func abs(n int) int { return max(n, -n) }
