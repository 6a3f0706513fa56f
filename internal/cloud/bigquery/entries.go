package bigquery

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// An entryIndex finds the entries of a tree by id, and those without one by
// name. It gives a rough answer for use during a reading, before the tree can
// be matched with it.
type entryIndex struct {
	byID   map[address][]*schema.Node
	byName map[kindAndName][]*schema.Node
}

type kindAndName struct {
	kind schema.Kind
	name string
}

func indexEntries(tree *schema.Tree) entryIndex {
	index := entryIndex{map[address][]*schema.Node{}, map[kindAndName][]*schema.Node{}}
	if tree.Root == nil {
		return index
	}
	for _, n := range tree.Root.All() {
		if n.ID != "" {
			index.byID[addressOfNode(n)] = []*schema.Node{n}
			continue
		}
		_, formerName := n.MovedFrom.Split()
		for _, name := range []string{n.Name, formerName} {
			key := kindAndName{n.Kind, name}
			index.byName[key] = append(index.byName[key], n)
		}
	}
	return index
}

// mayMean returns the entries that may stand for a live object.
func (index entryIndex) mayMean(live *schema.Node) []*schema.Node {
	return slices.Concat(index.byID[addressOfNode(live)], index.byName[kindAndName{live.Kind, live.Name}])
}
