package conformance

import (
	"fmt"
	"slices"
	"testing"

	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/schema"
)

// The random pairs press against small limits. These two do so at the real ones.

func TestEveryFolderIsReplacedAtTheCapOf65(t *testing.T) {
	effort.SkipUnlessLong(t, "judges hundreds of large states")
	g := newGenerator(ruleSet{}, 0)
	p := pair{live: g.emptyTree(), desired: g.emptyTree(), pinned: true}
	var clusters []*schema.Node
	for range 130 {
		clusters = append(clusters, g.newObject(false))
	}
	for i := range 65 {
		p.live.Root.Children = append(p.live.Root.Children, folder("old", i, clusters[2*i], clusters[2*i+1]))
		replacement := folder("new", i, clusters[2*i+1], clusters[(2*i+2)%130])
		replacement.ID = ""
		p.desired.Root.Children = append(p.desired.Root.Children, replacement)
	}
	checkPair(t, p, 0, startSandbox, new(tally))
}

func TestTwoFullFoldersTradeClustersUnderAFullRoot(t *testing.T) {
	g := newGenerator(ruleSet{}, 0)
	p := pair{live: g.emptyTree(), desired: g.emptyTree(), pinned: true}
	var clusters []*schema.Node
	for range 597 {
		clusters = append(clusters, g.newObject(false))
	}
	for _, tree := range []*schema.Tree{p.live, p.desired} {
		tree.Limits.Folders, tree.Limits.Children = schema.Unlimited, 200
		tree.Root.Children = slices.Concat(clusters[400:], []*schema.Node{
			folder("full", 0, clusters[:200]...), folder("full", 1, clusters[200:400]...), folder("spare", 2),
		})
		clusters[0], clusters[200] = clusters[200], clusters[0]
	}
	checkPair(t, p, 0, startSandbox, new(tally))
}

func folder(name string, i int, children ...*schema.Node) *schema.Node {
	return &schema.Node{Kind: schema.Folder, ID: uuid(1000 + i), Name: fmt.Sprint(name, "-", i), Children: slices.Clone(children)}
}
