package bigquery

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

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

func TestRolesAreLabelledTruthfully(t *testing.T) {
	if role := Rules().Role("roles/bigquery.studioAdmin"); !role.Admin || role.Unknown {
		t.Errorf("studioAdmin is %+v", role)
	}
	for role, wantMeant := range map[string]string{
		"roles/bigquery.studioAdmn":  "roles/bigquery.studioAdmin",
		"roles/bigquery.dataviewer":  "roles/bigquery.dataViewer",
		"roles/bigqeury.admin":       "roles/bigquery.admin",
		"roles/bigquery.dataViewer":  "",
		"roles/bigquery.graphViewer": "",
		"projects/acme/roles/reader": "",
	} {
		warnings := treeOf(t, "team_folders: {T: {grants: {"+role+": ann@example.com}}}").Warnings
		if !Rules().Role(role).Unknown || (len(warnings) == 0) != (wantMeant == "") || !strings.Contains(warnings.Error(), wantMeant) {
			t.Errorf("%s is %+v, with the warnings %q", role, Rules().Role(role), warnings)
		}
	}
}

// members gives n members of a kind as a YAML list.
func members(kind string, n int) string {
	list := make([]string, n)
	for i := range list {
		list[i] = fmt.Sprintf("%s:m%d@example.com", kind, i)
	}
	return "[" + strings.Join(list, ", ") + "]"
}

func TestTreesThatTheServiceWouldRefuse(t *testing.T) {
	const header = "version: 1\nbackend: bigquery\nproject: acme\n"
	granting := func(grants string) string { return "location: us-east1\nteam_folders: {T: {grants: {" + grants + "}}}" }
	for text, want := range map[string]string{
		"location: US\nteam_folders: {}":                                                               `orgtree.yaml:4:11: "US" is not a single region`,
		granting(viewer + ": " + members("group", 251)):                                                "251 groups",
		granting(viewer + ": " + members("user", 1501)):                                                "1501 members",
		granting(viewer + ": " + members("group", 126) + ", " + editor + ": " + members("group", 125)): "251 groups",
	} {
		_, err := schema.LoadFS(fstest.MapFS{"orgtree.yaml": {Data: []byte(header + text)}}, "orgtree.yaml", Rules())
		wantError(t, err, want)
	}
	load(t, header+granting(viewer+": "+members("group", 250)+", "+editor+": "+members("user", 1250)))
}
