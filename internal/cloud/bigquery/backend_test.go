package bigquery

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/schema"
)

func TestBadConfigs(t *testing.T) {
	for want, cfg := range map[string]Config{
		`project ""`:          {Location: "us-central1"},
		`project "acme/.."`:   {Project: "acme/..", Location: "us-central1"},
		`location "us?x"`:     {Project: "acme", Location: "us?x"},
		"not a single region": {Project: "acme", Location: "eu"},
		"not a URL":           {Project: "acme", Location: "us-central1", Endpoint: "dataform"},
	} {
		cfg.Token = "token"
		_, err := New(t.Context(), cfg)
		wantError(t, err, want)
	}
}

func TestDefaultCredentialsAreNotForLocalEndpoints(t *testing.T) {
	// Were the guard to fail, the search would end at this file.
	t.Setenv("GOOGLE_APPLICATION_CREDENTIALS", filepath.Join(t.TempDir(), "absent.json"))
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{})
	_, err := New(t.Context(), Config{Project: "acme", Location: "us-central1", Endpoint: r.url, Token: " \n"})
	wantError(t, err, "not sent to a local endpoint", "GOOGLE_OAUTH_ACCESS_TOKEN")

	for endpoint, want := range map[string]bool{"https://LocalHost:8443": true, "https://[::1]": true, defaultEndpoint: false} {
		if got := isLocal(endpoint); got != want {
			t.Errorf("isLocal(%q) = %v", endpoint, got)
		}
	}
}

func TestAWrongTokenIsNamedButNotShown(t *testing.T) {
	r := newRig(t, treeOf(t, twoTeams), sandbox.Options{Token: "another"})
	_, err := r.Read(t.Context(), everything)
	wantError(t, err, "Unauthenticated", "check GOOGLE_OAUTH_ACCESS_TOKEN")
	if err != nil && strings.Contains(err.Error(), "secret-token") {
		t.Errorf("the token is in %q", err)
	}
}

func TestServiceAccountInCredentials(t *testing.T) {
	const impersonation = `{"service_account_impersonation_url":"https://example.com/v1/projects/-/serviceAccounts/`
	for file, want := range map[string]schema.Principal{
		`{"client_email":"orgtree@acme.iam.gserviceaccount.com"}`:                    actor,
		impersonation + `orgtree@acme.iam.gserviceaccount.com:generateAccessToken"}`: actor,
		impersonation + `1234:generateAccessToken"}`:                                 "",
		`{"type":"authorized_user"}`:                                                 "",
		``:                                                                           "",
	} {
		if got := serviceAccountIn([]byte(file)); got != want {
			t.Errorf("serviceAccountIn(%s) = %q, want %q", file, got, want)
		}
	}
}
