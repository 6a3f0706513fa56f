// Package adopt turns live state into tree files: a new one with [Import], and
// edits to existing ones with [Update].
package adopt

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

// Options adjust an [Import].
type Options struct {
	// PinIDs gives every object its id, not just those that need one.
	PinIDs bool
}

// Import returns a tree that describes live, so that a plan for it is empty.
// Of scope it uses the rules, project, location and actor.
func Import(scope *schema.Tree, live *schema.Live, opts Options) (*schema.Tree, error) {
	for path, n := range live.Root.All() {
		if reserved.Is(n.Name) {
			return nil, unfinishedApply(path)
		}
	}
	s := newScribe(scope.Rules, live)
	tree := &schema.Tree{
		Rules:    scope.Rules,
		Project:  scope.Project,
		Location: scope.Location,
		Actor:    scope.Actor,
		Root:     &schema.Node{Kind: schema.Organization, Children: s.children(live.Root, opts)},
	}
	if scope.Project == "" {
		tree.Organization = cmp.Or(live.Root.Name, live.Root.ID)
		tree.ManagesRootGrants, tree.Root.Grants = true, s.grants(live.Root)
	}
	tree.Root.Children = slices.DeleteFunc(tree.Root.Children, func(n *schema.Node) bool {
		// A tree can list the user folder only if it names an actor, and can never
		// list a team folder called "~".
		return n.Name == "~" && (n.Kind == schema.TeamFolder || n.Kind == schema.UserFolder && scope.Actor == "")
	})
	tree.Limits = limitsFor(tree.Root, scope.Rules, scope.Rules.Limits)
	return tree, nil
}

func unfinishedApply(path schema.Path) error {
	return fmt.Errorf("%s has a temporary name that an interrupted apply left; run that apply again to finish it, or rename it by hand, then import", path)
}

// A scribe describes live objects and accounts as a tree file would write them.
type scribe struct {
	rules *schema.Rules
	// accountIDs maps "id:ID" and every account's name to the accounts so called.
	accountIDs map[schema.Principal][]string
	accounts   map[string]schema.Account
	// ambiguous are the objects that a name does not single out.
	ambiguous map[*schema.Node]bool
}

func newScribe(rules *schema.Rules, live *schema.Live) *scribe {
	s := &scribe{rules, map[schema.Principal][]string{}, map[string]schema.Account{}, map[*schema.Node]bool{}}
	for _, account := range live.Accounts {
		s.accounts[account.ID] = account
		s.accountIDs[schema.ByID(account.ID)] = []string{account.ID}
		if account.Name != "" && account.Name != schema.ByID(account.ID) {
			s.accountIDs[account.Name] = append(s.accountIDs[account.Name], account.ID)
		}
	}
	type identity struct {
		parent          *schema.Node
		namespace, name string
	}
	first := map[identity]*schema.Node{}
	for _, parent := range live.Root.All() {
		for _, n := range parent.Children {
			id := identity{parent, rules.Kinds[n.Kind].Namespace, n.Name}
			if rules.Kinds[n.Kind].NameIsIdentity {
				id.parent = nil
			}
			if namesake := first[id]; namesake != nil {
				s.ambiguous[namesake], s.ambiguous[n] = true, true
			}
			first[id] = n
		}
	}
	return s
}

func (s *scribe) children(parent *schema.Node, opts Options) []*schema.Node {
	var children []*schema.Node
	for _, live := range parent.Children {
		n := s.node(live)
		if opts.PinIDs && n.Kind != schema.UserFolder {
			n.ID = live.ID
		}
		n.Children = s.children(live, opts)
		children = append(children, n)
	}
	return children
}

// node describes live without its children.
func (s *scribe) node(live *schema.Node) *schema.Node {
	n := &schema.Node{Kind: live.Kind, Name: live.Name, Settings: s.settings(live), Grants: s.grants(live)}
	// People rename and move their assets all the time.
	if live.Kind == schema.Asset || s.needsID(live) {
		n.ID = live.ID
	}
	return n
}

func (s *scribe) needsID(live *schema.Node) bool {
	legal := s.rules.Kinds[live.Kind].Name
	return s.ambiguous[live] || live.Name == "" || !yamlfile.FitsKey(live.Name) || legal != nil && !legal.MatchString(live.Name)
}

// grants returns those on live that a tree manages.
func (s *scribe) grants(live *schema.Node) []schema.Grant {
	var grants []schema.Grant
	for _, g := range live.Grants {
		role := s.rules.Role(g.Role)
		if g.Automatic || g.Condition != "" || role.Implicit || !slices.Contains(role.Scopes, live.Kind) {
			continue
		}
		if principal, ok := s.principal(s.accountID(g.Principal)); ok {
			grants = append(grants, schema.Grant{Role: g.Role, Principal: principal})
		}
	}
	return grants
}

// accountID returns the id of the one account that goes by name, or nothing.
func (s *scribe) accountID(name schema.Principal) string {
	if ids := s.accountIDs[name]; len(ids) == 1 {
		return ids[0]
	}
	return ""
}

// principal returns the most readable spelling that loads as the given account.
func (s *scribe) principal(accountID string) (schema.Principal, bool) {
	account, known := s.accounts[accountID]
	for _, name := range []schema.Principal{account.Name, schema.ByID(account.ID)} {
		loaded, err := s.rules.ParsePrincipal(yamlfile.Trim(string(name)))
		if known && err == nil && s.accountID(loaded) == accountID {
			return loaded, true
		}
	}
	return "", false
}

// settings returns those of live that a file may write. The service reports
// more: values that follow from others, and ones newer than this release.
func (s *scribe) settings(live *schema.Node) schema.Settings {
	if s.rules.Settings == nil {
		return schema.Settings{}
	}
	settings := withWritableSeparate(live.Settings)
	settings.OpenIPAllowlist, settings.Positions = nil, nil
	if settings.VCPUs != 0 {
		settings.MachineType = "" // so that a resize is a change of one line
	}
	// The service does not tell chosen IOPS from its default, and a resize keeps either.
	settings.DiskIOPS = 0
	if settings.Variant != "" {
		settings.Regions = nil // no apply could change them
	}
	if len(settings.Labels) == 0 {
		settings.Labels = nil
	}
	for {
		errs := s.rules.Settings.Check(live.Kind, settings)
		if len(errs) == 0 {
			return settings
		}
		settings = without(settings, errs[0].Key)
	}
}

// without unsets the setting with the given key, or all if none has that key.
// It goes through JSON because the keys are the JSON names.
func without(settings schema.Settings, key string) (rest schema.Settings) {
	var byKey map[string]json.RawMessage
	data, _ := json.Marshal(settings)
	if json.Unmarshal(data, &byKey) != nil || byKey[key] == nil {
		return rest
	}
	delete(byKey, key)
	data, _ = json.Marshal(byKey)
	_ = json.Unmarshal(data, &rest) // what was just marshalled
	return rest
}

// limitsFor returns limits, raised as far as the tree under root needs.
func limitsFor(root *schema.Node, rules *schema.Rules, limits schema.Limits) schema.Limits {
	folders := 0
	var measure func(n *schema.Node, level int)
	measure = func(n *schema.Node, level int) {
		if n.Kind == schema.Folder {
			folders++
		}
		if rules.Kinds[n.Kind].IsLevel {
			level++
		}
		limits.Depth = max(limits.Depth, level)
		limits.Children = max(limits.Children, len(n.Children))
		for _, child := range n.Children {
			measure(child, level)
		}
	}
	measure(root, 0)
	limits.Folders = max(limits.Folders, folders)
	limits.Allowlist = allowlistLimit(root, rules, limits.Allowlist)
	return limits
}
