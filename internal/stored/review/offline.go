package review

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Offline plans head as if base, which is nil for a new tree, were the live
// state. The plan has no digest, and only the ids that the files give: it is
// for reading and recording, never for applying.
func Offline(head, base *schema.Tree) (*reconcile.Plan, error) {
	if isNew(head, base) {
		base = &schema.Tree{Root: &schema.Node{Kind: schema.Organization}}
	}
	desired := cloneTree(head)
	desired.Rules = withoutLiveChecks(head.Rules)
	desired.Destroy = slices.DeleteFunc(desired.Destroy, func(line schema.Doomed) bool {
		return slices.ContainsFunc(base.Destroy, func(old schema.Doomed) bool { return old.ID == line.ID })
	})
	live := imagineLive(base, desired)
	unpinned := unpinUnknown(desired, live)

	d, err := diff.Compare(desired, live)
	if err != nil {
		return nil, err
	}
	plan := reconcile.Order(d)
	assumeExisting(plan, head.Rules, unpinned)
	for i := range plan.Steps {
		plan.Steps[i].Origin = reconcile.OriginChange
	}
	plan.Desired, plan.Digest = head, ""
	forgetMadeUpIDs(plan)
	return plan, nil
}

// imagineLive returns the live state that applying base would have left, with
// what desired shows to be there besides.
func imagineLive(base, desired *schema.Tree) *schema.Live {
	root := cloneNode(base.Root)
	root.Name = desired.Organization
	isUserFolder := func(n *schema.Node) bool { return n.Kind == schema.UserFolder }
	if i := slices.IndexFunc(desired.Root.Children, isUserFolder); i >= 0 && !slices.ContainsFunc(root.Children, isUserFolder) {
		folder := desired.Root.Children[i]
		root.Children = append(root.Children, &schema.Node{Kind: folder.Kind, Name: folder.Name, ID: folder.ID})
	}
	for _, line := range desired.Destroy {
		placeDoomed(root, line, desired.Rules)
	}
	count := 0
	for _, node := range root.All() {
		count++
		node.ID = cmp.Or(node.ID, madeUpID(count))
	}
	return &schema.Live{Root: root, Accounts: withAccountsFor(withAccountsFor(nil, base), desired)}
}

// placeDoomed makes sure that the object of a new destroy line is under root:
// where the base lists it, or else at the top.
func placeDoomed(root *schema.Node, line schema.Doomed, rules *schema.Rules) {
	doomed := &schema.Node{Name: line.Name, ID: line.ID}
	for _, kind := range slices.Sorted(maps.Keys(rules.Kinds)) {
		if policy := rules.Kinds[kind].Unlisted; policy == schema.KeepUntilDestroyed || policy == schema.FlagUntilDestroyed {
			doomed.Kind = kind
		}
	}
	for _, node := range root.All() {
		if node.ID == line.ID || node.ID == "" && node.Kind == doomed.Kind && node.Name == line.Name {
			node.ID = line.ID
			return
		}
	}
	root.Children = append(root.Children, doomed)
}

// unpinUnknown removes the ids that only desired gives, which would be taken
// for those of deleted objects, and returns the nodes that had them.
func unpinUnknown(desired *schema.Tree, live *schema.Live) map[*schema.Node]bool {
	known := map[string]bool{"": true}
	for _, node := range live.Root.All() {
		known[node.ID] = true
	}
	unpinned := map[*schema.Node]bool{}
	for _, node := range desired.Root.All() {
		if !known[node.ID] {
			node.ID, unpinned[node] = "", true
		}
	}
	return unpinned
}

// assumeExisting turns into moves the creations that the real rules do not
// allow, or that an id belies: the tree is starting to list something that is
// there already, no one can say where.
func assumeExisting(plan *reconcile.Plan, rules *schema.Rules, unpinned map[*schema.Node]bool) {
	assumed := map[diff.Ref]bool{}
	for _, o := range plan.Objects {
		if o.Live == nil && (unpinned[o.Desired] || !canCreate(rules, o.Desired)) {
			assumed[o.Ref()] = true
			plan.Warnings = append(plan.Warnings, fmt.Sprintf(
				"%s %s is not in the base tree and is taken to exist; only a live plan can tell where it is and who has access to it now", o.Kind, o.After.Path))
		}
	}
	for change := range changesAndSteps(plan) {
		switch {
		case change.Action == schema.ActionCreate && assumed[change.Ref]:
			*change = diff.Change{
				Action: schema.ActionMove,
				Ref:    change.Ref,
				From:   schema.Path("?").Child(change.Name),
				Reason: "unless it is there already",
				Parent: change.Parent,
				Name:   change.Name,
			}
		case change.Action == schema.ActionUpdate:
			for i := range change.Updates {
				change.Updates[i].From = cmp.Or(change.Updates[i].From, "unknown")
			}
		}
	}
}

func canCreate(rules *schema.Rules, node *schema.Node) bool {
	if rules.Settings != nil {
		if _, errs := rules.Settings.CheckCreate(node.Kind, node.Settings); len(errs) > 0 {
			return false
		}
	}
	return rules.Kinds[node.Kind].Creatable
}

// withoutLiveChecks returns rules less those that would hold against a tree
// what its base does not tell: the actor's roles, unlisted objects, and
// unwritten settings.
func withoutLiveChecks(rules *schema.Rules) *schema.Rules {
	lenient := *rules
	lenient.Needs = nil
	lenient.Kinds = map[schema.Kind]schema.KindRules{}
	for kind, kindRules := range rules.Kinds {
		kindRules.Creatable, kindRules.Name = true, nil
		lenient.Kinds[kind] = kindRules
	}
	if rules.Settings != nil {
		lenient.Settings = lenientSettings{rules.Settings}
	}
	return &lenient
}

type lenientSettings struct{ schema.SettingsRules }

func (s lenientSettings) CheckCreate(kind schema.Kind, desired schema.Settings) ([]string, []schema.SettingError) {
	notes, _ := s.SettingsRules.CheckCreate(kind, desired)
	return notes, nil
}

// CheckUpdate judges a change only if base describes the object fully and
// writes the setting.
func (s lenientSettings) CheckUpdate(kind schema.Kind, base, desired schema.Settings) []schema.SettingError {
	if _, missing := s.SettingsRules.CheckCreate(kind, base); len(missing) > 0 {
		return nil
	}
	return slices.DeleteFunc(s.SettingsRules.CheckUpdate(kind, base, desired), func(err schema.SettingError) bool {
		_, written := base.Positions[err.Key]
		return !written
	})
}
