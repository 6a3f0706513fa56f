// Package suggest finds the word that someone probably meant.
package suggest

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// Closest returns the known word nearest to typed, among those of which it may
// be a slip. Ties go to the first in alphabetical order.
func Closest(typed string, known iter.Seq[string]) (word string, ok bool) {
	slips := slices.DeleteFunc(slices.Collect(known), func(candidate string) bool { return !IsSlip(typed, candidate) })
	return Within(len(typed), typed, slices.Values(slips))
}

// Within returns the known word nearest to typed, if it is at most so many edits away.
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

// IsSlip reports whether someone who meant one text may have typed the other.
// Only the words that differ earn room for mistakes: a long domain in common
// does not make ann@example.com a spelling of eve@example.com.
func IsSlip(typed, meant string) bool {
	if abs(len(typed)-len(meant)) > max(2, len(typed)/3) {
		return false
	}
	a, b := words(typed), words(meant)
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	x, y := []rune(strings.Join(a, "")), []rune(strings.Join(b, ""))
	return levenshtein.ComputeDistance(string(x), string(y)) <= room(max(len(x), len(y))) || isSwap(x, y)
}

// room is how many edits a word of so many letters can take and still be recognised.
func room(letters int) int {
	switch {
	case letters < 3:
		return 0
	case letters < 6:
		return 1
	}
	return max(2, letters/4)
}

func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// isSwap reports whether a is b with two neighbouring letters swapped, which is
// one slip of the fingers but two edits.
func isSwap(a, b []rune) bool {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	return len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] && slices.Equal(a[2:], b[2:])
}

func abs(n int) int { return max(n, -n) }
