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

func TestOnlyAPlausibleTypoIsASlip(t *testing.T) {
	for _, c := range []struct {
		typed, meant string
		want         bool
	}{
		{"anne@example.com", "ann@example.com", true},
		{"ann@exmaple.com", "ann@example.com", true},
		{"nan@example.com", "ann@example.com", true},
		{"group:payment_engineers", "group:Payments Engineers", true},
		{"ann@example.com", "eve@example.com", false},
		{"ann@example.com", "amy@example.com", false},
		{"ann.miller@example.com", "tom.miller@example.com", false},
		{"serviceAccount:ci", "serviceAccount:tf", false},
		{"group:team-a", "group:team-b", false},
	} {
		if got := IsSlip(c.typed, c.meant); got != c.want {
			t.Errorf("IsSlip(%q, %q) = %t", c.typed, c.meant, got)
		}
	}
}
