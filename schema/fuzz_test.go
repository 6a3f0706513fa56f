package schema_test

import (
	"errors"
	"testing"

	"github.com/orgtree/orgtree/schema"
)

// FuzzLoad checks that any bytes give either placed mistakes, or a tree that
// survives being written and read again.
func FuzzLoad(f *testing.F) {
	f.Add(everyKey, "")
	f.Add(everyBigQueryKey, "")
	f.Add(cockroachHead+"folders:\n  One: {include: a.yaml}\n", "x-a: &a {FOLDER_ADMIN: ann@example.com}\ngrants: {<<: *a}\n")
	for _, test := range spellings {
		f.Add(cockroachHead+test.typed, "")
	}
	f.Fuzz(func(t *testing.T, root, included string) {
		tree, err := load(root, "a.yaml", included)
		if err == nil {
			assertRoundTrips(t, tree)
			return
		}
		diagnostics, ok := errors.AsType[schema.Diagnostics](err)
		if !ok {
			t.Fatalf("not diagnostics: %v", err)
		}
		for _, d := range diagnostics {
			if d.Pos.File == "" || d.Pos.Line == 0 || d.Pos.Column == 0 {
				t.Errorf("no position: %v", d)
			}
		}
	})
}
