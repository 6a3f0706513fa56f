package report_test

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer/html"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/testing/gittest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// planBetween plans from one list of top-level objects to another. A node's id
// stands for itself, and every cluster that only before has is destroyed.
func planBetween(t *testing.T, before, after []*schema.Node) *reconcile.Plan {
	t.Helper()
	rules := cockroach.Rules()
	rules.Needs = nil
	for kind, kindRules := range rules.Kinds {
		kindRules.Name = nil
		rules.Kinds[kind] = kindRules
	}
	tree := &schema.Tree{Rules: rules, Limits: rules.Limits, Actor: "actor", Root: &schema.Node{Kind: schema.Organization, Children: after}}
	tree.Limits.Removals = schema.Unlimited
	live := &schema.Live{Root: &schema.Node{Kind: schema.Organization, ID: "root", Children: before}}

	listed, principals := map[string]bool{}, map[schema.Principal]bool{tree.Actor: true}
	for _, root := range []*schema.Node{tree.Root, live.Root} {
		for _, node := range root.All() {
			if root == live.Root && node.Kind == schema.Cluster && !listed[node.ID] {
				tree.Destroy = append(tree.Destroy, schema.Doomed{Name: node.Name, ID: node.ID})
			}
			listed[node.ID] = true
			for _, grant := range node.Grants {
				principals[grant.Principal] = true
			}
		}
	}
	for principal := range principals {
		live.Accounts = append(live.Accounts, schema.Account{ID: string(principal), Name: principal})
	}
	plan, err := workflow.PlanAgainst(tree, live)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func folderOf(id, name string, admins []string, children ...*schema.Node) *schema.Node {
	node := &schema.Node{Kind: schema.Folder, ID: id, Name: name, Children: children}
	for _, admin := range admins {
		node.Grants = append(node.Grants, schema.Grant{Role: "CLUSTER_ADMIN", Principal: schema.Principal(admin)})
	}
	return node
}

func clusterCalled(name string) *schema.Node {
	return &schema.Node{Kind: schema.Cluster, ID: "id of " + name, Name: name}
}

var codeElements = regexp.MustCompile(`(?s)<code[^>]*>.*?</code>`)

// outsideCode renders Markdown as GitHub does, and drops all that is code.
func outsideCode(t *testing.T, markdown string) string {
	t.Helper()
	var page strings.Builder
	renderer := goldmark.New(goldmark.WithExtensions(extension.GFM), goldmark.WithRendererOptions(html.WithUnsafe()))
	if err := renderer.Convert([]byte(markdown), &page); err != nil {
		t.Fatal(err)
	}
	return codeElements.ReplaceAllString(page.String(), "")
}

func TestMarkdownPlan(t *testing.T) {
	plan := planBetween(t,
		[]*schema.Node{
			folderOf("1", "Payments", nil,
				folderOf("2", "Prod", []string{"ann@example.com", "bob@example.com"}, clusterCalled("pay-eu"), clusterCalled("pay-us")),
				folderOf("3", "Legacy", nil, clusterCalled("old-reports"))),
			folderOf("4", "Untouched", nil),
		},
		[]*schema.Node{
			folderOf("1", "Payments", nil,
				folderOf("2", "Production", []string{"bob@example.com"}, clusterCalled("pay-us")),
				folderOf("", "Europe", []string{"cy@example.com"}, clusterCalled("pay-eu"))),
			folderOf("4", "Untouched", nil),
		})
	for i, step := range plan.Steps {
		if step.Action == schema.ActionRevoke {
			plan.Steps[i].Origin = reconcile.OriginDrift
		}
	}
	got := report.Markdown{File: "orgtree.yaml", RunURL: "https://example.com/run"}.Plan(plan)

	const golden = "testdata/plan.md"
	if os.Getenv("UPDATE") != "" {
		if err := os.WriteFile(golden, []byte(got), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(golden)
	if diff := cmp.Diff(string(want), got); diff != "" || err != nil {
		t.Errorf("%v; run with UPDATE=1 to accept (-want +got):\n%s", err, diff)
	}
}

func TestMarkdownWarnsOfExposure(t *testing.T) {
	before, after, open := clusterCalled("pay-db"), clusterCalled("pay-db"), &schema.Node{Kind: schema.Cluster, Name: "open-db"}
	before.Settings.DeleteProtection, after.Settings.DeleteProtection = new(true), new(false)
	open.Settings = schema.Settings{Plan: "BASIC", Cloud: "GCP", Regions: []schema.Region{{Name: "us-central1"}}, OpenIPAllowlist: new(true)}
	got := report.Markdown{}.Plan(planBetween(t, []*schema.Node{before}, []*schema.Node{after, open}))
	want := "> [!CAUTION]\n> - **Creates cluster `open-db` open to every IP address**\n> - Turns off the delete protection of cluster `pay-db`\n"
	if !strings.Contains(got, want) {
		t.Errorf("want %q in:\n%s", want, got)
	}
}

func TestMarkdownKeepsNamesAsText(t *testing.T) {
	reports := func(name string) []string {
		name += "NAME"
		plan := planBetween(t,
			[]*schema.Node{folderOf("1", name+"1", []string{name + "a"}, clusterCalled(name), clusterCalled(name+"doomed"))},
			[]*schema.Node{folderOf("1", name+"2", nil), folderOf("", name, []string{name}, clusterCalled(name))})
		plan.Digest = "digest"
		plan.Report(schema.CodeTree.Warning(schema.Position{}, "%s", name), schema.CodeNoOrder.Block(schema.Position{}, "%s", name))
		plan.Steps[0].Origin = reconcile.OriginDrift
		afterBase := *plan
		afterBase.Access = plan.Access[:1]
		m := report.Markdown{File: name}
		failure := errors.New(strings.ReplaceAll(name, "\n", ""))
		found := &drift.Report{Plan: plan, Differences: []drift.Difference{{Change: plan.Changes[0], By: name}}}
		return []string{
			m.Plan(plan),
			m.Failure(failure),
			m.Drift(found, report.Patch("file", "a\n", name)),
			m.Refused("abc", plan, report.Excess{Changes: plan.Changes, Gains: plan.Access[:1], Remarks: []string{name}}),
			m.Failed("abc", reconcile.Result{Done: plan.Steps, Failed: []reconcile.Outcome{{Step: plan.Steps[0], Err: failure}}}, failure, false),
			m.Undone("abc", plan, plan.Steps, plan.Changes, len(plan.Changes)),
			m.Blocked("abc", plan),
			m.DriftChanged(found),
			report.Markdown{File: name, AfterBase: &afterBase}.Plan(plan),
		}
	}
	tame := reports("tame")
	for _, name := range []string{
		"`", "`` ` ```", "a|b", `a\|b`, "@team #1", "<img src=x>", "-->", "</details>", "::error::", "**[x](y)**",
		"\n```\n# x", "\r```\r", "\n\n<!-- orgtree:applied -->\n", "\xff\u202e",
	} {
		for i, got := range reports(name) {
			// Whatever a name is, all that is not code must be just the same, unless a patch has to be left out.
			lacksPatch := strings.Contains(tame[i], "git apply") && !utf8.ValidString(name)
			if diff := cmp.Diff(outsideCode(t, tame[i]), outsideCode(t, got)); diff != "" && !lacksPatch {
				t.Errorf("report %d with the name %q (-tame +got):\n%s", i, name, diff)
			}
			if !utf8.ValidString(got) {
				t.Errorf("report %d with the name %q is not UTF-8", i, name)
			}
		}
	}
}

func TestMarkdownCutsRemovalsAndGainsLast(t *testing.T) {
	people := func(prefix string, n int) (names []string) {
		for i := range n {
			names = append(names, fmt.Sprintf("%s-名前-%04d@example.com", prefix, i))
		}
		return names
	}
	plan := planBetween(t,
		[]*schema.Node{folderOf("1", "Prod", people("old", 40), clusterCalled("pay-db")), folderOf("2", "Zzz", nil, clusterCalled("zzz-db"))},
		[]*schema.Node{folderOf("1", "Prod", people("new", 3000), clusterCalled("pay-db")), folderOf("2", "Zzz", nil)})
	if n := len(plan.Access); plan.Access[0].Change != diff.Gain || n != 3040 {
		t.Fatalf("got %d rows of access", n)
	}
	for _, limit := range []int{10_000, 20_001, 60_000} {
		got := report.Markdown{File: "orgtree.yaml", Limit: limit}.Plan(plan)
		if len(got) > limit || len(got) < limit-500 || !utf8.ValidString(got) {
			t.Errorf("limit %d: got %d bytes, valid: %v", limit, len(got), utf8.ValidString(got))
		}
		for _, want := range []string{"Deletes cluster `Zzz/zzz-db`", "from `old-名前-0039@example.com`", "| `new-名前-0020@example.com` |"} {
			if !strings.Contains(got, want) {
				t.Errorf("limit %d: %q was cut", limit, want)
			}
		}
		if page := outsideCode(t, got); !strings.Contains(page, "</details>") || !strings.Contains(page, "<strong>This report is cut short.</strong>") {
			t.Errorf("limit %d: a code block was left open:\n%s", limit, got)
		}
	}
}

func TestPatchIsOneThatGitApplies(t *testing.T) {
	lines := func(from, to int) (text string) {
		for i := from; i < to; i++ {
			text += fmt.Sprintf("line %d\n", i%7)
		}
		return text
	}
	repo := gittest.New(t)
	for _, tc := range [][2]string{
		{lines(0, 40), "new\n" + lines(0, 10) + lines(12, 30) + "new\n" + lines(30, 39)},
		{"a\nb", "a\nb\nc\n"},
		{"a\r\nb\r\n", "a\r\nc"},
	} {
		const file = "my org/tree.yaml"
		repo.Commit(map[string]string{file: tc[0]})
		apply := repo.Command("apply")
		apply.Stdin = strings.NewReader(report.Patch(file, tc[0], tc[1]))
		output, err := apply.CombinedOutput()
		if got, _ := os.ReadFile(repo.Path(file)); err != nil || string(got) != tc[1] {
			t.Errorf("got %q, want %q; git said %s", got, tc[1], output)
		}
	}
}
