package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/internal/syntax/settingkey"
)

// A checker finds the mistakes that involve more than one entry.
type checker struct {
	*loader
	byID   map[string]*Node
	byName map[nameKey][]*Node // objects that are known by name alone
	byPath map[nameKey]*Node
	moved  []*Node

	folders  int
	overflow *Node // the first folder too many
}

// A nameKey is a name or path within a kind or namespace.
type nameKey struct{ space, name string }

func (l *loader) checkTree() {
	c := &checker{loader: l, byID: map[string]*Node{}, byName: map[nameKey][]*Node{}, byPath: map[nameKey]*Node{}}
	c.checkChildren(l.tree.Root, "", 0, false)
	if c.overflow != nil {
		c.errorf(c.overflow.Pos, `the tree has %d folders, and the limit is %d; remove some, or raise "max_folders" under "limits" if the service allows more`, c.folders, c.tree.Limits.Folders)
	}
	for _, n := range c.moved {
		if other := c.byPath[nameKey{string(n.Kind), string(n.MovedFrom)}]; other != nil && other != n && n.ID == "" && other.ID == "" {
			c.errorf(n.Pos, `%q is moved from %q, which is also listed %s; give one of the two its "id" to tell them apart`, n.Name, n.MovedFrom, elsewhere(other.Pos, n.Pos))
		}
	}
	c.checkDestroy()
}

func (c *checker) checkChildren(parent *Node, path Path, level int, ignored bool) {
	if limit := c.tree.Limits.Children; len(parent.Children) > limit {
		c.errorf(parent.Children[limit].Pos, `%d objects share this parent, and the limit is %d; move some into a folder, or raise "max_children" under "limits" if the service allows more`, len(parent.Children), limit)
	}
	c.checkSiblings(parent)
	for _, n := range parent.Children {
		if c.stopped {
			return
		}
		path, level, ignored := path.Child(n.Name), level, ignored
		if c.rules.Kinds[n.Kind].IsLevel {
			if level++; level-1 == c.tree.Limits.Depth {
				c.errorf(n.Pos, `%s %q is %d levels deep, and the limit is %d; move it up, or raise "max_depth" under "limits" if the service allows more`, n.Kind.Noun(), n.Name, level, level-1)
			}
		}
		if !ignored && n.Kind != UserFolder && c.tree.Ignore.Matches(path, true) {
			ignored = true
			c.errorf(n.Pos, `%q is listed, but "ignore" covers it; remove it from the tree, or narrow the pattern`, path)
		}
		c.checkName(n)
		c.checkAllowlistSize(n.Settings)
		c.record(n, path)
		c.checkChildren(n, path, level, ignored)
	}
}

func (c *checker) checkName(n *Node) {
	switch rules := c.rules.Kinds[n.Kind]; {
	case n.Kind == UserFolder:
	case reserved.Is(n.Name):
		c.errorf(n.Pos, "%q is a name that orgtree keeps for its temporary steps; choose another", n.Name)
	case n.Kind == TeamFolder && n.Name == userFolderName:
		c.errorf(n.Pos, `a team folder cannot be called "~", which stands for the user folder; choose another name`)
	case n.ID != "":
		// An id pins a live object, whose name may be older than the service's naming
		// rules.
	case n.Name == "":
		c.errorf(n.Pos, "this %s has no name; give it one", n.Kind.Noun())
	case rules.Name != nil && !rules.Name.MatchString(n.Name):
		c.errorf(n.Pos, "%q is not a valid %s name; use %s", n.Name, n.Kind.Noun(), rules.NameHint)
	}
}

func (c *checker) checkAllowlistSize(s Settings) {
	if s.Allowlist == nil {
		return
	}
	if room := c.tree.AllowlistRoom(s); len(s.Allowlist) > room {
		c.errorf(s.Positions[settingkey.Allowlist], `the allowlist has %d entries, and the limit is %d; join some into wider ranges, or raise "max_allowlist" under "limits" if the service allows more`, len(s.Allowlist), room)
	}
}

// record notes n for the checks that span the tree.
func (c *checker) record(n *Node, path Path) {
	if n.Kind == Folder {
		if c.folders++; c.folders-1 == c.tree.Limits.Folders {
			c.overflow = n
		}
	}
	if first := c.byID[n.ID]; first != nil {
		c.errorf(n.Pos, "%q has the same id as %q %s; an id belongs to one object, so remove it from the copy", n.Name, first.Name, elsewhere(first.Pos, n.Pos))
	} else if n.ID != "" {
		c.byID[n.ID] = n
	}
	c.byPath[nameKey{string(n.Kind), string(path)}] = n
	if n.MovedFrom != "" {
		c.moved = append(c.moved, n)
	}
	if rules := c.rules.Kinds[n.Kind]; rules.NameIsIdentity {
		key := nameKey{string(n.Kind), n.Name}
		c.checkNamesake(n, c.byName[key])
		c.byName[key] = append(c.byName[key], n)
	} else if rules.Unlisted == KeepUntilDestroyed || rules.Unlisted == FlagUntilDestroyed {
		key := nameKey{string(n.Kind), n.Name}
		c.byName[key] = append(c.byName[key], n)
	}
}

func (c *checker) checkSiblings(parent *Node) {
	if len(parent.Children) < 2 {
		return
	}
	exact, folded := map[nameKey][]*Node{}, map[nameKey]*Node{}
	for _, n := range parent.Children {
		rules := c.rules.Kinds[n.Kind]
		if rules.Namespace == "" || n.Kind.IsLeaf() && c.rules.Kinds[parent.Kind].LeafNamesRepeat {
			continue
		}
		key, lower := nameKey{rules.Namespace, n.Name}, nameKey{rules.Namespace, strings.ToLower(n.Name)}
		c.checkNamesake(n, exact[key])
		exact[key] = append(exact[key], n)
		if first := folded[lower]; first == nil {
			folded[lower] = n
		} else if first.Name != n.Name {
			c.tree.Warnings.Addf(n.Pos, "%q differs only in case from %q %s; the service may take them for one name", n.Name, first.Name, elsewhere(first.Pos, n.Pos))
		}
	}
}

// checkNamesake reports n if an earlier object has its name. That is allowed only if
// both have ids, which tell them apart.
func (c *checker) checkNamesake(n *Node, earlier []*Node) {
	if len(earlier) == 0 || n.ID != "" && earlier[0].ID != "" {
		return
	}
	first := earlier[0]
	c.errorf(n.Pos, `%q is also the name of the %s %s; remove or rename one, or give each its "id" if both exist`, n.Name, first.Kind.Noun(), elsewhere(first.Pos, n.Pos))
}

func (c *checker) checkDestroy() {
	seen := map[string]Doomed{}
	for _, doomed := range c.tree.Destroy {
		if first, ok := seen[doomed.ID]; ok {
			c.errorf(doomed.Pos, "%q has the same id as %q %s; copy the line from the plan again", doomed.Name, first.Name, elsewhere(first.Pos, doomed.Pos))
		}
		seen[doomed.ID] = doomed
		listed := c.byID[doomed.ID]
		for _, s := range sections {
			namesakes := c.byName[nameKey{string(s.kind), doomed.Name}]
			if i := slices.IndexFunc(namesakes, func(n *Node) bool { return n.ID == "" }); i >= 0 {
				listed = namesakes[i]
			}
		}
		if listed != nil {
			c.errorf(doomed.Pos, "%q is to be destroyed, but is also listed %s; remove one of the two", doomed.Name, elsewhere(listed.Pos, doomed.Pos))
		}
	}
}

// elsewhere refers to another position from a message that is shown at here, as in "on
// line 12" or "at teams/a.yaml:3".
func elsewhere(there, here Position) string {
	switch {
	case there == here:
		return "in another use of this anchor or file"
	case there.File == here.File:
		return fmt.Sprintf("on line %d", there.Line)
	}
	return fmt.Sprintf("at %s:%d", there.File, there.Line)
}
