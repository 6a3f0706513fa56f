package cockroach

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// A directory holds all that is known of the organization's principals. The
// role list gives only ids; names and kinds come from three other lists.
type directory struct {
	members  map[string]*member
	named    map[schema.Principal][]*member
	warnings []string
}

// A member is a person, a service account or a group.
type member struct {
	id   string
	name schema.Principal
	// listed is true if a list other than the role list has it.
	listed bool
	// rolesKnown tells a member with no roles from one whose roles were not read.
	rolesKnown bool
	roles      []role
	// inherited holds the roles that it has through each group, by the group's name.
	inherited map[string][]role
	// groups are those that it is in directly.
	groups []*member
}

func newDirectory(l *lists) (*directory, error) {
	dir := &directory{members: map[string]*member{}, named: map[schema.Principal][]*member{}}
	for _, p := range l.roles {
		for _, row := range p.Direct {
			if row.Roles == nil {
				return nil, inconsistent("the role list has an entry without roles")
			}
			dir.member(row.UserID).hold(row)
		}
		for _, row := range p.ThroughGroups {
			dir.member(row.UserID).hold(row)
		}
	}
	for _, account := range l.serviceAccounts.items {
		if m := dir.enrol(account.ID, serviceAccountPrefix, account.Name); !m.rolesKnown {
			m.hold(account.holdings)
		}
	}
	for _, person := range l.people.items {
		dir.enrol(person.ID, "", person.email())
	}
	for _, group := range l.groups.items {
		dir.enrol(group.ID, groupPrefix, group.DisplayName)
	}
	for _, group := range l.groups.items {
		for _, entry := range group.Members {
			if entry.Value != "" {
				dir.member(entry.Value).join(dir.members[group.ID])
			}
		}
	}
	if dir.members[""] != nil {
		return nil, inconsistent("a principal has no id")
	}
	return dir, nil
}

func (person scimResource) email() string {
	candidates := slices.Concat(person.Emails, []scimValue{{Value: person.UserName}})
	if i := slices.IndexFunc(candidates, func(email scimValue) bool { return email.Primary }); i > 0 {
		candidates[0], candidates[i] = candidates[i], candidates[0]
	}
	for _, candidate := range candidates {
		if email, err := parseEmail(candidate.Value); err == nil {
			return string(email)
		}
	}
	return ""
}

func (dir *directory) member(id string) *member {
	if dir.members[id] == nil {
		dir.members[id] = &member{id: id, inherited: map[string][]role{}}
	}
	return dir.members[id]
}

// enrol records a member under a name, unless that is empty.
func (dir *directory) enrol(id, prefix, name string) *member {
	m := dir.member(id)
	m.listed = true
	// The file's principals are trimmed, so a name with spaces at its ends could never be written.
	if name = strings.TrimSpace(name); name != "" {
		dir.named[m.name] = slices.DeleteFunc(dir.named[m.name], func(other *member) bool { return other == m })
		m.name = schema.Principal(prefix + name)
		dir.named[m.name] = append(dir.named[m.name], m)
	}
	return m
}

// find returns the members that a principal of the tree may stand for.
func (dir *directory) find(principal schema.Principal) []*member {
	if id, byID := strings.CutPrefix(string(principal), idPrefix); byID && dir.members[id] != nil {
		return []*member{dir.members[id]}
	}
	return dir.named[principal]
}

// spelling is the member's name if that is its alone, and otherwise its id.
func (dir *directory) spelling(m *member) schema.Principal {
	if len(dir.named[m.name]) == 1 {
		return m.name
	}
	return schema.ByID(m.id)
}

func (dir *directory) sorted() []*member {
	return slices.SortedFunc(maps.Values(dir.members), func(a, b *member) int { return cmp.Compare(a.id, b.id) })
}

func (m *member) is(prefix string) bool { return strings.HasPrefix(string(m.name), prefix) }

// isUnnamedGroup recognises a group without SCIM: everyone else holds ORG_MEMBER.
func (m *member) isUnnamedGroup() bool {
	return !m.listed && len(m.roles) > 0 && !slices.ContainsFunc(m.roles, func(r role) bool { return r.Name == orgMember })
}

// hold adds what one reply says of the member's roles. A paged list may repeat itself.
func (m *member) hold(h holdings) {
	m.rolesKnown = m.rolesKnown || h.Roles != nil
	for _, r := range h.Roles {
		m.roles = addRole(m.roles, r)
	}
	for _, through := range h.GroupRoles {
		for _, group := range through.Groups {
			m.inherited[group] = addRole(m.inherited[group], through.Role)
		}
	}
}

func addRole(roles []role, r role) []role {
	if slices.Contains(roles, r.canonical()) {
		return roles
	}
	return append(roles, r.canonical())
}

func (m *member) join(group *member) {
	if !slices.Contains(m.groups, group) {
		m.groups = append(m.groups, group)
	}
}

// inferGroups adds the memberships that inherited roles reveal. A group that no
// list names is recognised by holding exactly those roles: people and service
// accounts hold ORG_MEMBER as well.
func (dir *directory) inferGroups() {
	unlisted := slices.DeleteFunc(dir.sorted(), func(m *member) bool { return m.listed })
	for _, m := range dir.members {
		for name, roles := range m.inherited {
			groups := dir.named[schema.Principal(groupPrefix+name)]
			if len(groups) == 0 {
				groups = slices.DeleteFunc(slices.Clone(unlisted), func(g *member) bool { return !sameRoles(g.roles, roles) })
			}
			if len(groups) == 1 {
				m.join(groups[0])
			}
		}
	}
}

func sameRoles(a, b []role) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(r role) bool { return !slices.Contains(b, r) })
}

// allGroups follows nested groups, which may form a cycle.
func (m *member) allGroups() []*member {
	all := []*member{m}
	for i := 0; i < len(all); i++ {
		for _, group := range all[i].groups {
			if !slices.Contains(all, group) {
				all = append(all, group)
			}
		}
	}
	return all[1:]
}

func (dir *directory) accounts() []schema.Account {
	members := dir.sorted()
	accounts := make([]schema.Account, len(members))
	sizes := map[string]int{}
	for i, m := range members {
		accounts[i] = schema.Account{ID: m.id, Name: m.name, Group: m.isUnnamedGroup()}
		for _, group := range m.allGroups() {
			accounts[i].Groups = append(accounts[i].Groups, group.id)
			if group.listed && !m.is(groupPrefix) {
				sizes[group.id]++
			}
		}
		slices.Sort(accounts[i].Groups)
	}
	for i := range accounts {
		accounts[i].Members = sizes[accounts[i].ID]
	}
	return accounts
}
