package conformance

import (
	"fmt"
	"io"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

// BenchmarkRules does all that a plan does but read the service, for an
// organization with no rules and with 100, which it obeys. A tenth of it changes.
// The rules are either spread over the folders, with ten at the top level, or all
// at the top, where each binds everything.
func BenchmarkRules(b *testing.B) {
	for _, scale := range []int{1, 10} {
		for _, layout := range []struct {
			name       string
			all, atTop int
		}{{"none", 0, 0}, {"spread", 100, 10}, {"top", 100, 100}} {
			b.Run(fmt.Sprintf("folders=%d/rules=%s", 65*scale, layout.name), func(b *testing.B) {
				g := newGenerator(ruleSet{}, 1)
				g.shape = shape{folders: 65 * scale, leaves: 200 * scale, grants: 300 * scale, people: 100 * scale, names: 20 * scale}
				p := g.pair(true, false, 0.1)
				live := readModel(b, p)
				addRules(p.desired, layout.all, layout.atTop)
				text, err := schema.Marshal(p.desired)
				if err != nil {
					b.Fatal(err)
				}
				dir := fstest.MapFS{"orgtree.yaml": {Data: text}}
				for b.Loop() {
					tree, err := schema.LoadFS(dir, "orgtree.yaml", p.desired.Rules)
					if err != nil {
						b.Fatal(err)
					}
					plan, err := workflow.PlanAgainst(tree, live)
					if err != nil || len(plan.Blocked) > 0 {
						b.Fatalf("the plan fails or is blocked: %v", err)
					}
					report.Terminal{Out: io.Discard}.Plan(plan)
				}
			})
		}
	}
}

// addRules gives each rule a pattern of its own, so that none is answered by another's work.
// With rules or without, every cluster writes the settings that they require.
func addRules(tree *schema.Tree, all, atTop int) {
	var folders []*schema.Node
	for _, n := range tree.Root.All() {
		switch n.Kind {
		case schema.Folder:
			folders = append(folders, n)
		case schema.Cluster:
			n.Settings.Cloud, n.Settings.Regions = "GCP", []schema.Region{{Name: "us-central1"}}
		}
	}
	for i := range all {
		rule := schema.TreeRule{Name: fmt.Sprint("rule-", i), Why: "The auditors ask for it."}
		own := fmt.Sprintf("*@partner%d.example.com", i)
		switch i % 4 {
		case 0:
			rule.Roles, rule.Only = []string{"CLUSTER_ADMIN"}, []schema.Pattern{schema.Pattern(own), "*@example.com", "serviceAccount:*"}
		case 1:
			rule.Never = []schema.Pattern{schema.Pattern(own), "eve@example.com"}
		case 2:
			rule.Roles, rule.MaxDays = []string{"CLUSTER_OPERATOR_WRITER"}, 1+i
		case 3:
			rule.Require = []schema.Requirement{{Key: "cloud", Choices: []string{"GCP"}}, {Key: "regions", Choices: []string{fmt.Sprintf("zone%d-*", i), "us-*"}}}
		}
		owner := tree.Root
		if i >= atTop {
			owner = folders[i*len(folders)/all]
		}
		owner.TreeRules = append(slices.Clip(owner.TreeRules), rule)
	}
}
