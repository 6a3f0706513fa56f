package bigquery

import (
	"slices"
	"testing"

	"github.com/orgtree/orgtree/schema"
)

func TestParsePrincipal(t *testing.T) {
	const pool = "principalSet://iam.googleapis.com/projects/1/locations/global/workloadIdentityPools/ci/attribute.repository/Acme/Infra"
	for text, want := range map[string]schema.Principal{
		"Ann@Example.com":                               "ann@example.com",
		"user:Ann@Example.com":                          "ann@example.com",
		"group:Finance@example.com":                     "group:finance@example.com",
		"domain:Example.com":                            "domain:example.com",
		"serviceaccount:CI@a.iam.gserviceaccount.com":   "serviceAccount:ci@a.iam.gserviceaccount.com",
		"user:ci@a.iam.gserviceaccount.com":             "serviceAccount:ci@a.iam.gserviceaccount.com",
		"serviceAccount:acme.svc.id.goog[jobs/nightly]": "serviceAccount:acme.svc.id.goog[jobs/nightly]",
		"allAuthenticatedUsers":                         "allAuthenticatedUsers",
		"deleted:user:Ann@example.com?uid=12":           "deleted:user:Ann@example.com?uid=12",
		pool:                                            pool,
	} {
		if got, err := parsePrincipal(text); got != want || err != nil {
			t.Errorf("parsePrincipal(%q) = %q, %v; want %q", text, got, err, want)
		}
	}
	for _, text := range []string{
		"", "ann", "allusers", "group:Finance", "serviceAccount:orgtree", "id:12", "domain:ann@example.com",
		"principal://", "ann@example.com, bob@example.com", "user:user:ann@example.com",
	} {
		if got, err := parsePrincipal(text); err == nil {
			t.Errorf("parsePrincipal(%q) = %q, want an error", text, got)
		}
	}
}

func TestRolesThatAFolderCanHold(t *testing.T) {
	for role, want := range map[string]bool{
		"roles/dataform.codeViewer":          true,
		"roles/dataform.teamFolderOwner":     true,
		"roles/viewer":                       true,
		"roles/dataplex.admin":               true,
		"roles/bigquery.studioUser":          true,
		"projects/acme/roles/notebookReader": true,
		"organizations/12/roles/a.b_c":       true,
		"roles/dataform.codeViwer":           false,
		"roles/dataform.codeCreator":         false,
		"roles/dataform":                     false,
		"codeViewer":                         false,
	} {
		if got := slices.Contains(Rules().Role(role).Scopes, schema.Folder); got != want {
			t.Errorf("%s can be granted on a folder: %v, want %v", role, got, want)
		}
	}
}
