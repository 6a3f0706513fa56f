package reconcile

import (
	"fmt"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// checkGoal returns the rules that the end state would break. Even a valid tree
// can break them, because unlisted and ignored objects count too. If the live
// state breaks a rule already, only a change that makes it worse is reported.
func (m *model) checkGoal() []schema.Finding {
	var (
		breaches   []schema.Finding
		names      = make(map[nameKey]*node, len(m.nodes))
		children   = map[*node][]*node{}
		folders    []*node
		addsFolder bool
	)
	for _, n := range m.nodes[1:] {
		if n.After == nil {
			continue
		}
		parent := n.goal.parent
		children[parent] = append(children[parent], n)
		if n.Kind == schema.Folder {
			folders, addsFolder = append(folders, n), addsFolder || !n.exists
		}
		if key, unique := n.nameKey(parent, n.After.Name); unique {
			if other := names[key]; other != nil && (!n.isFinished() || !other.isFinished()) {
				breaches = append(breaches, schema.CodeIllegalEndState.Block(schema.Position{}, "%s and %s would have one name; rename or move one of them", other.origin(), n.origin()).About(n.ref()))
			}
			names[key] = n
		}
		if depth := goal.depth(n); n.rules.IsLevel && depth > m.limits.Depth && depth > start.depth(n.start.parent)+1 {
			breaches = append(breaches, schema.CodeIllegalEndState.Block(schema.Position{}, "%s would be %d levels deep, and the limit is %d; move it or an ancestor higher", n.origin(), depth, m.limits.Depth).About(n.ref()))
		}
	}
	for _, n := range m.nodes {
		breaches = append(breaches, m.checkGrantLimits(n)...)
		if inside := children[n]; len(inside) > m.limits.Children && firstStrayIn(inside) != nil {
			breaches = append(breaches, schema.CodeIllegalEndState.Block(schema.Position{}, "%s would have %d children%s, and max_children is %d",
				n.ref().Describe(), len(inside), unlistedAmong(inside), m.limits.Children).About(n.ref()))
		}
	}
	if addsFolder && len(folders) > m.limits.Folders {
		breaches = append(breaches, schema.CodeIllegalEndState.Block(schema.Position{}, "there would be %d folders%s, and max_folders is %d", len(folders), unlistedAmong(folders), m.limits.Folders))
	}
	return breaches
}

// origin describes n at its final path, and says where it comes from.
func (n *node) origin() string {
	switch {
	case n.Before == nil:
		return "new " + n.ref().Describe()
	case n.Desired == nil:
		return "unlisted " + n.ref().Describe()
	case n.Before.Path != n.After.Path:
		return fmt.Sprintf("%s (now %s)", n.ref().Describe(), n.Before.Path)
	}
	return n.ref().Describe()
}

func unlistedAmong(nodes []*node) string {
	const shown = 5
	var paths []string
	for _, n := range nodes {
		if n.Desired == nil {
			paths = append(paths, string(n.Before.Path))
		}
	}
	switch {
	case len(paths) == 0:
		return ""
	case len(paths) > shown:
		paths = append(paths[:shown], fmt.Sprintf("%d more", len(paths)-shown))
	}
	return " (counting the unlisted or ignored " + strings.Join(paths, ", ") + ")"
}
