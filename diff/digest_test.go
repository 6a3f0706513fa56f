package diff_test

import "testing"

func TestDigest(t *testing.T) {
	const (
		live    = `folders: {One: {id: ` + id1 + `}, Two: {clusters: {alpha-1: }}}`
		desired = `folders: {Uno: {id: ` + id1 + `, clusters: {alpha-1: }}, Two: {grants: {CLUSTER_ADMIN: ann@example.com}}}`
		// Saved plans and plan comments hold digests, so no release may compute another.
		want = "c5d16d6f184d93a714f137efc848c0ba"
	)
	if got := compare(t, live, desired).Digest; got != want {
		t.Fatalf("digest = %s, want %s", got, want)
	}

	for _, c := range []struct {
		name, live, desired string
		same                bool
	}{
		{"other spelling and order", live, `folders: {Two: {grants: {Cluster Admin: [ANN@example.com]}}, Uno: {moved_from: One, clusters: {alpha-1: }}}`, true},
		{"another way to the same end", `folders: {Eins: {id: ` + id1 + `}, Two: {clusters: {alpha-1: }}}`, desired, true},
		{"another role", live, `folders: {Uno: {id: ` + id1 + `, clusters: {alpha-1: }}, Two: {grants: {CLUSTER_MONITOR: ann@example.com}}}`, false},
		{
			"the same changes with a further gain",
			`folders: {One: {id: ` + id1 + `, grants: {CLUSTER_ADMIN: bob@example.com}}, Two: {clusters: {alpha-1: }}}`,
			desired + "\nignore: {principals: [bob@example.com]}", false,
		},
	} {
		if same := compare(t, c.live, c.desired).Digest == want; same != c.same {
			t.Errorf("%s: same digest = %t, want %t", c.name, same, c.same)
		}
	}
}
