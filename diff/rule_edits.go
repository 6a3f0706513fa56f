package diff

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/schema"
)

// ruleEdits says how two rules differ in what they say, or returns nil.
func ruleEdits(was, is *schema.TreeRule) (edits []string) {
	compare := func(key string, was, is []string) {
		without := func(all, others []string) []string {
			return slices.DeleteFunc(slices.Clone(all), func(text string) bool { return slices.Contains(others, text) })
		}
		var parts []string
		if gained := without(is, was); len(gained) > 0 {
			parts = append(parts, "gains "+phrase.Few(namesShown, gained))
		}
		if lost := without(was, is); len(lost) > 0 {
			parts = append(parts, "loses "+phrase.Few(namesShown, lost))
		}
		if parts != nil {
			edits = append(edits, key+" "+strings.Join(parts, " and "))
		}
	}
	old, fresh := clausesOf(was), clausesOf(is)
	for _, key := range []string{"roles", "only", "never", "max_days", "require", "why"} {
		switch a, b := old[key], fresh[key]; {
		case a == nil && b != nil:
			edits = append(edits, fmt.Sprintf("%s is added, with [%s]", key, phrase.Few(namesShown, b)))
		case a != nil && b == nil:
			edits = append(edits, key+" is taken off")
		case key == "max_days" || key == "why":
			if !slices.Equal(a, b) {
				edits = append(edits, fmt.Sprintf("%s goes from %s to %s", key, a[0], b[0]))
			}
		default:
			compare(key, a, b)
		}
	}
	return edits
}

// clausesOf gives the entries of each key that the rule has, as text.
func clausesOf(rule *schema.TreeRule) map[string][]string {
	texts := func(patterns []schema.Pattern) []string {
		all := []string{}
		for _, p := range patterns {
			all = append(all, string(p))
		}
		return all
	}
	clauses := map[string][]string{"roles": rule.Roles}
	if rule.Only != nil {
		clauses["only"] = texts(rule.Only)
	}
	if len(rule.Never) > 0 {
		clauses["never"] = texts(rule.Never)
	}
	if rule.MaxDays > 0 {
		clauses["max_days"] = []string{strconv.Itoa(rule.MaxDays)}
	}
	for _, r := range rule.Require {
		clauses["require"] = append(clauses["require"], r.Setting()+": "+strings.Join(r.Choices, " or "))
	}
	if rule.Why != "" {
		clauses["why"] = []string{strconv.Quote(rule.Why)}
	}
	return clauses
}
