package github

import (
	"os"
	"slices"
	"testing"
)

func TestSplitNames(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("my org, 2.yaml", nil, 0o644); err != nil {
		t.Fatal(err)
	}
	for list, want := range map[string][]string{
		"a.yaml\r\n  b.yaml\n\n":   {"a.yaml", "b.yaml"},
		"a.yaml, b.yaml c.yaml":    {"a.yaml", "b.yaml", "c.yaml"},
		"my org, 2.yaml\na.yaml":   {"my org, 2.yaml", "a.yaml"},
		"{us,eu}/orgtree.yaml a.y": {"{us,eu}/orgtree.yaml", "a.y"},
		" \n":                      nil,
	} {
		if got := splitNames(list); !slices.Equal(got, want) {
			t.Errorf("splitNames(%q) = %q, want %q", list, got, want)
		}
	}
}
