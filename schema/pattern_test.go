package schema_test

import (
	"testing"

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
