package conformance

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/schema"
)

// What only CockroachDB Cloud has: settings, and groups that must keep a role.

const singleRoleGroup schema.Principal = "group:single@example.com"

func nodesOf(tree *schema.Tree) []*schema.Node {
	var nodes []*schema.Node
	for _, n := range tree.Root.All() {
		nodes = append(nodes, n)
	}
	return nodes
}

// roleCounts gives the number of roles of each group that has any.
func roleCounts(root *schema.Node) map[schema.Principal]int {
	counts := map[schema.Principal]int{}
	for _, n := range root.All() {
		for _, grant := range n.Grants {
			if strings.HasPrefix(string(grant.Principal), "group:") {
				counts[grant.Principal]++
			}
		}
	}
	return counts
}

func (g *generator) grantAnywhere(tree *schema.Tree, group schema.Principal) {
	nodes, roles := nodesOf(tree), []string{"CLUSTER_ADMIN", "CLUSTER_DEVELOPER"}
	n := nodes[g.IntN(len(nodes))]
	n.Grants = append(n.Grants, schema.Grant{Role: roles[g.IntN(len(roles))], Principal: group})
}

// leaveGroupsARole makes the desired tree legal for each group that has a role now.
func (g *generator) leaveGroupsARole(p pair) {
	left := roleCounts(p.desired.Root)
	for _, group := range slices.Sorted(maps.Keys(roleCounts(p.live.Root))) {
		if left[group] == 0 {
			g.grantAnywhere(p.desired, group)
		}
	}
}

// addSingleRoleGroup adds a group with one role before, and mostly another after.
func (g *generator) addSingleRoleGroup(p pair) {
	p.live.Teams[everyone] = append(p.live.Teams[everyone], singleRoleGroup)
	g.grantAnywhere(p.live, singleRoleGroup)
	g.grantAnywhere(p.desired, singleRoleGroup)
}

// changeSettings relabels, resizes and protects some of the desired objects.
func (g *generator) changeSettings(p pair) {
	for _, n := range nodesOf(p.desired)[1:] {
		switch chance := g.IntN(8); {
		case chance == 0:
			n.Settings.Labels = map[string]string{"tier": "gold"}
		case chance == 1 && n.Kind == schema.Cluster:
			n.Settings.Plan, n.Settings.VCPUs = "STANDARD", 2+2*g.IntN(4)
		case chance == 2 && n.Kind == schema.Cluster:
			n.Settings.DeleteProtection, n.Settings.RequestUnitLimit = new(true), 1000
		}
	}
}

// update is how the model changes the settings that changeSettings draws.
func update(n *schema.Node, s schema.Settings) {
	now := &n.Settings
	now.Plan, now.VCPUs = cmp.Or(s.Plan, now.Plan), cmp.Or(s.VCPUs, now.VCPUs)
	now.DeleteProtection, now.RequestUnitLimit = cmp.Or(s.DeleteProtection, now.DeleteProtection), cmp.Or(s.RequestUnitLimit, now.RequestUnitLimit)
	if s.Labels != nil {
		now.Labels = s.Labels
	}
}

// hasSettings reports whether n has the settings that s writes.
func hasSettings(n *schema.Node, s schema.Settings) bool {
	updated := *n
	update(&updated, s)
	was, is := n.Settings, updated.Settings
	protected := func(s schema.Settings) bool { return s.DeleteProtection != nil && *s.DeleteProtection }
	return was.Plan == is.Plan && was.VCPUs == is.VCPUs && was.RequestUnitLimit == is.RequestUnitLimit &&
		protected(was) == protected(is) && maps.Equal(was.Labels, is.Labels)
}

// judgeSettings fails unless each entry's object ends with the settings that it writes.
func (p pair) judgeSettings(t testing.TB, last *schema.Node) {
	t.Helper()
	final := byPath(last)
	for path, want := range p.desired.Root.All() {
		isRight := func(n *schema.Node) bool { return (want.ID == "" || want.ID == n.ID) && hasSettings(n, want.Settings) }
		if !slices.ContainsFunc(final[kindAndPath{want.Kind, path}], isRight) {
			t.Fatalf("%s lacks its settings, %+v", path, want.Settings)
		}
	}
}

// updates counts the pinned objects whose settings must change.
func (p pair) updates(first *schema.Node) int {
	count := 0
	for _, want := range nodesOf(p.desired) {
		if old, _ := find(first, want.ID); old != nil && !hasSettings(old, want.Settings) {
			count++
		}
	}
	return count
}

// swapsRoleIntoNewObject recognises a limit that the manual states: a group's only
// roles at the end are on new objects, and one of those lies under a role that
// it has now. It cannot be created there without a leak, nor the old role go first.
func (p pair) swapsRoleIntoNewObject(live *schema.Node, matched matching) bool {
	onOld, underOldRole := map[schema.Principal]bool{}, map[schema.Principal]bool{}
	var visit func(entry *schema.Node, oldGrants []schema.Grant)
	visit = func(entry *schema.Node, oldGrants []schema.Grant) {
		old, _ := find(live, matched[entry])
		if old != nil {
			oldGrants = slices.Concat(oldGrants, old.Grants)
		}
		for _, grant := range entry.Grants {
			who := grant.Principal
			onOld[who] = onOld[who] || old != nil
			underOldRole[who] = underOldRole[who] || slices.ContainsFunc(oldGrants, func(g schema.Grant) bool { return g.Principal == who })
		}
		for _, child := range entry.Children {
			visit(child, oldGrants)
		}
	}
	visit(p.desired.Root, nil)
	for group := range roleCounts(live) {
		if underOldRole[group] && !onOld[group] {
			return true
		}
	}
	return false
}
