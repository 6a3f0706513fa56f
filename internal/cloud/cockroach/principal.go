package cockroach

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/schema"
)

// The prefixes of canonical principals. A person's email has none.
const (
	serviceAccountPrefix = "serviceAccount:"
	groupPrefix          = "group:"
	idPrefix             = "id:"
)

const principalForms = "write an email, serviceAccount:NAME, group:NAME, id:UUID or team:NAME"

var (
	emailPattern = regexp.MustCompile(`^[^\s@:,;<>\p{C}]+@[^\s@:,;<>\p{C}]+$`)
	uuidPattern  = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
)

func parsePrincipal(text string) (schema.Principal, error) {
	text = strings.TrimSpace(text)
	kind, name, prefixed := strings.Cut(text, ":")
	kind, name = strings.TrimSpace(kind), strings.TrimSpace(name)
	switch {
	case text == "":
		return "", errors.New("a principal is empty; " + principalForms)
	case strings.Contains(text, "@") && !prefixed:
		return parseEmail(text)
	case uuidPattern.MatchString(strings.ToLower(text)):
		return "", fmt.Errorf("%q lacks its prefix; write id:%s", text, text)
	case !prefixed:
		return "", fmt.Errorf("%q is not a principal (SQL users are a different thing, and hold no Cloud roles); %s", text, principalForms)
	case name == "":
		return "", fmt.Errorf("%q has nothing after its colon; %s", text, principalForms)
	}
	switch strings.ToLower(kind) {
	case "user":
		return parseEmail(name)
	case "serviceaccount":
		return schema.Principal(serviceAccountPrefix + name), nil
	case "group":
		return schema.Principal(groupPrefix + name), nil
	case "id":
		if id := strings.ToLower(name); uuidPattern.MatchString(id) {
			return schema.Principal(idPrefix + id), nil
		}
		return "", fmt.Errorf("%q is not a UUID; copy the id from the Cloud Console", name)
	}
	kinds := slices.Values([]string{"user", "serviceAccount", "group", "id", "team"})
	return "", fmt.Errorf("unknown kind of principal %q; %s", kind, suggest.Or(kind, kinds, principalForms))
}

func parseEmail(text string) (schema.Principal, error) {
	if !emailPattern.MatchString(text) {
		return "", fmt.Errorf("%q is not an email address; write one address, such as ann@example.com", text)
	}
	return schema.Principal(strings.ToLower(text)), nil
}
