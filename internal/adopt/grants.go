package adopt

import (
	"cmp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

func (u *updater) editGrants(o *diff.Object, e entry) {
	if slices.Equal(o.Before.Rights, o.After.Rights) {
		return
	}
	lost := map[string][]string{} // account keys, by role
	for _, right := range o.After.Rights {
		if !slices.Contains(o.Before.Rights, right) {
			lost[right.Role] = append(lost[right.Role], u.accountKey(right.Principal))
		}
	}
	// Gains come first, so that a role that changes hands keeps its line.
	for _, right := range o.Before.Rights {
		if principal, ok := u.principal(u.diff.Accounts[right.Principal].ID); ok && !slices.Contains(o.After.Rights, right) {
			u.addGrant(u.files.field(e, "grants").Open(yaml.MappingNode), right.Role, principal)
		}
	}
	field := u.files.find(e, "grants")
	if field == nil {
		return
	}
	for _, role := range field.Value().Items() {
		lost := lost[u.roleOf(role)]
		if u.loses(role, lost) {
			u.dropGrants(u.files.field(e, "grants").Open(yaml.MappingNode), role, lost)
		}
	}
	if o != u.root && len(u.files.find(e, "grants").Value().Items()) == 0 {
		u.files.prune(e, "grants")
	}
}

// roleOf returns the canonical name of the role that is the item's key.
func (u *updater) roleOf(item *yamlfile.Item) string {
	typed := spelling.Role(item.Key())
	for _, role := range u.rules.Roles {
		if spelling.Role(role.Name) == typed || slices.ContainsFunc(role.Aliases, func(alias string) bool { return spelling.Role(alias) == typed }) {
			return role.Name
		}
	}
	return yamlfile.Trim(item.Key())
}

func (u *updater) addGrant(grants *yamlfile.Value, role string, principal schema.Principal) {
	for _, item := range grants.Items() {
		if u.roleOf(item) == role {
			role = item.Key()
			break
		}
	}
	openGrantees(ownEntry(grants, role, strings.Compare)).Insert(yamlfile.NewElement(string(principal)), strings.Compare)
}

// loses reports whether a role's list, or an element of it, stands for a lost account.
func (u *updater) loses(item *yamlfile.Item, lost []string) bool {
	return slices.ContainsFunc(whoOf(item.Value()), func(typed string) bool { return u.survivors(typed, lost) != nil })
}

// dropGrants takes the lost accounts out of a role's list.
func (u *updater) dropGrants(grants *yamlfile.Value, role *yamlfile.Item, lost []string) {
	role = grants.Own(role)
	if !u.dropFrom(openGrantees(role), lost) && !grants.Merges(role.Key()) {
		grants.Remove(role)
	}
}

// dropFrom reports whether anything is left in the list. A team that holds a lost
// account gives way to its other members, who keep the team's end if it has one.
func (u *updater) dropFrom(list *yamlfile.Value, lost []string) bool {
	for _, item := range list.Items() {
		if !u.loses(item, lost) {
			continue
		}
		if item.Value().Find("who") != nil {
			who, dated := whoOf(item.Value()), item.Open(yaml.MappingNode)
			if !u.dropFrom(dated.Own(dated.Find("who")).Open(yaml.SequenceNode), lost) {
				item.Set(yamlfile.String(strings.Join(who, ", "))) // the name that its comments are kept under
				list.Remove(item)
			}
			continue
		}
		var replacements []*yamlfile.Item
		for _, principal := range u.survivors(item.Key(), lost) {
			if list.Find(string(principal)) == nil {
				replacements = append(replacements, yamlfile.NewElement(string(principal)))
			}
		}
		list.Splice(item, replacements)
	}
	return len(list.Items()) > 0
}

// survivors returns who is left of a principal or team once the lost accounts are
// taken out. It returns nil if nobody is taken out, and an empty list if everybody is.
func (u *updater) survivors(typed string, lost []string) []schema.Principal {
	var members []schema.Principal
	if team, ok := spelling.Team(typed); ok {
		members = slices.DeleteFunc(slices.Clone(u.tree.Teams[team]), u.hasDeparted)
	} else if principal, err := u.rules.ParsePrincipal(yamlfile.Trim(typed)); err == nil {
		members = []schema.Principal{principal}
	}
	survivors := slices.DeleteFunc(slices.Clone(members), func(p schema.Principal) bool {
		return slices.Contains(lost, u.accountKey(p))
	})
	if len(survivors) == len(members) {
		return nil
	}
	return survivors
}

// hasDeparted reports whether the tree grants to a principal that the service
// does not know.
func (u *updater) hasDeparted(principal schema.Principal) bool {
	_, granted := u.diff.Accounts[principal]
	return granted && u.accountIDs[principal] == nil
}

// accountKey is the same for every spelling of one account: its id, or for
// someone who has left, the name that the tree knows them by.
func (u *updater) accountKey(principal schema.Principal) string {
	return cmp.Or(u.accountID(principal), string(principal))
}

// editTeams takes those who have left out of the teams, which then stay in use.
func (u *updater) editTeams(top entry) {
	departed := func(typed string) bool {
		principal, err := u.rules.ParsePrincipal(yamlfile.Trim(typed))
		return err == nil && u.hasDeparted(principal)
	}
	teams := top.Value().Find("teams")
	if teams == nil {
		return
	}
	for _, team := range teams.Value().Items() {
		if !slices.ContainsFunc(team.Value().Texts(), departed) {
			continue
		}
		members := u.files.field(top, "teams").Open(yaml.MappingNode).Own(team).Open(yaml.SequenceNode)
		for _, member := range members.Items() {
			if departed(member.Key()) {
				members.Remove(member)
			}
		}
	}
}

// isExempt reports whether the principal's grants are never drift.
func (u *updater) isExempt(principal schema.Principal) bool {
	account := u.accounts[u.accountID(principal)]
	return slices.ContainsFunc(append(u.tree.Ignore.AllPrincipals(), schema.Pattern(u.tree.Actor)), func(p schema.Pattern) bool {
		return p.MatchesAccount(account)
	})
}

// whoOf returns the principals and teams, as typed, of an element in a role's
// list, or of the role's value if that is no list. It is a mapping if it has an end.
func whoOf(grantee *yamlfile.Value) []string {
	if who := grantee.Find("who"); who != nil {
		return who.Value().Texts()
	}
	if grantee.Text() != "" {
		return []string{grantee.Text()}
	}
	var all []string
	for _, element := range grantee.Items() {
		all = append(all, whoOf(element.Value())...)
	}
	return all
}

// openGrantees returns a role's list to change. A lone {who: ..., until: ...} becomes a list of one.
func openGrantees(role *yamlfile.Item) *yamlfile.Value {
	if until := role.Value().Find("until"); until != nil {
		who := yamlfile.List(whoOf(role.Value()))
		if len(who.Content) == 1 {
			who = who.Content[0]
		}
		dated := yamlfile.Mapping(yaml.FlowStyle)
		yamlfile.Add(dated, "who", who)
		yamlfile.Add(dated, "until", yamlfile.String(until.Value().Text()))
		role.Set(&yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: []*yaml.Node{dated}})
	}
	return role.Open(yaml.SequenceNode)
}
