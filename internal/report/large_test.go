package report

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

// largeReshuffle returns an organization of 3,000 people in 100 groups, with
// 2,000 clusters in 200 folders, and a tree that places every object and each of
// the 2,000 grants anew. Each person is in three groups. A larger divisor shrinks it all.
func largeReshuffle(t testing.TB, divisor int) (*schema.Tree, *schema.Live) {
	people, groups, folders, clusters, grants := 3000/divisor, 100/divisor, 200/divisor, 2000/divisor, 2000/divisor
	random := rand.New(rand.NewPCG(1, 1))
	tree, live := treetest.Tree(t, "folders: {}\nlimits: {max_folders: unlimited, max_removals: unlimited}"), treetest.Live(t, "folders: {}")

	accounts := make([]schema.Account, groups+people)
	for i := range accounts {
		accounts[i] = schema.Account{ID: fmt.Sprint(i), Name: schema.Principal(fmt.Sprintf("group:Team %d", i))}
		if i >= groups {
			accounts[i].Name = schema.Principal(fmt.Sprintf("person%d@example.com", i-groups))
			for _, group := range random.Perm(groups)[:3] {
				accounts[i].Groups = append(accounts[i].Groups, accounts[group].ID)
				accounts[group].Members++
			}
		}
	}
	live.Accounts = append(live.Accounts, accounts...)

	roles := []string{"CLUSTER_DEVELOPER", "CLUSTER_MONITOR", "CLUSTER_OPERATOR_WRITER", "CLUSTER_ADMIN", "FOLDER_ADMIN"}
	for _, root := range []*schema.Node{live.Root, tree.Root} {
		// The first twentieth of the folders are at the top, and the first quarter hold the rest.
		var placed []*schema.Node
		for i, id := range random.Perm(folders) {
			parent := root
			switch {
			case i >= folders/4:
				parent = placed[random.IntN(folders/4)]
			case i >= folders/20:
				parent = placed[random.IntN(folders/20)]
			}
			placed = append(placed, &schema.Node{Kind: schema.Folder, ID: fmt.Sprint("f", id), Name: fmt.Sprint("Folder ", id)})
			parent.Children = append(parent.Children, placed[i])
		}
		for id := range clusters {
			parent := placed[random.IntN(folders)]
			parent.Children = append(parent.Children, &schema.Node{Kind: schema.Cluster, ID: fmt.Sprint("c", id), Name: fmt.Sprint("cluster-", id)})
		}
		for i := range grants {
			holder := accounts[random.IntN(groups)]
			if i%3 > 0 {
				holder = accounts[groups+random.IntN(people)]
			}
			folder := placed[random.IntN(folders)]
			folder.Grants = append(folder.Grants, schema.Grant{Role: roles[random.IntN(len(roles))], Principal: holder.Name})
		}
	}
	return tree, live
}

func BenchmarkLargeReshuffleAsText(b *testing.B) {
	tree, live := largeReshuffle(b, 1)
	b.ReportAllocs()
	for b.Loop() {
		plan, err := workflow.PlanAgainst(tree, live)
		if err != nil || len(plan.Blocked) > 0 {
			b.Fatal(err, plan.Blocked)
		}
		Terminal{Out: io.Discard}.Plan(plan)
		b.ReportMetric(float64(len(plan.Steps)), "steps")
		b.ReportMetric(float64(len(plan.Access)), "rows")
	}
}

func BenchmarkLargeAccessPage(b *testing.B) {
	tree, live := largeReshuffle(b, 1)
	for b.Loop() {
		var page strings.Builder
		answer, err := access.OfLive(tree.Rules, live).Ask(access.Query{EveryFolder: true})
		if err == nil {
			err = AccessPage(&page, answer, Source{})
		}
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(page.Len()), "bytes")
	}
}

func TestALargeReviewStillFitsAComment(t *testing.T) {
	const limit = 20_000
	plan, err := workflow.PlanAgainst(largeReshuffle(t, 10))
	if err != nil {
		t.Fatal(err)
	}
	comment := Markdown{File: "orgtree.yaml", Limit: limit}.Plan(plan)
	if len(comment) > limit || !utf8.ValidString(comment) || strings.Count(comment, "```")%2 != 0 {
		t.Errorf("the comment of %d bytes is too long, or is not whole", len(comment))
	}
	for _, want := range []string{"Gives access to 300 people", "#### Who gains access", "#### Who loses access", "cut short"} {
		if !strings.Contains(comment, want) {
			t.Errorf("the comment lacks %q", want)
		}
	}
}
