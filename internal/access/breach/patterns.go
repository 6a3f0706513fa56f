package breach

import (
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// A patternSet is the list of an "only" or a "never". A team can make that
// long, so its plain principals are looked up rather than tried in turn.
type patternSet struct {
	plain     map[schema.Principal]bool
	wildcards []*pattern
	// domains are the plain principals that are domains.
	domains []schema.Principal
	answers answers
}

// A pattern has a "*". All rules that write it share one, and so its answers.
type pattern struct {
	schema.Pattern
	answers answers
}

// answers remembers a yes or a no for each holder, by its number.
type answers []struct{ known, yes bool }

func (j *Judge) newAnswers() answers { return make(answers, len(j.accounts)) }

func (a *answers) of(h *holder, ask func() bool) bool {
	if h.number >= len(*a) {
		*a = append(*a, make(answers, h.number+1-len(*a))...)
	}
	answer := &(*a)[h.number]
	if !answer.known {
		answer.known, answer.yes = true, ask()
	}
	return answer.yes
}

func (j *Judge) patternSet(written []schema.Pattern) patternSet {
	if len(written) == 0 {
		return patternSet{}
	}
	set := patternSet{plain: map[schema.Principal]bool{}, answers: j.newAnswers()}
	for _, p := range written {
		if !p.IsPlain() {
			if j.patterns[p] == nil {
				j.patterns[p] = &pattern{p, j.newAnswers()}
			}
			set.wildcards = append(set.wildcards, j.patterns[p])
			continue
		}
		principal := schema.Principal(p)
		set.plain[principal] = true
		if access.ClassOf(principal) == access.Domain {
			set.domains = append(set.domains, principal)
		}
	}
	return set
}

// match reports whether the set names h, by its name or its id.
func (set *patternSet) match(h *holder) bool {
	return set.answers.of(h, func() bool { return set.matchExcept(h, "") })
}

// matchForMembers is match for the sake of those who are in the group. "group:*"
// says that roles are not to be granted to groups, and nothing against their members.
func (set *patternSet) matchForMembers(group *holder) bool {
	return set.match(group) && set.matchExcept(group, "group:*")
}

func (set *patternSet) matchExcept(h *holder, except schema.Pattern) bool {
	if set.plain[h.account.Name] || set.plain[h.byID] {
		return true
	}
	for _, p := range set.wildcards {
		if p.Pattern != except && p.answers.of(h, func() bool { return p.MatchesAccount(h.account) }) {
			return true
		}
	}
	return false
}
