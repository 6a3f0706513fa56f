package conformance

import (
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// A builder adds objects to a tree at random legal places.
type builder struct {
	*generator
	tree    *schema.Tree
	added   []*schema.Node
	holders []*schema.Node
	byID    map[string]*schema.Node
	parents map[*schema.Node]*schema.Node
}

func (g *generator) newBuilder(tree *schema.Tree) *builder {
	b := &builder{generator: g, tree: tree, byID: map[string]*schema.Node{}, parents: map[*schema.Node]*schema.Node{}}
	b.holders = []*schema.Node{tree.Root}
	if g.bigQuery {
		b.holders = slices.Clone(tree.Root.Children)
	}
	for _, n := range b.holders {
		b.byID[n.ID] = n
	}
	return b
}

// add puts n in the holder with the id home if it fits there, and else anywhere.
func (b *builder) add(n *schema.Node, home string) {
	parent := b.byID[home]
	for tries := 0; parent == nil || !b.fits(n, parent); tries++ {
		parent = b.holders[b.IntN(len(b.holders))]
		if tries > 8 && n.Kind != schema.Cluster {
			n.Name = fmt.Sprintf("name-%d", b.IntN(b.names+tries))
		}
	}
	parent.Children = append(parent.Children, n)
	b.added, b.byID[n.ID], b.parents[n] = append(b.added, n), n, parent
	if n.Kind == schema.Folder {
		b.holders = append(b.holders, n)
	}
}

func (b *builder) fits(n, parent *schema.Node) bool {
	depth := 0
	for a := parent; a != nil; a = b.parents[a] {
		if a.Kind == schema.Folder || a.Kind == schema.TeamFolder {
			depth++
		}
	}
	return (n.Kind != schema.Folder || depth < b.tree.Limits.Depth) &&
		!slices.ContainsFunc(parent.Children, func(sibling *schema.Node) bool {
			mayShareName := b.namesakes && mayRepeat(n, parent) && mayRepeat(sibling, parent)
			return sibling.Name == n.Name && !mayShareName
		})
}

func (b *builder) count(kind schema.Kind) int {
	count := 0
	for _, n := range b.added {
		if n.Kind == kind {
			count++
		}
	}
	return count
}
