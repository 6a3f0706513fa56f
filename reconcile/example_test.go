package reconcile_test

import (
	"fmt"
	"log"
	"testing/fstest"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

const treeFile = `
version: 1
backend: cockroach
actor: ann@example.com
folders:
  Live: {id: green}
  Standby:
    id: blue
    grants:
      FOLDER_MOVER: bob@example.com
`

// Two folders swap names, and one gets a grant, on a service that is described
// here by hand. The example of package backend uses a real one.
func Example() {
	folders := []schema.Kind{schema.Folder}
	rules := &schema.Rules{
		Backend: "cockroach",
		Limits:  schema.Limits{Depth: 3, Folders: 65, Children: schema.Unlimited, Removals: 20},
		Kinds: map[schema.Kind]schema.KindRules{schema.Folder: {
			Parents:   []schema.Kind{schema.Organization, schema.Folder},
			Namespace: "folders",
			IsLevel:   true,
			Creatable: true,
			Movable:   true,
			Unlisted:  schema.DeleteOnceEmpty,
		}},
		Roles:          []schema.Role{{Name: "FOLDER_MOVER", Scopes: folders, Governs: folders}},
		ParsePrincipal: func(text string) (schema.Principal, error) { return schema.Principal(text), nil },
	}
	live := &schema.Live{
		Root: &schema.Node{Kind: schema.Organization, ID: "acme", Children: []*schema.Node{
			{Kind: schema.Folder, ID: "blue", Name: "Live"},
			{Kind: schema.Folder, ID: "green", Name: "Standby"},
		}},
		Accounts: []schema.Account{{ID: "1", Name: "ann@example.com"}, {ID: "2", Name: "bob@example.com"}},
	}

	desired, err := schema.LoadFS(fstest.MapFS{"orgtree.yaml": {Data: []byte(treeFile)}}, "orgtree.yaml", rules)
	if err != nil {
		log.Fatal(err)
	}
	changes, err := diff.Compare(desired, live)
	if err != nil {
		log.Fatal(err)
	}
	plan := reconcile.Order(changes)

	for _, step := range plan.Steps {
		fmt.Println(step.Number, step.Action, step.ID, step.Path, "after", step.DependsOn)
	}
	for _, row := range plan.Access {
		fmt.Println(row.Change, row.Principal, row.Role, row.Path)
	}
	// Output:
	// 1 rename blue orgtree-tmp-f10835e455783c28 after []
	// 2 rename green Live after [1]
	// 3 rename blue Standby after [1 2]
	// 4 grant blue Standby after []
	// gain bob@example.com FOLDER_MOVER Standby
}
