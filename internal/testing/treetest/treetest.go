// Package treetest lets tests write desired and live states as tree files.
package treetest

import (
	"cmp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/orgtree/orgtree/internal/cloud/bigquery"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	"github.com/orgtree/orgtree/schema"
)

// The tops go last, so that positions count from the body's first line.
const (
	cockroachTop = "\nversion: 1\nbackend: cockroach\n"
	bigQueryTop  = "\nversion: 1\nbackend: bigquery\nproject: acme\nlocation: us-central1\n"
)

// Actor applies every tree that names no other.
const Actor schema.Principal = "serviceAccount:orgtree@example.com"

// Tree loads a tree file from its body, which is BigQuery's if it has team
// folders. A body with the comment "# no actor" gets none.
func Tree(t testing.TB, body string) *schema.Tree {
	t.Helper()
	top := cockroachTop
	if strings.Contains(body, "team_folders:") {
		top = bigQueryTop
	}
	if !strings.Contains(body, "actor") {
		top += "actor: " + string(Actor) + "\n"
	}
	dir := fstest.MapFS{"orgtree.yaml": {Data: []byte(strings.TrimPrefix(body, "\n") + top)}}
	tree, err := schema.LoadFS(dir, "orgtree.yaml", cockroach.Rules(), bigquery.Rules())
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

// Live returns the state that body describes. An object without an id gets "#"
// and its path. Ann, Bob, the actor and all who hold a grant have accounts, and
// unless body has organization grants, the actor may do anything.
func Live(t testing.TB, body string) *schema.Live {
	t.Helper()
	tree := Tree(t, body)
	if tree.Project == "" && !tree.ManagesRootGrants {
		for _, role := range []string{"ORG_ADMIN", "CLUSTER_ADMIN", "FOLDER_ADMIN"} {
			tree.Root.Grants = append(tree.Root.Grants, schema.Grant{Role: role, Principal: Actor})
		}
	}
	live := &schema.Live{Root: tree.Root}
	known := map[schema.Principal]bool{}
	enrol := func(names ...schema.Principal) {
		for _, name := range names {
			if !known[name] {
				known[name], live.Accounts = true, append(live.Accounts, schema.Account{ID: "#" + string(name), Name: name})
			}
		}
	}
	enrol(Actor, "ann@example.com", "bob@example.com")
	for path, n := range tree.Root.All() {
		n.ID = cmp.Or(n.ID, "#"+string(path))
		for _, grant := range n.Grants {
			enrol(grant.Principal)
		}
	}
	live.Root.Name = "org-test"
	return live
}

// Node returns the object at path, for a test to give it what no file can.
func Node(t testing.TB, live *schema.Live, path schema.Path) *schema.Node {
	t.Helper()
	for at, n := range live.Root.All() {
		if at == path {
			return n
		}
	}
	t.Fatalf("nothing is at %s", path)
	return nil
}

// Lines splits text into its lines that are not blank, each with single spaces.
func Lines(text string) []string {
	var lines []string
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); len(fields) > 0 {
			lines = append(lines, strings.Join(fields, " "))
		}
	}
	return lines
}

// Must turns a result and its error into a function that fails the test on the
// error, as in Must(schema.Load(file))(t).
func Must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}
