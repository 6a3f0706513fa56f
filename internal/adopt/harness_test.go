package adopt_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/bigquery"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	"github.com/orgtree/orgtree/schema"
)

const (
	cockroachHead = "version: 1\nbackend: cockroach\n"
	bigqueryHead  = "version: 1\nbackend: bigquery\nproject: acme\nlocation: us-central1\n"
)

var (
	cockroachRules = cockroach.Rules()
	bigqueryRules  = bigquery.Rules()
	people         = []schema.Principal{"ann@example.com", "bob@example.com", "cy@example.com", "dee@example.com", "group:ops@example.com"}
)

// files are the contents of a tree's files. The root file is t.yaml.
type files map[string]string

func (f files) dir() fstest.MapFS {
	dir := fstest.MapFS{}
	for name, text := range f {
		dir[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return dir
}

func (f files) with(changed map[string][]byte) files {
	updated := maps.Clone(f)
	for name, data := range changed {
		updated[name] = string(data)
	}
	return updated
}

func (f files) String() (text string) {
	for _, name := range slices.Sorted(maps.Keys(f)) {
		text += fmt.Sprintf("-- %s --\n%s\n", name, f[name])
	}
	return text
}

func (f files) load(t testing.TB) *schema.Tree {
	t.Helper()
	tree, err := schema.LoadFS(f.dir(), "t.yaml", cockroachRules, bigqueryRules)
	if err != nil {
		t.Fatalf("%v\n%v", err, f)
	}
	return tree
}

// liveFrom reads a live state written as a tree. An object's id is its name
// unless it has one.
func liveFrom(t testing.TB, text string) *schema.Live {
	t.Helper()
	root := files{"t.yaml": text}.load(t).Root
	root.Name = "acme"
	for _, n := range root.All() {
		n.ID = cmp.Or(n.ID, n.Name)
	}
	return withPeople(root)
}

func withPeople(root *schema.Node) *schema.Live {
	live := &schema.Live{Root: root}
	for i, name := range people {
		live.Accounts = append(live.Accounts, schema.Account{ID: uuid(i), Name: name})
	}
	return live
}

func uuid(n int) string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", n) }

func marshal(t testing.TB, tree *schema.Tree) string {
	t.Helper()
	data, err := schema.Marshal(tree)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func assertPlansEmpty(t testing.TB, f files, live *schema.Live) {
	t.Helper()
	d, err := diff.Compare(f.load(t), live)
	if err != nil {
		t.Fatalf("%v\n%v", err, f)
	}
	if len(d.Changes)+len(d.Unlisted)+len(d.Blocked) > 0 {
		t.Fatalf("changes %+v, unlisted %v, blocked %v\n%v", d.Changes, d.Unlisted, d.Blocked, f)
	}
}

// facts lists every object under root, and each grant on it.
func facts(root *schema.Node) []string {
	var lines []string
	for path, n := range root.All() {
		lines = append(lines, fmt.Sprintf("%s %q", n.Kind, path))
		for _, g := range n.Grants {
			lines = append(lines, fmt.Sprintf("%s %q: %s %s", n.Kind, path, g.Role, g.Principal))
		}
	}
	slices.Sort(lines)
	return lines
}
