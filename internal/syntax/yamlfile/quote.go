package yamlfile

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"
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

// longestKey is the most characters that YAML allows a key to be typed with.
const longestKey = 1024

// Keys are those in use in a mapping, each with the last number put after it.
type Keys map[string]int

// FitsKey reports whether text is short enough for a key.
func FitsKey(text string) bool { return utf8.RuneCountInString(strconv.Quote(text)) < longestKey }

// Claim takes name as a key or, if it is in use or too long, one like "name (2)".
func (k Keys) Claim(name string) string {
	key := name
	for k[key] > 0 || !FitsKey(key) {
		k[name] = max(k[name], 1) + 1
		key = fmt.Sprintf("%.80s (%d)", name, k[name])
	}
	k[key] = 1
	return key
}
