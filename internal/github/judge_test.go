package github_test

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/gitrepo"
	"github.com/orgtree/orgtree/schema"
)

// A judge knows nothing of records. It reads what a person would have read on
// each pull request, and looks at the service before and after each apply.
type judge struct {
	// shown is from the pull requests that changed the tree since the last whole apply.
	shown facts
	// unforeseen is what git made of those pull requests beyond what they did when
	// they were planned, as when a parent's edit comes back with its child.
	unforeseen facts
	// excuse is what has happened since then that may rightly lead to a refusal.
	excuse string
}

func (j *judge) settle() { *j = judge{shown: facts{}, unforeseen: facts{}} }

func (j *judge) excuseOr(other string) string { return cmp.Or(j.excuse, other) }

func isRefusal(o outcome) bool { return o.err != nil && strings.Contains(o.err.Error(), unreviewed) }

// verdict says what is wrong with a run that did done where needed was to do, if anything is.
func (j *judge) verdict(o outcome, done, needed facts) string {
	if beyond := done.notIn(j.shown); len(beyond) > 0 {
		return fmt.Sprintf("nobody was shown %q", beyond)
	}
	// Nothing unseen may be applied, so what two changes give only together must be refused.
	unshown := needed.notIn(j.shown)
	mustRefuse := slices.ContainsFunc(unshown, func(fact string) bool { return strings.HasPrefix(fact, "gain ") || j.unforeseen[fact] })
	if isRefusal(o) && j.excuse == "" && !mustRefuse {
		return fmt.Sprintf("reviewed work was refused: %v, of which %q was not shown", needed, unshown)
	}
	return ""
}

// facts are sentences such as "create Beta/One" or "gain ann", which is on the one cluster.
type facts map[string]bool

func (f facts) notIn(other facts) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(f)), func(fact string) bool { return other[fact] })
}

func (f facts) String() string { return "{" + strings.Join(f.notIn(nil), ", ") + "}" }

// stateOf describes a tree as the facts that would build it.
func stateOf(root *schema.Node) facts {
	state := facts{}
	for path, node := range root.All() {
		if node.Kind == schema.Folder {
			state["create "+string(path)] = true
		}
		holdsCluster := slices.ContainsFunc(node.Children, func(child *schema.Node) bool { return child.Kind == schema.Cluster })
		if holdsCluster {
			state["move "+string(path)] = true
		}
		for _, grant := range node.Grants {
			if who, ok := strings.CutSuffix(string(grant.Principal), "@example.com"); ok {
				state["grant "+who+" "+string(path)] = true
				state["gain "+who] = state["gain "+who] || holdsCluster
			}
		}
	}
	maps.DeleteFunc(state, func(_ string, holds bool) bool { return !holds })
	return state
}

func (w *world) treeAt(rev string) facts {
	tree, err := gitrepo.Load(w.origin.Path(treeFile), rev, cloud.Rules()...)
	w.check(err)
	return stateOf(tree.Root)
}

// difference returns the writes and gains that lead from one state to another.
func difference(from, to facts) facts {
	d := facts{}
	for _, fact := range to.notIn(from) {
		d[fact] = true
	}
	for _, fact := range from.notIn(to) {
		verb, rest, _ := strings.Cut(fact, " ")
		if undo, ok := map[string]string{"create": "delete", "grant": "revoke"}[verb]; ok {
			d[undo+" "+rest] = true
		}
	}
	return d
}

var (
	htmlComment = regexp.MustCompile(`(?s)<!--.*?-->`)
	gainTable   = regexp.MustCompile(`(?s)#### Who gains access\n\n.*?\n\n`)
	person      = regexp.MustCompile(`(\w+)@example\.com`)
	// readings turn the lines of a plan into facts.
	readings = map[*regexp.Regexp]string{
		regexp.MustCompile(`(create|delete) +folder +([\w/]+)`):                  "$1 $2",
		regexp.MustCompile(`(grant|revoke) +\w+ \w+ (\w+)@example.com on (\w+)`): "$1 $2 $3",
		regexp.MustCompile(`move +cluster +pay-db +\w+ -> (\w+)`):                "move $1",
		regexp.MustCompile(`(\w+)@example.com gains \w+ on pay-db`):              "gain $1",
	}
)

// readPlan returns what the Markdown of a plan shows.
func readPlan(markdown string) facts {
	visible, shown := htmlComment.ReplaceAllString(markdown, ""), facts{}
	for pattern, fact := range readings {
		for _, match := range pattern.FindAllString(visible, -1) {
			shown[pattern.ReplaceAllString(match, fact)] = true
		}
	}
	for row := range strings.Lines(gainTable.FindString(visible)) {
		if strings.Contains(row, "pay-db") {
			for _, who := range person.FindAllStringSubmatch(row, -1) {
				shown["gain "+who[1]] = true
			}
		}
	}
	return shown
}
