package schema_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/schema"
)

func TestPatternMatches(t *testing.T) {
	const pool = "principalSet://iam.googleapis.com/locations/global/workforcePools/staff/"
	for _, c := range []struct {
		pattern   schema.Pattern
		principal schema.Principal
		want      bool
	}{
		{"serviceAccount:tf-*", "serviceAccount:TF-prod", true},
		{"serviceAccount:tf-*", "group:tf-admins", false},
		{"group:Ops", "group:ops", false},
		{"*@example.com", "ann@example.com", true},
		{"*@example.com", "group:ops@example.com", true},
		{"*@example.com", "ann@vendor.example.com", false},
		{"user:*", "ann@example.com", true},
		{"user:*", "group:ops@example.com", false},
		{"user:*", "allUsers", false},
		{"*", "id:1a", true},
		{"id:1*", "id:1a", true},
		{"*a", "id:1a", false},
		{pool + "*", pool + "*", true},
		{pool + "*", pool + "group/ops", false},
		{pool + "group/*", pool + "group/ops", true},
	} {
		if got := c.pattern.Matches(c.principal); got != c.want {
			t.Errorf("%s matches %s: %t", c.pattern, c.principal, got)
		}
	}
}

func TestIgnoredPatternsAndUnmanagedGrantsSurviveMarshal(t *testing.T) {
	const top = "version: 1\nbackend: bigquery\nproject: acme\nlocation: us-central1\n"
	tree, err := load(top + `team_folders: {Lab: {grants: Unmanaged}}
ignore: {principals: [ann@example.com, "SERVICEACCOUNT: tf-*", "user:*@example.com", "ci-*@acme.iam.gserviceaccount.com"]}`)
	if err != nil {
		t.Fatal(err)
	}
	want := []schema.Pattern{"ann@example.com", "serviceAccount:ci-*@acme.iam.gserviceaccount.com", "serviceAccount:tf-*", "user:*@example.com"}
	if d := cmp.Diff(want, tree.Ignore.AllPrincipals()); d != "" || !tree.Root.Children[0].UnmanagedGrants {
		t.Errorf("unmanaged: %t\n%s", tree.Root.Children[0].UnmanagedGrants, d)
	}
	text, err := schema.Marshal(tree)
	if err != nil {
		t.Fatal(err)
	}
	if again, err := load(string(text)); err != nil || !cmp.Equal(tree, again, sameMeaning) {
		t.Errorf("%v\n%s", err, text)
	}

	for mistake, advice := range map[string]string{
		`ignore: {principals: "servicAccount:tf-*"}`: `did you mean "serviceAccount"?`,
		`assets: {Lab: {grants: unmanged}}`:          "or the word unmanaged",
	} {
		if _, err := load(top + "team_folders: {}\n" + mistake); err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("%s: %v", mistake, err)
		}
	}
}
