// Package oidc supplies the signed tokens (JWTs) that stand in for a stored
// key: one that was handed over, or those that a GitHub Actions runner issues.
package oidc

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/transport"
)

// Claims are what a token says of itself. They are no secret, and are read
// without checking the signature, which is the service's job.
type Claims struct {
	Issuer   string   `json:"iss"`
	Subject  string   `json:"sub"`
	Audience audience `json:"aud"`
	// IssuedAt and Expiry are seconds since 1970, or zero if the token has none.
	IssuedAt float64 `json:"iat"`
	Expiry   float64 `json:"exp"`
}

// An audience is written as one string or as a list.
type audience []string

func (a *audience) UnmarshalJSON(data []byte) error {
	var one string
	if json.Unmarshal(data, &one) == nil {
		*a = audience{one}
		return nil
	}
	return json.Unmarshal(data, (*[]string)(a))
}

var (
	tokenPattern = regexp.MustCompile(`^[\w-]+=*\.([\w-]+)=*\.[\w-]+=*$`)
	errNotAJWT   = errors.New("it is not a JWT, which is three parts of base64 with dots between them")
)

// parseClaims keeps the token out of its errors.
func parseClaims(token string) (claims Claims, err error) {
	parts := tokenPattern.FindStringSubmatch(token)
	if parts == nil {
		return Claims{}, errNotAJWT
	}
	payload, err := base64.RawURLEncoding.DecodeString(parts[1])
	if err != nil || json.Unmarshal(payload, &claims) != nil {
		return Claims{}, errNotAJWT
	}
	return claims, nil
}

// String gives the three claims that must match what the service has on record.
func (c Claims) String() string {
	return fmt.Sprintf("issuer %q, audience %q and subject %q",
		transport.Excerpt(c.Issuer), transport.Excerpt(strings.Join(c.Audience, ", ")), transport.Excerpt(c.Subject))
}

// lifetime is zero if the token does not tell.
func (c Claims) lifetime() time.Duration {
	if c.IssuedAt == 0 || c.Expiry <= c.IssuedAt {
		return 0
	}
	return time.Duration(min(c.Expiry-c.IssuedAt, (24*time.Hour).Seconds()) * float64(time.Second))
}
