package schema

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/internal/syntax/wildcard"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// A Pattern stands for principals. It is spelt like one, with "*" for any run
// of characters: "serviceAccount:tf-*", "*@example.com" or "*". Case does not
// matter then, and "user:" in front limits it to people. Without a "*" it is
// that one principal.
type Pattern string

// wholePool is the IAM member for everyone in an identity pool. Its "*" is part
// of its name.
var wholePool = regexp.MustCompile(`^principalSet://[^*]+Pools/[^*/]+/\*$`)

// IsPlain reports whether p is just one principal.
func (p Pattern) IsPlain() bool {
	return !strings.Contains(string(p), "*") || wholePool.MatchString(string(p))
}

// Matches reports whether p stands for the principal as it is spelt. An id says
// nothing of a name, so only "*" and patterns that start with "id:" match one.
func (p Pattern) Matches(principal Principal) bool {
	if p.IsPlain() {
		return string(p) == string(principal)
	}
	pattern, name := strings.ToLower(string(p)), strings.ToLower(string(principal))
	if email, onlyPeople := strings.CutPrefix(pattern, "user:"); onlyPeople {
		return principal.isEmail() && wildcard.Match(email, name)
	}
	if strings.HasPrefix(name, "id:") && !strings.HasPrefix(pattern, "id:") {
		return strings.Trim(pattern, "*") == ""
	}
	return wildcard.Match(pattern, name)
}

// MatchesAccount reports whether p stands for the account, by its name or its id.
// If the service does not tell the name, false proves nothing.
func (p Pattern) MatchesAccount(account Account) bool {
	return account.Name != "" && p.Matches(account.Name) || account.ID != "" && p.Matches(ByID(account.ID))
}

func (p Principal) isEmail() bool {
	return strings.Contains(string(p), "@") && !strings.Contains(string(p), ":")
}

// principalKinds are the prefixes that any service gives to principals.
var principalKinds = []string{"user", "serviceAccount", "group", "id", "domain", "principal", "principalSet", "deleted"}

// parsePattern gives the canonical spelling of text, which has a "*".
func (r *Rules) parsePattern(text string) (Pattern, error) {
	// The service knows best, as when it takes a bare email for a service account's.
	if principal, err := r.ParsePrincipal(text); err == nil && !principal.isEmail() {
		return Pattern(principal), nil
	}
	kind, name, prefixed := strings.Cut(text, ":")
	if !prefixed || strings.Contains(kind, "*") {
		return Pattern(text), nil
	}
	kind = yamlfile.Trim(kind)
	i := slices.IndexFunc(principalKinds, func(known string) bool { return strings.EqualFold(known, kind) })
	if i < 0 {
		return "", fmt.Errorf("unknown kind of principal %q; %s", kind,
			suggest.Or(kind, slices.Values(principalKinds), `write a pattern like "serviceAccount:tf-*" or "*@example.com"`))
	}
	return Pattern(principalKinds[i] + ":" + yamlfile.Trim(name)), nil
}

// expandPatterns returns the pattern or principal that item names, or the
// members of its team.
func (l *loader) expandPatterns(file *source, item *yaml.Node) []Pattern {
	typed := yamlfile.Trim(yamlfile.Text(item))
	if _, isTeam := spelling.Team(typed); isTeam || Pattern(typed).IsPlain() {
		var patterns []Pattern
		for _, principal := range l.expand(file, item) {
			patterns = append(patterns, Pattern(principal))
		}
		return patterns
	}
	pattern, err := l.rules.parsePattern(typed)
	if err != nil {
		l.errorf(file.at(item), "%v", err)
		return nil
	}
	return []Pattern{pattern}
}
