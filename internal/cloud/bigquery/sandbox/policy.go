package sandbox

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"hash/crc32"
	"regexp"
	"slices"
	"strings"
)

const (
	maxMembers = 1500
	maxGroups  = 250
)

var (
	validMember = regexp.MustCompile(`^(?:allUsers|allAuthenticatedUsers|(?:user|group):\S+@\S+|(?:serviceAccount|domain):\S+|` +
		`principal(?:Set)?://.+|deleted:(?:principal://.+|(?:user|group|serviceAccount):\S+\?uid=\d+))$`)
	validRole = regexp.MustCompile(`^(?:(?:projects|organizations)/[^/]+/)?roles/[^/\s]+$`)
)

func (b binding) isConditional() bool { return b.Condition != condition{} }

func (o *object) etag() string {
	return base64.StdEncoding.EncodeToString(fmt.Appendf(nil, "%s#%d", o.id, o.revision))
}

func (o *object) policy() policy {
	p := policy{Version: 1, Etag: o.etag(), Bindings: o.bindings}
	if slices.ContainsFunc(o.bindings, binding.isConditional) {
		p.Version = 3
	}
	return p
}

// getPolicy disguises conditions unless version 3 is asked for, as Google does.
func (s *Server) getPolicy(c call) (any, *status) {
	if err := c.caller.require(c.target, c.collection+".getIamPolicy"); err != nil {
		return nil, err
	}
	p := c.target.policy()
	if c.query.Get("options.requestedPolicyVersion") == "3" {
		return p, nil
	}
	p.Version, p.Bindings = 1, slices.Clone(p.Bindings)
	for i, b := range p.Bindings {
		if b.isConditional() {
			role := fmt.Sprintf("%s_withcond_%x", b.Role, crc32.ChecksumIEEE([]byte(b.Condition.Expression)))
			p.Bindings[i] = binding{Role: role, Members: b.Members}
		}
	}
	return p, nil
}

// setPolicy overwrites blindly if it is given no etag.
func (s *Server) setPolicy(c call) (any, *status) {
	o := c.target
	request, err := decode[setPolicyRequest](c.body)
	if err := cmp.Or(err, c.caller.require(o, c.collection+".setIamPolicy")); err != nil {
		return nil, err
	}
	p := request.Policy
	if p == nil {
		return nil, invalidArgument.because("A policy is required.")
	}
	if p.Etag != "" && p.Etag != o.etag() {
		return nil, aborted.because("There were concurrent policy changes. Please retry the whole read-modify-write.")
	}
	if err := s.checkPolicy(o, p); err != nil {
		return nil, err
	}
	o.bindings = s.normalize(p.Bindings)
	o.revision++
	s.changed()
	return o.policy(), nil
}

func (s *Server) checkPolicy(o *object, p *policy) *status {
	needs3 := slices.ContainsFunc(p.Bindings, binding.isConditional) || p.Etag != "" && o.policy().Version == 3
	if p.Version != 3 && (needs3 || p.Version != 0 && p.Version != 1) {
		return invalidArgument.because("This policy cannot have version %d.", p.Version)
	}
	members, groups := 0, 0
	for _, b := range p.Bindings {
		if err := s.checkBinding(o, b); err != nil {
			return err
		}
		for _, member := range b.Members {
			members++
			if strings.HasPrefix(member, "group:") {
				groups++
			}
		}
	}
	if members > maxMembers || groups > maxGroups {
		return invalidArgument.because("A policy holds at most %d members, of which %d groups.", maxMembers, maxGroups)
	}
	isAdmin := func(b binding) bool { return b.Role == adminRole }
	if s.opts.KeepsLastAdmin && slices.ContainsFunc(o.bindings, isAdmin) && !slices.ContainsFunc(p.Bindings, isAdmin) {
		return failedPrecondition.because("The last administrator cannot be removed.")
	}
	return nil
}

func (s *Server) checkBinding(o *object, b binding) *status {
	if len(b.Members) == 0 {
		return invalidArgument.because("The binding for %s has no members.", b.Role)
	}
	for _, member := range b.Members {
		if !validMember.MatchString(member) {
			return invalidArgument.because("The member %s is of an unknown type.", member)
		}
	}
	if slices.ContainsFunc(o.bindings, b.sameTerms) {
		return nil // what a policy already holds may stay
	}
	projectOnly := b.Role == "roles/dataform.codeCreator" || b.Role == "roles/dataform.teamFolderCreator"
	confined := s.opts.ConfinesTeamRoles && o.collection != teamFolders && strings.HasPrefix(b.Role, "roles/dataform.teamFolder")
	switch {
	case !validRole.MatchString(b.Role) || strings.Contains(b.Role, "_withcond_") || projectOnly || confined:
		return invalidArgument.because("Role %s is not supported for this resource.", b.Role)
	case b.isConditional() && !s.opts.AcceptsConditions:
		return invalidArgument.because("Conditions are not supported for this resource.")
	}
	return nil
}

func (b binding) sameTerms(other binding) bool {
	return b.Role == other.Role && b.Condition == other.Condition
}

// normalize gives bindings as they are stored: merged, sorted, and with
// aliases replaced.
func (s *Server) normalize(bindings []binding) []binding {
	var stored []binding
	for _, b := range bindings {
		i := slices.IndexFunc(stored, b.sameTerms)
		if i < 0 {
			i = len(stored)
			stored = append(stored, binding{Role: b.Role, Condition: b.Condition})
		}
		for _, member := range b.Members {
			stored[i].Members = append(stored[i].Members, cmp.Or(s.opts.Aliases[member], member))
		}
	}
	for i := range stored {
		slices.Sort(stored[i].Members)
		stored[i].Members = slices.Compact(stored[i].Members)
	}
	slices.SortStableFunc(stored, func(a, b binding) int { return cmp.Compare(a.Role, b.Role) })
	return stored
}
