package workflow

import (
	"cmp"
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
	if IsNew(head, base) {
		base = emptyTree(head)
	}
	desired := *head
	desired.Destroy = slices.DeleteFunc(slices.Clone(head.Destroy), func(line schema.Doomed) bool {
		return slices.ContainsFunc(base.Destroy, func(old schema.Doomed) bool { return old.ID == line.ID })
	})
	d, err := diff.CompareWith(&desired, imagineLive(base, &desired), diff.Options{Offline: true, Base: base})
	if err != nil {
		return nil, err
	}
	plan := reconcile.Order(d)
	assumeExisting(plan)
	for i := range plan.Steps {
		plan.Steps[i].Origin = reconcile.OriginChange
	}
	return plan, nil
}

func emptyTree(like *schema.Tree) *schema.Tree {
	return &schema.Tree{Rules: like.Rules, Root: &schema.Node{Kind: schema.Organization}}
}

// imagineLive returns the live state that applying base would have left, with
// what desired shows to be there besides.
func imagineLive(base, desired *schema.Tree) *schema.Live {
	root := cloneNode(base.Root)
	root.Name = desired.Organization
	now := desired.Now()
	for _, node := range root.All() {
		node.Grants = slices.DeleteFunc(slices.Clone(node.Grants), func(g schema.Grant) bool { return g.Until.IsPast(now) })
	}
	isUserFolder := func(n *schema.Node) bool { return n.Kind == schema.UserFolder }
	if i := slices.IndexFunc(desired.Root.Children, isUserFolder); i >= 0 && !slices.ContainsFunc(root.Children, isUserFolder) {
		folder := desired.Root.Children[i]
		root.Children = append(root.Children, &schema.Node{Kind: folder.Kind, Name: folder.Name, ID: folder.ID})
	}
	for _, line := range desired.Destroy {
		placeDoomed(root, line, desired.Rules)
	}
	return &schema.Live{Root: root}
}

func cloneNode(node *schema.Node) *schema.Node {
	clone := *node
	clone.Children = slices.Clone(node.Children)
	for i, child := range clone.Children {
		clone.Children[i] = cloneNode(child)
	}
	return &clone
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

// assumeExisting turns a creation into a move from an unknown place if its entry
// has an id, or does not say enough to create the object. The tree is then
// starting to list something that is there already.
func assumeExisting(plan *reconcile.Plan) {
	assumed := map[diff.Ref]bool{}
	for _, o := range plan.Objects {
		if o.Live == nil && (o.Desired.ID != "" || !canCreate(plan.Desired.Rules, o.Desired)) {
			assumed[o.Ref()] = true
			plan.Report(schema.CodeAssumedToExist.Warning(schema.Position{},
				"%s %s is not in the base tree and is taken to exist; only a live plan can tell where it is and who has access to it now", o.Kind, o.After.Path))
		}
	}
	reword := func(change *diff.Change) {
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
	for i := range plan.Changes {
		reword(&plan.Changes[i])
	}
	for i := range plan.Steps {
		reword(&plan.Steps[i].Change)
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
