package diff

import (
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// shield marks the objects inside l that ignore.paths would cover if l were at
// path. It is called with each path that l has, live and in the tree, so that
// renaming l does not take its contents out from under a pattern.
func (c *comparison) shield(l *liveNode, path schema.Path) {
	if len(c.Desired.Ignore.Paths) == 0 {
		return
	}
	for _, child := range l.children {
		// A matched or parked folder is shielded under the path that it is bound for.
		if child.ignored || child.match != nil || reserved.Is(child.Name) {
			continue
		}
		if childPath := path.Child(child.Name); c.ignores(child.Kind, childPath) {
			child.ignore()
		} else {
			c.shield(child, childPath)
		}
	}
}

func (c *comparison) ignores(kind schema.Kind, path schema.Path) bool {
	return c.Desired.Ignore.Matches(path, c.desired.byPath[key{kind, string(path)}] != nil)
}

func (l *liveNode) ignore() {
	l.ignored = true
	for _, child := range l.children {
		child.ignore()
	}
}

// warnExposed warns of an ignored subtree that no pattern will cover once its
// ancestors have moved.
func (c *comparison) warnExposed(l *liveNode) {
	if !l.ignored || l.parent.ignored || l.object.After.Path == l.path {
		return
	}
	if path := l.object.After.Path; !c.ignores(l.Kind, path) {
		c.Report(schema.CodeNoLongerIgnored.Warning(schema.Position{}, "ignored %s %s will be at %s, which ignore.paths does not cover; add that path, or later plans may manage it", l.Kind.Noun(), l.path, path))
	}
}
