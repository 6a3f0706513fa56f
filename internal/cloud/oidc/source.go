package oidc

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/transport"
)

// A Source hands out tokens. It is safe for concurrent use.
type Source struct {
	// issue gets a new token. It is nil if the first one is all there is.
	issue func() (string, error)

	mu     sync.Mutex
	token  string
	claims Claims
	// The token is replaced after renewAt, and is of no use after expiry.
	renewAt, expiry time.Time
}

// Fixed returns a source of the one token given.
func Fixed(token string) (*Source, error) {
	token = strings.TrimSpace(token)
	claims, err := parseClaims(token)
	if err != nil {
		return nil, err
	}
	s := &Source{token: token, claims: claims}
	if claims.Expiry != 0 {
		s.expiry = time.Unix(int64(claims.Expiry), 0)
	}
	return s, nil
}

// FromRunner returns a source that asks the GitHub Actions runner for tokens
// with the given audience, as often as it takes. It makes no call yet.
func FromRunner(audience string, getenv func(name string) string) (*Source, error) {
	address, bearer := getenv("ACTIONS_ID_TOKEN_REQUEST_URL"), getenv("ACTIONS_ID_TOKEN_REQUEST_TOKEN")
	if address == "" || bearer == "" {
		return nil, errors.New("no runner offers an OIDC token here; in GitHub Actions, give the job the permission id-token: write")
	}
	u, err := url.Parse(address)
	if err != nil {
		return nil, errors.New("ACTIONS_ID_TOKEN_REQUEST_URL is not a URL; leave it as the runner sets it")
	}
	query := u.Query()
	query.Set("audience", audience)
	u.RawQuery = query.Encode()
	client := transport.New(transport.Config{
		Token:    func() (string, error) { return bearer, nil },
		Rate:     10, // so that there are real pauses between attempts
		ReadOnly: true,
		Timeout:  15 * time.Second,
	})
	return &Source{issue: func() (string, error) { return askRunner(client, u.String()) }}, nil
}

// askRunner takes no context from its caller, for two reasons: a write that is
// seen through after an interrupt still needs a token, and the caller's context
// may carry a trace, which would record the reply.
func askRunner(client *http.Client, address string) (string, error) {
	resp, err := client.Get(address)
	if err != nil {
		return "", errors.Unwrap(err) // without the URL that net/http adds
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil {
		return "", err
	}
	var reply struct{ Value, Message string }
	if err := json.Unmarshal(body, &reply); err != nil || resp.StatusCode != http.StatusOK {
		return "", fmt.Errorf("its reply (%s) holds no token: %s", resp.Status, cmp.Or(transport.Excerpt(reply.Message), "run the job again"))
	}
	return reply.Value, nil
}

// Token returns a token that is good for the next call.
func (s *Source) Token() (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.issue == nil {
		if !s.expiry.IsZero() && time.Now().After(s.expiry) {
			return "", fmt.Errorf("the JWT expired at %s; get a new one and run the command again", s.expiry.UTC().Format(time.RFC3339))
		}
		return s.token, nil
	}
	if time.Now().Before(s.renewAt) {
		return s.token, nil
	}
	if err := s.renew(); err != nil {
		if !time.Now().Before(s.expiry) {
			return "", fmt.Errorf("asking the runner for an OIDC token: %w", err)
		}
		// The old token is still good, so a runner that is briefly down need not stop an apply.
		s.renewAt = time.Now().Add(min(10*time.Second, time.Until(s.expiry)))
	}
	return s.token, nil
}

// renew counts the token's life from now, so that it does not matter whether
// this machine's clock agrees with the issuer's.
func (s *Source) renew() error {
	asked := time.Now()
	token, err := s.issue()
	if err != nil {
		return err
	}
	claims, err := parseClaims(token)
	if err != nil {
		return err
	}
	lifetime := cmp.Or(claims.lifetime(), time.Minute)
	s.token, s.claims = token, claims
	s.renewAt, s.expiry = asked.Add(lifetime/2), asked.Add(lifetime)
	return nil
}

// Discard tells the source that the service has rejected a token, and reports
// whether it has another to offer. Calls that were rejected together cause one
// renewal between them.
func (s *Source) Discard(token string) (replaceable bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.issue != nil && token == s.token {
		s.renewAt = time.Time{}
	}
	return s.issue != nil
}

// Claims returns those of the latest token.
func (s *Source) Claims() Claims {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.claims
}
