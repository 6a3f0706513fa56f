package diff

import (
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// shield marks as ignored those objects inside l that ignore.paths covers, taking
// path to be the path of l. It is called for the live path of l and for its path
// in the tree, so that renaming l does not take its contents out from under a pattern.
func (c *comparison) shield(l *liveNode, path schema.Path) {
	if len(c.Desired.Ignore.Paths) == 0 {
		return
	}
	for _, child := range l.children {
		// A matched folder gets a call of its own, with the path where it will end up.
		// So does one with a temporary name, once it is matched.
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
		c.Report(schema.CodeNoLongerIgnored.Warning(c.Position(l.object), "ignored %s %s will be at %s, which ignore.paths does not cover; add that path, or later plans may manage it", l.Kind.Noun(), l.path, path))
	}
}
