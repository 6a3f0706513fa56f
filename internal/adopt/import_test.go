package adopt_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

func importText(t testing.TB, scope *schema.Tree, live *schema.Live, opts adopt.Options) string {
	t.Helper()
	tree, err := adopt.Import(scope, live, opts)
	if err != nil {
		t.Fatal(err)
	}
	text := marshal(t, tree)
	assertPlansEmpty(t, files{"t.yaml": text}, live)
	return text
}

func TestImportWritesOnlyWhatATreeManages(t *testing.T) {
	live := liveFrom(t, cockroachHead+`
limits: {max_depth: 4}
clusters: {big-one: {plan: ADVANCED, vcpus: 4, labels: {}}, twin-db: {id: first}}
folders:
  One: {labels: {cost: "007"}, folders: {Two: {folders: {Three: {folders: {Four: }}}}}}
  Q: {id: legacy, clusters: {twin-db: {id: second}}}
`)
	live.Root.Children[2].Settings.MachineType = "n2-standard-4" // follows from vcpus
	live.Root.Children[2].Settings.Cloud = "CLOUD_OF_THE_FUTURE"
	live.Accounts = append(live.Accounts,
		schema.Account{ID: uuid(10)},
		schema.Account{ID: uuid(11), Name: "group:Twins"},
		schema.Account{ID: uuid(12), Name: "group:Twins"},
		schema.Account{ID: uuid(13), Name: "group:Padded "},
	)
	byID := func(n int) schema.Principal { return schema.Principal("id:" + uuid(n)) }
	live.Root.Grants = []schema.Grant{
		{Role: "ORG_ADMIN", Principal: byID(0)},
		{Role: "ORG_MEMBER", Principal: "bob@example.com"},
		{Role: "ROLE_OF_THE_FUTURE", Principal: "bob@example.com"},
		{Role: "CLUSTER_ADMIN", Principal: "bob@example.com", Automatic: true},
		{Role: "CLUSTER_ADMIN", Principal: "cy@example.com", Condition: "weekdays"},
		{Role: "BILLING_VIEWER", Principal: byID(10)},
		{Role: "BILLING_VIEWER", Principal: byID(11)},
		{Role: "BILLING_VIEWER", Principal: byID(13)},
	}
	const want = cockroachHead + `organization: acme
actor: ann@example.com
limits: {max_depth: 4}

grants:
  BILLING_VIEWER:
    - id:00000000-0000-4000-8000-000000000010
    - id:00000000-0000-4000-8000-000000000011
    - id:00000000-0000-4000-8000-000000000013
  ORG_ADMIN: [ann@example.com]

clusters:
  big-one:
    plan: ADVANCED
    vcpus: 4
  twin-db: {id: first}

folders:
  One:
    labels: {cost: "007"}
    folders:
      Two:
        folders:
          Three:
            folders:
              Four:
  Q:
    id: legacy
    clusters:
      twin-db: {id: second}
`
	got := importText(t, &schema.Tree{Rules: cockroachRules, Actor: "ann@example.com"}, live, adopt.Options{})
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestImportRefusesTheLeftoversOfAnApply(t *testing.T) {
	live := liveFrom(t, cockroachHead+"folders: {One: }")
	live.Root.Children[0].Name = reserved.Parked("folder", "Two")
	_, err := adopt.Import(&schema.Tree{Rules: cockroachRules}, live, adopt.Options{})
	if err == nil || !strings.Contains(err.Error(), "run that apply again") {
		t.Errorf("got %v", err)
	}
}

func TestImportOfRandomOrganizationsEqualsThem(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, g *generator) {
		live, pinned := withPeople(g.organization(g.IntN(90))), g.oneIn(2)
		text := importText(t, g.scope(), live, adopt.Options{PinIDs: pinned})
		root := files{"t.yaml": text}.load(t).Root
		if diff := cmp.Diff(facts(live.Root), facts(root)); diff != "" {
			t.Error(diff)
		}
		for _, n := range nodes(root)[1:] {
			if n.ID == "" && (pinned || n.Kind == schema.Asset) {
				t.Errorf("%s %q lacks its id", n.Kind, n.Name)
			}
		}
		for _, n := range nodes(live.Root) {
			g.Shuffle(len(n.Children), func(i, j int) { n.Children[i], n.Children[j] = n.Children[j], n.Children[i] })
		}
		if diff := cmp.Diff(text, importText(t, g.scope(), live, adopt.Options{PinIDs: pinned})); diff != "" {
			t.Errorf("the order of the reading shows in the file:\n%s", diff)
		}
	})
}
