package reserved

import "testing"

// An apply that one release left unfinished must be finished by any later one.
func TestNamesNeverChange(t *testing.T) {
	for got, want := range map[string]string{
		Parked("folder", "Search/Standby"): "orgtree-tmp-6fa0cbd64503315f",
		Retired("Payments"):                "orgtree-tmp-d7c1e43e1371eba3",
		Holding("1f0c"):                    "orgtree-hold-1f0c",
	} {
		if got != want || !Is(got) {
			t.Errorf("got %s (reserved = %t), want %s", got, Is(got), want)
		}
	}
	if id, ok := Home("orgtree-hold-1f0c"); id != "1f0c" || !ok {
		t.Errorf("Home = %q, %t", id, ok)
	}
}
