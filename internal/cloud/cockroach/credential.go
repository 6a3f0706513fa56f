package cockroach

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud/oidc"
	"github.com/orgtree/orgtree/internal/cloud/transport"
)

// A JWT signs in with tokens from an issuer that the organization has registered.
type JWT struct {
	Tokens *oidc.Source
	// VanityName tells the service which organization's issuers to ask.
	VanityName string
	// Username picks an identity, if the token maps to several.
	Username string
}

// An apiKey is what the service tells of a key.
type apiKey struct {
	AccountID string `json:"service_account_id"`
}

// JWTFromEnvironment returns nil if the environment asks for no JWT.
func JWTFromEnvironment(getenv func(name string) string) (jwt *JWT, err error) {
	value := func(name string) string { return strings.TrimSpace(getenv(name)) }
	jwt = &JWT{VanityName: value("COCKROACH_VANITY_NAME"), Username: value("COCKROACH_USERNAME")}
	switch token, audience := value("COCKROACH_API_JWT"), value("COCKROACH_OIDC_AUDIENCE"); {
	case token != "":
		if jwt.Tokens, err = oidc.Fixed(token); err != nil {
			return nil, fmt.Errorf("COCKROACH_API_JWT: %w; an API key goes in COCKROACH_API_KEY", err)
		}
	case audience != "":
		if jwt.Tokens, err = oidc.FromRunner(audience, getenv); err != nil {
			return nil, fmt.Errorf("COCKROACH_OIDC_AUDIENCE is set, but %w", err)
		}
	default:
		return nil, nil
	}
	return jwt, nil
}

// signIn returns the part of a transport's configuration that says who is calling.
func (cfg Config) signIn() (transport.Config, error) {
	if cfg.JWT != nil {
		return cfg.JWT.signIn()
	}
	switch key := strings.TrimSpace(cfg.APIKey); {
	case key == "":
		return transport.Config{}, errors.New("there is no API key; set COCKROACH_API_KEY to a service account's secret key")
	case !isOneWord(key):
		return transport.Config{}, errors.New("the API key holds a space or a stray character; set COCKROACH_API_KEY to the secret key alone")
	default:
		return transport.Config{Token: func() (string, error) { return key, nil }}, nil
	}
}

func (jwt *JWT) signIn() (transport.Config, error) {
	switch {
	case jwt.VanityName == "":
		return transport.Config{}, errors.New("a JWT does not say which organization it is for; set COCKROACH_VANITY_NAME to the organization's vanity name")
	case !isOneWord(jwt.VanityName + jwt.Username):
		return transport.Config{}, errors.New("COCKROACH_VANITY_NAME or COCKROACH_USERNAME holds a space or a stray character; give the vanity name, and a service account's id or an email")
	}
	header := http.Header{"Cc-Vanity-Name": {jwt.VanityName}}
	if jwt.Username != "" {
		header.Set("Cc-Username", jwt.Username)
	}
	return transport.Config{Token: jwt.Tokens.Token, Discard: jwt.Tokens.Discard, Header: header}, nil
}

func isOneWord(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' })
}

// rejection words a 401. A nil jwt stands for an API key.
func (jwt *JWT) rejection(cause string) string {
	if jwt == nil {
		return "CockroachDB Cloud rejected the API key (" + cause + "); set COCKROACH_API_KEY to a service account's current secret key"
	}
	return fmt.Sprintf("CockroachDB Cloud rejected the JWT (%s), which has %s; check that the organization with the vanity name %q "+
		"has a JWT issuer with that URL and audience, whose identity map gives that subject a service account", cause, jwt.Tokens.Claims(), jwt.VanityName)
}

// keyPattern is the form of the vendor's examples, in which a key starts with its
// id. It is strict so that no part of any other key's secret goes into a URL.
var keyPattern = regexp.MustCompile(`^(CCDB1_[A-Za-z0-9]{22})_[A-Za-z0-9]{40}$`)

// keyID returns "" for a key of another form.
func keyID(key string) string {
	if parts := keyPattern.FindStringSubmatch(strings.TrimSpace(key)); parts != nil {
		return parts[1]
	}
	return ""
}

// callerID returns the id of the key's service account, or "" if the service
// will not tell. It has no call that says who is asking.
func (b *Backend) callerID(ctx context.Context) string {
	if b.keyID == "" {
		return ""
	}
	id, _ := b.api.keyOwner(ctx, b.keyID) // the doctor does without
	return id
}
