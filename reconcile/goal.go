package reconcile

import (
	"fmt"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// checkGoal returns the rules that the end state would break. Even a valid tree
// can break them, because unlisted and ignored objects count too. If the live
// state breaks a rule already, only a change that makes it worse is reported.
func (p *planner) checkGoal() []schema.Finding {
	var (
		blocks    []schema.Finding
		names     = make(map[nameKey]*node, len(p.nodes))
		children  = map[*node][]*node{}
		folders   []*node
		newFolder *node
	)
	block := func(n *node, format string, args ...any) {
		blocks = append(blocks, schema.CodeIllegalEndState.Block(p.plan.Position(n.Object), format, args...).About(n.ref()))
	}
	for _, n := range p.nodes[1:] {
		if n.After == nil {
			continue
		}
		parent := n.goal.parent
		children[parent] = append(children[parent], n)
		if n.Kind == schema.Folder {
			folders = append(folders, n)
			if !n.exists {
				newFolder = n
			}
		}
		if key, unique := n.nameKey(parent, n.After.Name); unique {
			if other := names[key]; other != nil && (!n.isFinished() || !other.isFinished()) {
				arriving := n
				if n.isFinished() {
					arriving = other
				}
				block(arriving, "%s and %s would have one name; rename or move one of them", other.origin(), n.origin())
			}
			names[key] = n
		}
		if depth := goal.depth(n); n.rules.IsLevel && depth > p.limits.Depth && depth > start.depth(n.start.parent)+1 {
			block(n, "%s would be %d levels deep, and the limit is %d; move it or an ancestor higher", n.origin(), depth, p.limits.Depth)
		}
	}
	for _, n := range p.nodes {
		blocks = append(blocks, p.checkGrantLimits(n)...)
		if inside := children[n]; len(inside) > p.limits.Children && firstStrayIn(inside) != nil {
			block(firstStrayIn(inside)[0], "%s would have %d children%s, and max_children is %d",
				n.ref().Describe(), len(inside), unlistedAmong(inside), p.limits.Children)
		}
	}
	if newFolder != nil && len(folders) > p.limits.Folders {
		block(newFolder, "there would be %d folders%s, and max_folders is %d", len(folders), unlistedAmong(folders), p.limits.Folders)
	}
	return append(blocks, p.checkLastRoles()...)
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
