package breach

import (
	"slices"
	"strings"
	"time"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/syntax/wildcard"
	"github.com/orgtree/orgtree/schema"
)

// A Judge says what rules make of principals. It remembers its answers, which
// hold for every state of one comparison.
type Judge struct {
	service  *schema.Rules
	accounts map[schema.Principal]schema.Account
	people   *access.People
	actor    schema.Principal
	now      time.Time

	holders  map[schema.Principal]*holder
	rules    map[*schema.TreeRule]*rule
	patterns map[schema.Pattern]*pattern
}

// NewJudge returns a judge of accounts, which are keyed by the names that grants use.
func NewJudge(service *schema.Rules, accounts map[schema.Principal]schema.Account, actor schema.Principal, now time.Time) *Judge {
	return &Judge{
		service: service, accounts: accounts, people: access.NewPeople(accounts), actor: actor, now: now,
		holders: map[schema.Principal]*holder{}, rules: map[*schema.TreeRule]*rule{}, patterns: map[schema.Pattern]*pattern{},
	}
}

// A holder is a principal with all that the judge has looked up about it.
type holder struct {
	name, byID schema.Principal
	account    schema.Account
	class      access.Class
	isActor    bool
	// number counts the holders from zero. It is the index of answers about this one.
	number int
	// members is nil until it is needed. Groups are those that the holder is in.
	members, groups []*holder
}

func (j *Judge) holder(name schema.Principal) *holder {
	h := j.holders[name]
	if h == nil {
		h = &holder{name: name, account: j.accounts[name], isActor: name == j.actor, number: len(j.holders)}
		h.byID = schema.ByID(h.account.ID)
		h.class = max(access.ClassOf(name), access.ClassOf(h.account.Name))
		j.holders[name] = h
		h.groups = j.holdersOf(j.people.Identities(name)[1:])
	}
	return h
}

func (j *Judge) holdersOf(names []schema.Principal) []*holder {
	holders := make([]*holder, len(names))
	for i, name := range names {
		holders[i] = j.holder(name)
	}
	return holders
}

// A rule is a [schema.TreeRule] with its lists made quick to ask.
type rule struct {
	*schema.TreeRule
	only, never patternSet
	// neverOnlyPublic is true if Never has nothing but the public in it. No group can hide a breach of that.
	neverOnlyPublic bool
	// ofGroups remembers what Never makes of each group, as that takes a look at every member.
	ofGroups map[*holder]*Offence
}

func (j *Judge) prepare(written *schema.TreeRule) *rule {
	r := j.rules[written]
	if r == nil {
		r = &rule{TreeRule: written, only: j.patternSet(written.Only), never: j.patternSet(written.Never), ofGroups: map[*holder]*Offence{}}
		r.neverOnlyPublic = !slices.ContainsFunc(written.Never, func(p schema.Pattern) bool { return access.ClassOf(schema.Principal(p)) != access.Public })
		j.rules[written] = r
	}
	return r
}

// An Offence says in what way a grant reaches those whom "never" names. It is
// zero if the grant is made to one of them.
type Offence struct {
	// Members are those in the granted group whom the rule names.
	Members []schema.Principal
	// Covered is what the rule names, if a grant to a domain or the public takes it in.
	Covered schema.Pattern
	// Doubt, if not zero, means that no breach is known, and none can be ruled out.
	Doubt Doubt
}

// A Doubt is what the service does not tell of a principal.
type Doubt int

// The doubts.
const (
	UnknownName Doubt = iota + 1
	UnknownMembers
)

// offence reports whether a grant to h breaks the rule's Never, or may.
func (j *Judge) offence(r *rule, h *holder) (offence Offence, offends bool) {
	switch {
	case len(r.Never) == 0:
		return offence, false
	case r.names(h):
		return offence, true
	case h.class >= access.Domain:
		i := slices.IndexFunc(r.Never, func(p schema.Pattern) bool { return takesIn(h.name, p) })
		if i >= 0 {
			offence.Covered = r.Never[i]
		}
		return offence, i >= 0
	case h.class == access.Group, h.account.Name == "":
		found, known := r.ofGroups[h]
		if !known {
			found = j.offenceOfMembers(r, h)
			r.ofGroups[h] = found
		}
		if found != nil {
			return *found, true
		}
	}
	return offence, false
}

// offenceOfMembers also serves an account without a name, which may be a group.
func (j *Judge) offenceOfMembers(r *rule, h *holder) *Offence {
	if h.members == nil {
		h.members = j.holdersOf(j.people.Members(h.name))
	}
	var offence Offence
	for _, member := range h.members {
		// A plain principal is looked up and so has its name, but a pattern cannot be.
		isNameless := member.account.Name == "" && len(r.never.wildcards) > 0
		switch {
		case member.isActor:
		case r.names(member):
			offence.Members = append(offence.Members, member.name)
		case member.class == access.Group && !r.neverOnlyPublic, isNameless && member != h:
			offence.Doubt = UnknownMembers
		case isNameless:
			offence.Doubt = UnknownName
		}
	}
	switch {
	case len(offence.Members) > 0:
		return &Offence{Members: offence.Members}
	case offence.Doubt != 0:
		return &offence
	}
	return nil
}

// names reports whether Never names h, h's domain, or a group that h is in.
func (r *rule) names(h *holder) bool {
	if r.never.match(h) || slices.ContainsFunc(r.never.domains, func(domain schema.Principal) bool { return access.Covers(domain, h.name) }) {
		return true
	}
	return slices.ContainsFunc(h.groups, r.never.matchForMembers)
}

// takesIn reports whether a grant to wide, a domain or the public, reaches
// anyone whom p stands for.
func takesIn(wide schema.Principal, p schema.Pattern) bool {
	domain, isDomain := strings.CutPrefix(string(wide), "domain:")
	if !isDomain {
		return true
	}
	email := strings.TrimPrefix(strings.ToLower(string(p)), "user:")
	if strings.Contains(email, ":") {
		return false // a domain is made of people
	}
	if at := strings.LastIndex(email, "@"); at >= 0 {
		return wildcard.Match(email[at+1:], domain)
	}
	// The last "*" can stand for the "@", so only what follows it has to fit.
	star := strings.LastIndex(email, "*")
	return star >= 0 && strings.HasSuffix(domain, email[star+1:])
}
