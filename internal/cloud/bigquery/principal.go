package bigquery

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

var (
	emailAddress = regexp.MustCompile(`^[^\s@:,]+@[^\s@:,]+\.[^\s@:,]+$`)
	domainName   = regexp.MustCompile(`^[^\s@:,]+\.[^\s@:,]+$`)
	// kubernetesAccount is PROJECT.svc.id.goog[NAMESPACE/NAME].
	kubernetesAccount = regexp.MustCompile(`^\S+\.svc\.id\.goog\[[^\s/]+/[^\s/]+\]$`)
	// verbatimMember matches the members in which case matters.
	verbatimMember = regexp.MustCompile(`^(?:allUsers|allAuthenticatedUsers|(?:principal://|principalSet://|deleted:)\S.*)$`)
)

// parsePrincipal gives the canonical spelling of an IAM member, or of a
// person's bare email.
func parsePrincipal(text string) (schema.Principal, error) {
	if verbatimMember.MatchString(text) {
		return schema.Principal(text), nil
	}
	kind, name, prefixed := strings.Cut(strings.ToLower(text), ":")
	if !prefixed {
		kind, name = "user", kind
	}
	// Dataform has been seen to call a service account a user.
	if kind == "user" && strings.HasSuffix(name, ".gserviceaccount.com") {
		kind = "serviceaccount"
	}
	isEmail := emailAddress.MatchString(name)
	switch {
	case kind == "user" && isEmail:
		return schema.Principal(name), nil
	case kind == "group" && isEmail, kind == "domain" && domainName.MatchString(name):
		return schema.Principal(kind + ":" + name), nil
	case kind == "serviceaccount" && (isEmail || kubernetesAccount.MatchString(name)):
		return schema.Principal("serviceAccount:" + name), nil
	}
	return "", fmt.Errorf("%q is not an IAM member; write an email, group:EMAIL, serviceAccount:EMAIL, "+
		"domain:DOMAIN, principal://… or principalSet://…", text)
}

// principalOf names a member of a live policy. One of a type newer than this
// release keeps its spelling.
func principalOf(member string) schema.Principal {
	if principal, err := parsePrincipal(member); err == nil {
		return principal
	}
	return schema.Principal(member)
}

// hidesMembers reports whether a principal is a set of people, whom no policy names.
func hidesMembers(principal schema.Principal) bool {
	return access.ClassOf(principal) >= access.Group
}

// memberOf is the reverse of principalOf.
func memberOf(principal schema.Principal) string {
	if emailAddress.MatchString(string(principal)) {
		return "user:" + string(principal)
	}
	return string(principal)
}
