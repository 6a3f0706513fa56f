package sandbox

import (
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/orgtree/orgtree/schema"
)

// An Issuer is a signer of JWTs that the organization has registered.
type Issuer struct {
	URL, Audience string
	// Key checks RS256 signatures.
	Key *rsa.PublicKey
	// Identities maps a token's subject to the principals that it may act as.
	Identities map[string][]schema.Principal
	// Now, if not nil, is the clock by which tokens expire.
	Now func() time.Time
}

// signIn returns the account that a request acts as. That is holder, unless a
// registered issuer's token maps to another.
func (s *Server) signIn(r *http.Request, holder *account) (*account, error) {
	token, isBearer := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	if parts := strings.Split(token, "."); isBearer && len(parts) == 3 && strings.HasPrefix(token, "eyJ") && holder != nil {
		return s.signInWithJWT(r, holder, parts)
	}
	if !isBearer || holder == nil || token == "" || s.opts.Key != "" && token != s.opts.Key {
		return nil, unauthenticated("invalid API key")
	}
	return holder, nil
}

// signInWithJWT takes the organization's label for its vanity name. With no
// issuer and no key it trusts any signature, as it would trust any key.
func (s *Server) signInWithJWT(r *http.Request, holder *account, parts []string) (*account, error) {
	var claims struct {
		Issuer   string          `json:"iss"`
		Subject  string          `json:"sub"`
		Audience json.RawMessage `json:"aud"`
		Expiry   float64         `json:"exp"`
	}
	payload, err := base64.RawURLEncoding.DecodeString(parts[1])
	if err != nil || json.Unmarshal(payload, &claims) != nil {
		return nil, unauthenticated("malformed token")
	}
	issuer, now := s.opts.Issuer, time.Now()
	if issuer != nil && issuer.Now != nil {
		now = issuer.Now()
	}
	switch {
	case r.Header.Get("Cc-Vanity-Name") != s.root.name:
		return nil, unauthenticated("Cc-Vanity-Name does not name an organization")
	case float64(now.Unix()) >= claims.Expiry:
		return nil, unauthenticated("token is expired")
	case issuer == nil && s.opts.Key == "":
		return holder, nil
	case issuer == nil || claims.Issuer != issuer.URL || !issuer.isAudience(claims.Audience):
		return nil, unauthenticated("no such issuer and audience")
	case !issuer.signed(parts):
		return nil, unauthenticated("invalid signature")
	}
	return s.identity(issuer.Identities[claims.Subject], r.Header.Get("Cc-Username"))
}

func (i *Issuer) isAudience(claim json.RawMessage) bool {
	var one string
	var several []string
	return json.Unmarshal(claim, &one) == nil && one == i.Audience ||
		json.Unmarshal(claim, &several) == nil && slices.Contains(several, i.Audience)
}

func (i *Issuer) signed(parts []string) bool {
	signature, err := base64.RawURLEncoding.DecodeString(parts[2])
	digest := sha256.Sum256([]byte(parts[0] + "." + parts[1]))
	return err == nil && rsa.VerifyPKCS1v15(i.Key, crypto.SHA256, digest[:], signature) == nil
}

// identity picks the one of mapped that username names: a service account by
// its id, or a person by email.
func (s *Server) identity(mapped []schema.Principal, username string) (*account, error) {
	var found []*account
	for _, principal := range mapped {
		a := s.accounts[principal]
		if a != nil && (username == "" || a.kind == serviceAccount && a.id == username || a.kind == person && a.name == username) {
			found = append(found, a)
		}
	}
	switch len(found) {
	case 0:
		return nil, unauthenticated("the token maps to no such identity")
	case 1:
		return found[0], nil
	}
	return nil, unauthenticated("the token maps to several identities; send Cc-Username")
}

func unauthenticated(message string) error {
	return &failure{status: http.StatusUnauthorized, Code: 16, Message: message}
}
