// Package breach finds where a state breaks the rules of a tree. It knows one
// state at a time; package diff asks about two, and so tells a breach that a
// plan would cause from one that is there already.
//
// A breach is found from its grant, not from the objects that the grant reaches.
// Nearly all grants break nothing, so the cost follows the number of grants and
// of the rules above them, however much is inherited.
package breach

import (
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// A Clause is the key of a rule that is broken.
type Clause string

// The clauses.
const (
	Only    Clause = "only"
	Never   Clause = "never"
	MaxDays Clause = "max_days"
	Require Clause = "require"
)

// A State is objects at one time, with all that rules can ask about them.
type State[Object comparable, Right ~schema.Right] struct {
	access.Tree[Object, Right]
	Root     Object
	Children func(Object) []Object
	Kind     func(Object) schema.Kind
	Rules    func(Object) []schema.TreeRule
	// End returns the end of a grant on the object. canEnd is false for a grant
	// that no tree could end, which max_days therefore leaves alone.
	End func(Object, Right) (until schema.Until, canEnd bool)
	// Values is [schema.Requirement.Values] for a cluster.
	Values func(Object, schema.Requirement) (values []string, isSet bool)
}

// A Breach is one grant, or one value of a cluster's setting, that breaks one rule.
type Breach[Object comparable] struct {
	Rule   *schema.TreeRule
	Clause Clause
	// Owner has the rule. Source has the grant or the setting.
	Owner, Source Object
	// Objects are all under the rule that the breach reaches, parents first.
	Objects []Object

	Right schema.Right
	Offence
	Until schema.Until

	Requirement schema.Requirement
	// Value is the setting's value that is not allowed, unless IsUnset.
	Value   string
	IsUnset bool
}

// Most is the number of breaches at which [Find] gives up. It keeps a small
// file with thousands of rules and grants from taking the machine's memory.
const Most = 10_000

// Find returns the breaches in s, in the order of its objects.
func Find[Object comparable, Right ~schema.Right](s *State[Object, Right], judge *Judge) []Breach[Object] {
	search := search[Object, Right]{State: s, judge: judge}
	search.visit(s.Root, nil, nil)
	return search.found
}

// Shows reports whether s has, on o, the breach that was found in another state.
// The grant may come by another way there: the same people hold the same role.
func (s *State[Object, Right]) Shows(b *Breach[Object], o Object) bool {
	if !s.Contains(b.Owner, o) {
		return false
	}
	switch b.Clause {
	case MaxDays:
		return s.Grants(o, b.Right)
	case Require:
		values, isSet := s.Values(o, b.Requirement)
		return b.IsUnset && !isSet || !b.IsUnset && isSet && slices.Contains(values, b.Value)
	}
	return s.Holds(o, b.Right)
}

type search[Object comparable, Right ~schema.Right] struct {
	*State[Object, Right]
	judge *Judge
	found []Breach[Object]
}

// A binding is a rule in force, and the object that it comes from.
type binding[Object comparable] struct {
	*rule
	owner Object
}

// visit judges o and all inside it. The rules from above come in two lists, so
// that a grant does not pay for the rules on settings, nor a cluster for the others.
func (s *search[Object, Right]) visit(o Object, onGrants, onSettings []binding[Object]) {
	if len(s.found) >= Most {
		return
	}
	inherited := len(onGrants)
	rules := s.Rules(o)
	for i := range rules {
		bound := binding[Object]{s.judge.prepare(&rules[i]), o}
		if bound.JudgesGrants() {
			onGrants = append(onGrants, bound)
		}
		if len(bound.Require) > 0 {
			onSettings = append(onSettings, bound)
		}
	}
	// The rules that start here are the only ones yet to see the grants from above.
	for above := range s.Lineage(s.Parent(o)) {
		s.judgeGrants(above, o, onGrants[inherited:])
	}
	s.judgeGrants(o, o, onGrants)
	if s.Kind(o) == schema.Cluster {
		s.judgeSettings(o, onSettings)
	}
	for _, child := range s.Children(o) {
		s.visit(child, onGrants, onSettings)
	}
}

// judgeGrants holds the grants on source to rules, as far as they reach top or its contents.
func (s *search[Object, Right]) judgeGrants(source, top Object, rules []binding[Object]) {
	if len(rules) == 0 {
		return
	}
	for _, right := range s.Granted(source) {
		granted := schema.Right(right)
		holder := s.judge.holder(granted.Principal)
		if holder.isActor || len(s.found) >= Most {
			continue
		}
		for _, r := range rules {
			if !r.Covers(granted.Role) {
				continue
			}
			if r.Only != nil && !r.only.match(holder) {
				s.addAccess(r, Only, source, top, right, Offence{})
			}
			if offence, offends := s.judge.offence(r.rule, holder); offends {
				s.addAccess(r, Never, source, top, right, offence)
			}
			if r.MaxDays > 0 && source == top {
				s.judgeEnd(r, source, right)
			}
		}
	}
}

func (s *search[Object, Right]) addAccess(r binding[Object], clause Clause, source, top Object, right Right, offence Offence) {
	if reached := s.reached(top, s.judge.service.Role(schema.Right(right).Role), nil); len(reached) > 0 {
		s.found = append(s.found, Breach[Object]{Rule: r.TreeRule, Clause: clause, Owner: r.owner, Source: source, Objects: reached, Right: right, Offence: offence})
	}
}

// reached appends those of o and its contents on which role means anything.
func (s *search[Object, Right]) reached(o Object, role schema.Role, all []Object) []Object {
	if access.ModeOf(role, s.Kind(o)) != access.None {
		all = append(all, o)
	}
	for _, child := range s.Children(o) {
		all = s.reached(child, role, all)
	}
	return all
}

func (s *search[Object, Right]) judgeEnd(r binding[Object], o Object, right Right) {
	if until, canEnd := s.End(o, right); canEnd && !until.IsWithin(r.MaxDays, s.judge.now) {
		s.found = append(s.found, Breach[Object]{Rule: r.TreeRule, Clause: MaxDays, Owner: r.owner, Source: o, Objects: []Object{o}, Right: right, Until: until})
	}
}

func (s *search[Object, Right]) judgeSettings(cluster Object, rules []binding[Object]) {
	// Many rules ask about the same few settings.
	type setting struct {
		key, part string
		values    []string
		isSet     bool
	}
	known := make([]setting, 0, 8)
	for _, r := range rules {
		for _, required := range r.Require {
			i := slices.IndexFunc(known, func(s setting) bool { return s.key == required.Key && s.part == required.Part })
			if i < 0 {
				values, isSet := s.Values(cluster, required)
				i, known = len(known), append(known, setting{required.Key, required.Part, values, isSet})
			}
			add := func(value string, isUnset bool) {
				s.found = append(s.found, Breach[Object]{
					Rule: r.TreeRule, Clause: Require, Owner: r.owner, Source: cluster, Objects: []Object{cluster},
					Requirement: required, Value: value, IsUnset: isUnset,
				})
			}
			if !known[i].isSet {
				add("", true)
				continue
			}
			for _, value := range known[i].values {
				if !required.Allows(value) {
					add(value, false)
				}
			}
		}
	}
}
