package suggest

import (
	"slices"
	"testing"
)

func TestOr(t *testing.T) {
	known := slices.Values([]string{"grants", "folders", "holders", "clusters"})
	for typed, want := range map[string]string{
		"grant":   `did you mean "grants"?`,
		"FOLDERS": `did you mean "folders"?`,
		"bolders": `did you mean "folders"?`,
		"regions": "no idea",
	} {
		if got := Or(typed, known, "no idea"); got != want {
			t.Errorf("Or(%q) = %s, want %s", typed, got, want)
		}
	}
}
