package conformance

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/schema"
)

type kindAndPath struct {
	kind schema.Kind
	path schema.Path
}

func byPath(root *schema.Node) map[kindAndPath][]*schema.Node {
	nodes := map[kindAndPath][]*schema.Node{}
	for path, n := range root.All() {
		nodes[kindAndPath{n.Kind, path}] = append(nodes[kindAndPath{n.Kind, path}], n)
	}
	return nodes
}

// judgeEndState fails unless last is the desired tree, plus the unlisted leaves
// of first in the folders that they were in.
func (p pair) judgeEndState(t testing.TB, first, last *schema.Node) {
	t.Helper()
	listed, final := map[string]bool{}, byPath(last)
	for path, want := range p.desired.Root.All() {
		there := final[kindAndPath{want.Kind, path}]
		i := slices.IndexFunc(there, func(n *schema.Node) bool { return want.ID == "" || want.ID == n.ID })
		if i < 0 {
			t.Fatalf("%s %s (id %q) is missing", want.Kind, path, want.ID)
		}
		got := there[i]
		listed[got.ID] = true
		if a, b := p.grantsOf(want), p.grantsOf(got); !slices.Equal(a, b) {
			t.Fatalf("%s has grants %v, want %v", path, b, a)
		}
	}
	for path, n := range last.All() {
		old, oldParent := find(first, n.ID)
		_, parent := find(last, n.ID)
		switch {
		case listed[n.ID]:
		case old == nil || old.Name != n.Name || oldParent.ID != parent.ID:
			t.Fatalf("unlisted %s is new, or has been moved or renamed", path)
		case !n.Kind.IsLeaf() && len(n.Children) == 0 && n.Name != ignoredName:
			t.Fatalf("unlisted %s is empty, and still there", path)
		}
	}
	for path, old := range first.All() {
		destroyed := p.destroys(old)
		if n, _ := find(last, old.ID); (old.Kind != schema.Folder || old.Name == ignoredName) && (n == nil) != destroyed {
			t.Fatalf("%s: gone = %t, but named in destroy = %t", path, n == nil, destroyed)
		}
	}
}

func (p pair) grantsOf(n *schema.Node) []string {
	var grants []string
	for _, grant := range n.Grants {
		if grant.Principal != p.live.Actor {
			grants = append(grants, grant.Role+" "+string(grant.Principal))
		}
	}
	slices.Sort(grants)
	return grants
}

// lowerBound is one step for each differing object, and for each differing
// grant on an object that survives. Where a move cannot rename, both count.
func (p pair) lowerBound(first, last *schema.Node) int {
	bound := 0
	for _, old := range first.All() {
		if n, _ := find(last, old.ID); n == nil {
			bound++
		}
	}
	for _, n := range last.All() {
		old, oldParent := find(first, n.ID)
		if old == nil {
			bound += 1 + len(p.grantsOf(n))
			continue
		}
		_, parent := find(last, n.ID)
		moved, renamed := parent != nil && parent.ID != oldParent.ID, n.Name != old.Name
		switch {
		case moved && renamed && p.bigQuery:
			bound += 2
		case moved || renamed:
			bound++
		}
		a, b := p.grantsOf(old), p.grantsOf(n)
		bound += 2*len(slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))) - len(a) - len(b)
	}
	return bound
}

// String draws both trees, for a failure's log.
func (p pair) String() string {
	var text strings.Builder
	fmt.Fprintln(&text, "teams", p.live.Teams)
	for _, tree := range []*schema.Tree{p.live, p.desired} {
		fmt.Fprintf(&text, "limits %+v, destroy %v\n", tree.Limits, tree.Destroy)
		for path, n := range tree.Root.All() {
			fmt.Fprintf(&text, "  %s %s <%s #%s %v\n", n.Kind, path, n.MovedFrom, strings.TrimLeft(n.ID[max(0, len(n.ID)-7):], "0"), p.grantsOf(n))
		}
	}
	return text.String()
}
