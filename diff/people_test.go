package diff_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/schema"
)

func TestPeopleAreTheNetGainsAndLosses(t *testing.T) {
	const grantsOn = `folders: {Prod: {grants: {CLUSTER_ADMIN: [%s]}, clusters: {pay-db: }}}`
	// Ann is in Inner, which is in Outer beside Bob. Nobody tells who is in Opaque.
	accounts := []schema.Account{
		{ID: "actor", Name: treetest.Actor},
		{ID: "ann", Name: "ann@example.com", Groups: []string{"inner", "outer"}},
		{ID: "bob", Name: "bob@example.com", Groups: []string{"outer"}},
		{ID: "inner", Name: "group:Inner", Members: 1, Groups: []string{"outer"}},
		{ID: "outer", Name: "group:Outer", Members: 2},
		{ID: "opaque", Name: "group:Opaque"},
	}
	for name, tc := range map[string]struct {
		before, after string
		want          []string
	}{
		"a nested group":               {"", "group:Outer", []string{"gain ann@example.com via group:Outer", "gain bob@example.com via group:Outer"}},
		"a member who has it":          {"bob@example.com", "bob@example.com, group:Outer", []string{"gain ann@example.com via group:Outer"}},
		"a grant gives way to a group": {"ann@example.com", "group:Inner", nil},
		"a group narrows":              {"group:Outer", "group:Inner", []string{"lose bob@example.com via group:Outer"}},
		"two ways at once":             {"", "group:Inner, ann@example.com", []string{"gain ann@example.com via "}},
		"unknown members":              {"group:Opaque", "", []string{"lose group:Opaque via "}},
	} {
		live := treetest.Live(t, fmt.Sprintf(grantsOn, tc.before))
		live.Accounts = accounts
		d, err := diff.Compare(treetest.Tree(t, fmt.Sprintf(grantsOn, tc.after)), live)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, p := range d.People() {
			got = append(got, fmt.Sprintf("%s %s via %s", p.Change, p.Person, p.Via))
		}
		if !slices.Equal(got, tc.want) {
			t.Errorf("%s (-want +got):\n%s", name, cmp.Diff(tc.want, got))
		}
	}
}

func TestOnlyTheFullDigestCoversIndirectGains(t *testing.T) {
	plan := func(grants string) *diff.Diff {
		return compare(t, `folders: {One: {clusters: {pay-db: }}, Two: {`+grants+`}}`, `folders: {One: , Two: {clusters: {pay-db: }, `+grants+`}}`)
	}
	plain, indirect := plan(""), plan("grants: {FOLDER_MOVER: ann@example.com}")
	if !indirect.HasDigest(plain.Digest) || !indirect.HasDigest(indirect.FullDigest()) || indirect.HasDigest(plain.FullDigest()) || indirect.HasDigest("") {
		t.Errorf("got %s without the indirect gain, and %s with it", plain.FullDigest(), indirect.FullDigest())
	}
}
