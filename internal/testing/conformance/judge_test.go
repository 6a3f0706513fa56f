package conformance

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A holding is a role that someone has on an object, directly or not.
type holding struct {
	ID, Role string
	Who      schema.Principal
	Kind     schema.Kind
}

// isReviewed reports whether an access review has a row for the holding.
func (h holding) isReviewed() bool {
	switch h.Kind {
	case schema.Cluster:
		return strings.HasPrefix(h.Role, "CLUSTER_") || h.Role == "FOLDER_ADMIN"
	case schema.Folder, schema.TeamFolder:
		return h.Role == "FOLDER_ADMIN" || strings.HasSuffix(h.Role, "Owner")
	}
	return h.Kind == schema.Asset
}

// isGuarded reports whether the holding would be a leak.
func (h holding) isGuarded() bool {
	return h.isReviewed() || h.Kind == schema.Cluster && h.Role == "FOLDER_ADMIN"
}

// holdings computes by brute force all access but the actor's.
func (p pair) holdings(root *schema.Node) map[holding]bool {
	all := map[holding]bool{}
	var visit func(n *schema.Node, inherited []schema.Grant)
	visit = func(n *schema.Node, inherited []schema.Grant) {
		inherited = slices.Concat(inherited, n.Grants)
		for _, grant := range inherited {
			h := holding{n.ID, grant.Role, grant.Principal, n.Kind}
			if h.Who != p.live.Actor && h.isGuarded() && !strings.HasPrefix(n.Name, "orgtree-hold-") {
				all[h] = true
			}
		}
		for _, child := range n.Children {
			visit(child, inherited)
		}
	}
	visit(root, nil)
	return all
}

// judgeLeaks fails if one of the states gives access that neither the first nor the last does.
func (p pair) judgeLeaks(t testing.TB, states []*schema.Node) {
	t.Helper()
	before, after := p.holdings(states[0]), p.holdings(states[len(states)-1])
	for i, state := range states {
		for h := range p.holdings(state) {
			if !before[h] && !after[h] {
				t.Fatalf("write %d leaks %+v", i, h)
			}
		}
	}
}

// lapses returns the lasting access that one of the states lacks.
func (p pair) lapses(states []*schema.Node) map[holding]bool {
	before, after := p.holdings(states[0]), p.holdings(states[len(states)-1])
	lapsed := map[holding]bool{}
	for _, state := range states {
		held := p.holdings(state)
		for h := range before {
			if after[h] && !held[h] && h.isReviewed() {
				lapsed[h] = true
			}
		}
	}
	return lapsed
}

// judgeInterruptions fails if access lapsed that the plan did not name.
func (p pair) judgeInterruptions(t testing.TB, plan *reconcile.Plan, states []*schema.Node) {
	t.Helper()
	lapsed := p.lapses(states)
	for _, i := range plan.Interruptions {
		delete(lapsed, holding{i.ID, i.Role, i.Principal, i.Kind})
		if i.UntilStep <= i.FromStep {
			t.Fatalf("interruption %+v does not end", i)
		}
	}
	for h := range lapsed {
		t.Fatalf("the plan does not say that %+v is interrupted", h)
	}
}

func (p pair) judgeAccessRows(t testing.TB, plan *reconcile.Plan, first, last *schema.Node) {
	t.Helper()
	before, after := p.holdings(first), p.holdings(last)
	want := map[holding]diff.Direction{}
	for h := range before {
		if !after[h] && h.isReviewed() {
			want[h] = diff.Lose
		}
	}
	for h := range after {
		if !before[h] && h.isReviewed() {
			want[h] = diff.Gain
		}
	}
	final := byPath(last)
	got := map[holding]diff.Direction{}
	for _, row := range plan.Access {
		if row.ID == "" {
			row.ID = final[kindAndPath{row.Kind, row.Path}][0].ID
		}
		if h := (holding{row.ID, row.Role, row.Principal, row.Kind}); h.isReviewed() && h.Who != p.live.Actor && !p.restsOnUnreadPolicy(row, first) {
			got[h] = row.Change
		}
	}
	if !maps.Equal(want, got) {
		t.Fatalf("access rows (-brute force +plan):\n%s", cmp.Diff(want, got))
	}
}

// restsOnUnreadPolicy is the one inexactness that the review admits to: the
// policies of unlisted assets are not read, so it may show a gain or a loss to
// someone who holds the role on that asset anyway.
func (p pair) restsOnUnreadPolicy(row diff.AccessChange, first *schema.Node) bool {
	if row.Kind != schema.Asset {
		return false
	}
	listed, _ := find(p.desired.Root, row.ID)
	asset, _ := find(first, row.ID)
	return listed == nil && slices.Contains(p.grantsOf(asset), row.Role+" "+string(row.Principal))
}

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
		destroyed := slices.ContainsFunc(p.desired.Destroy, func(d schema.Doomed) bool { return d.ID == old.ID })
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
	for _, tree := range []*schema.Tree{p.live, p.desired} {
		fmt.Fprintf(&text, "limits %+v, destroy %v\n", tree.Limits, tree.Destroy)
		for path, n := range tree.Root.All() {
			fmt.Fprintf(&text, "  %s %s <%s #%s %v\n", n.Kind, path, n.MovedFrom, strings.TrimLeft(n.ID[max(0, len(n.ID)-7):], "0"), p.grantsOf(n))
		}
	}
	return text.String()
}
