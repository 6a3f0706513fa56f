package diff

import (
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/schema"
)

// warnOfNearMisses warns of each entry under ignore that matches nothing, while
// the plan removes something very like it. Its author believes that thing safe.
func (c *comparison) warnOfNearMisses() {
	var deleted, revoked []Change
	for _, change := range c.Changes {
		switch change.Action {
		case schema.ActionDelete:
			deleted = append(deleted, change)
		case schema.ActionRevoke:
			revoked = append(revoked, change)
		}
	}
	slices.Reverse(deleted) // parents first
	ignore := c.Desired.Ignore
	for _, glob := range ignore.Paths {
		i := slices.IndexFunc(deleted, func(change Change) bool { return globNearly(glob, change.Path) })
		if i >= 0 && !c.coversAnObject(glob) {
			c.Report(schema.CodeIgnoreMisses.Warning(ignore.Positions[glob],
				"ignore.paths: %q matches nothing, and just misses %s, which this plan deletes; correct the pattern if that should stay",
				glob, deleted[i].Describe()).About(deleted[i].Ref))
		}
	}

	slices.SortStableFunc(revoked, func(a, b Change) int { return strings.Compare(string(a.Principal), string(b.Principal)) })
	revoked = slices.CompactFunc(revoked, func(a, b Change) bool { return a.Principal == b.Principal })
	for _, pattern := range ignore.AllPrincipals() {
		i := slices.IndexFunc(revoked, func(change Change) bool { return patternNearly(pattern, change.Principal) })
		if i >= 0 && !c.coversAHolder(pattern) {
			miss := revoked[i]
			c.Report(schema.CodeIgnoreMisses.Warning(ignore.Positions[string(pattern)],
				"ignore.principals: %q matches nobody who holds a role, and just misses %s, who loses %s on %s; correct the entry if that should stay",
				pattern, miss.Principal, miss.Role, miss.Describe()).About(miss.Ref).Of(Right{Principal: miss.Principal, Role: miss.Role}))
		}
	}
}

func (c *comparison) coversAnObject(glob string) bool {
	only := schema.Ignore{Paths: []string{glob}}
	return slices.ContainsFunc(c.live.all, func(l *liveNode) bool {
		return l.ignored && (only.Matches(l.path, false) || only.Matches(l.object.After.Path, false))
	})
}

func (c *comparison) coversAHolder(pattern schema.Pattern) bool {
	return slices.ContainsFunc(c.live.all, func(l *liveNode) bool {
		return slices.ContainsFunc(l.object.Before.Rights, func(right Right) bool {
			return pattern.MatchesAccount(c.directory.accounts[right.Principal])
		})
	})
}

// globNearly reports whether the last name in glob is like that of the object at
// path, wherever that is. If glob ends in "/*" or "/**", an ancestor's will do.
func globNearly(glob string, path schema.Path) bool {
	segments := spelling.Segments(glob)
	last := len(segments) - 1
	for last >= 0 && strings.Trim(segments[last], "*") == "" {
		last--
	}
	for last >= 0 && path != "" {
		var name string
		path, name = path.Split()
		if nearly(segments[last], name) || doublestar.MatchUnvalidated(strings.ToLower(segments[last]), strings.ToLower(name)) {
			return true
		}
		if last == len(segments)-1 {
			break
		}
	}
	return false
}

// patternNearly compares names without their kinds, for "tf-*" or "group:tf"
// may well be meant for a service account.
func patternNearly(pattern schema.Pattern, principal schema.Principal) bool {
	withoutKind := func(text string) string { return text[strings.IndexByte(text, ':')+1:] }
	name := withoutKind(string(pattern))
	return strings.Trim(name, "*") != "" && nearly(name, withoutKind(string(principal)))
}

// nearly reports whether text almost fits pattern, in which "*" is any text. Case is
// ignored, and there may be a typo before the first "*" and after the last.
func nearly(pattern, text string) bool {
	parts := strings.Split(pattern, "*")
	if len(parts) == 1 {
		return suggest.IsSlip(pattern, text)
	}
	var starts, ends bool
	for cut := range len(text) + 1 {
		starts = starts || suggest.IsSlip(parts[0], text[:cut])
		ends = ends || suggest.IsSlip(parts[len(parts)-1], text[cut:])
	}
	return starts && ends && !slices.ContainsFunc(parts[1:len(parts)-1], func(middle string) bool {
		return !strings.Contains(strings.ToLower(text), strings.ToLower(middle))
	})
}
