package conformance

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	backends "github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

func readModel(b *testing.B, p pair) *schema.Live {
	live, err := newModel(p, nil).Read(b.Context(), p.desired)
	if err != nil {
		b.Fatal(err)
	}
	return live
}

func planOnce(b *testing.B, tree *schema.Tree, live *schema.Live) {
	plan, err := workflow.PlanAgainst(tree, live)
	if err != nil {
		b.Fatal(err)
	}
	if len(plan.Blocked) > 0 {
		b.Fatal(plan.Blocked)
	}
	b.ReportMetric(float64(len(plan.Steps)), "steps")
	b.ReportMetric(float64(len(plan.Access)), "rows")
}

// BenchmarkReshuffle compares and orders an organization in which every object
// and grant has been placed anew.
func BenchmarkReshuffle(b *testing.B) {
	for _, scale := range []int{1, 10} {
		b.Run(fmt.Sprintf("folders=%d", 65*scale), func(b *testing.B) {
			g := newGenerator(ruleSet{}, 1)
			g.shape = shape{folders: 65 * scale, leaves: 200 * scale, grants: 300 * scale, people: 100 * scale, names: 20 * scale}
			p := g.pair(true, false, 1)
			live := readModel(b, p)
			b.ReportAllocs()
			for b.Loop() {
				planOnce(b, p.desired, live)
			}
		})
	}
}

// BenchmarkHugeTree loads, compares and orders 100,000 folders, 1% of them changed.
func BenchmarkHugeTree(b *testing.B) {
	g := newGenerator(ruleSet{bigQuery: true}, 1)
	g.shape = shape{folders: 100_000, grants: 10_000, people: 1000, names: 1000}
	p := g.pair(true, false, 0.01)
	text, err := schema.Marshal(p.desired)
	if err != nil {
		b.Fatal(err)
	}
	file := filepath.Join(b.TempDir(), "orgtree.yaml")
	if err := os.WriteFile(file, text, 0o600); err != nil {
		b.Fatal(err)
	}
	live := readModel(b, p)
	b.ReportAllocs()
	for b.Loop() {
		tree, err := schema.Load(file, backends.Rules()...)
		if err != nil {
			b.Fatal(err)
		}
		planOnce(b, tree, live)
	}
}
