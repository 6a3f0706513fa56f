package diff_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/schema"
)

const (
	id1 = "11111111-1111-4111-8111-111111111111"
	id2 = "22222222-2222-4222-8222-222222222222"
)

// A story is two trees, and all that comparing them must say.
type story struct {
	name, live, desired string
	// renames gives live objects, by path, names that no file can hold.
	renames map[schema.Path]string
	adjust  func(*testing.T, *schema.Live)
	want    string
}

func tell(t *testing.T, stories []story) {
	for _, s := range stories {
		t.Run(s.name, func(t *testing.T) {
			live := treetest.Live(t, s.live)
			renamed := map[*schema.Node]string{}
			for path, name := range s.renames {
				renamed[treetest.Node(t, live, path)] = name
			}
			for n, name := range renamed {
				n.Name = name
			}
			if s.adjust != nil {
				s.adjust(t, live)
			}
			got := describe(treetest.Tree(t, s.desired), live)
			if d := cmp.Diff(treetest.Lines(s.want), treetest.Lines(got)); d != "" {
				t.Errorf("(-want +got):\n%s", d)
			}
		})
	}
}

// describe lists the changes and the findings. If the comparison fails, it lists
// just the findings that block, as errors.
func describe(tree *schema.Tree, live *schema.Live) string {
	d, err := diff.CompareWith(tree, live, diff.Options{BestEffort: true})
	if d == nil {
		return "error: " + err.Error()
	}
	if err != nil {
		return strings.ReplaceAll(treetest.Findings(d.FindingsOf(schema.SeverityBlocked)), "blocked ", "error ")
	}
	var text strings.Builder
	for _, c := range d.Changes {
		switch c.Action {
		case schema.ActionMove, schema.ActionRename:
			fmt.Fprintf(&text, "%s %s to %s (%s)\n", c.Action, c.From, c.Path, c.Reason)
		case schema.ActionUpdate:
			fmt.Fprintln(&text, c.Action, c.Path, c.Updates)
		default:
			fmt.Fprintln(&text, c.Action, c.Role, c.Principal, c.Path)
		}
	}
	return text.String() + treetest.Findings(d.Findings)
}

func compare(t *testing.T, live, desired string) *diff.Diff {
	t.Helper()
	d, err := diff.Compare(treetest.Tree(t, desired), treetest.Live(t, live))
	if err != nil {
		t.Fatal(err)
	}
	return d
}
