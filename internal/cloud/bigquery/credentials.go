package bigquery

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/google"
	"google.golang.org/api/dataform/v1"

	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/schema"
)

type credentials struct {
	token  func() (string, error)
	caller schema.Principal // empty if unknown
}

func findCredentials(ctx context.Context, token, endpoint string) (credentials, error) {
	if token = strings.TrimSpace(token); token != "" {
		return credentials{token: func() (string, error) { return token, nil }}, nil
	}
	if isLocal(endpoint) {
		return credentials{}, errors.New("default credentials are not sent to a local endpoint; " +
			"set GOOGLE_OAUTH_ACCESS_TOKEN (a sandbox takes any value)")
	}
	// The token source keeps the context for its refreshes, which a write that
	// is being seen through may still need.
	ctx = context.WithValue(context.WithoutCancel(ctx), oauth2.HTTPClient, &http.Client{Timeout: time.Minute})
	found, err := google.FindDefaultCredentials(ctx, dataform.CloudPlatformScope)
	if err != nil {
		return credentials{}, fmt.Errorf("set GOOGLE_OAUTH_ACCESS_TOKEN, or run gcloud auth application-default login: %w", err)
	}
	return credentials{token: accessTokens(found.TokenSource), caller: serviceAccountIn(found.JSON)}, nil
}

// isLocal reports whether the host is one for which plain http would do.
func isLocal(endpoint string) bool {
	u, err := url.Parse(endpoint)
	if err != nil {
		return true
	}
	_, err = transport.Endpoint("http://" + strings.ToLower(u.Host))
	return err == nil
}

func accessTokens(source oauth2.TokenSource) func() (string, error) {
	return func() (string, error) {
		token, err := source.Token()
		if err != nil {
			return "", fmt.Errorf("getting a token from the default credentials: %w", err)
		}
		return token.AccessToken, nil
	}
}

// serviceAccountIn returns the service account that a credentials file acts
// as, if it names one.
func serviceAccountIn(file []byte) schema.Principal {
	var fields struct {
		Email         string `json:"client_email"`
		Impersonation string `json:"service_account_impersonation_url"`
	}
	if json.Unmarshal(file, &fields) != nil {
		return ""
	}
	email := fields.Email
	if fields.Impersonation != "" {
		email = strings.TrimSuffix(path.Base(fields.Impersonation), ":generateAccessToken")
	}
	principal, _ := parsePrincipal("serviceAccount:" + email) // empty for a numeric id
	return principal
}
