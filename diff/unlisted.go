package diff

import (
	"cmp"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// markDestroyed dooms what the destroy list names by both name and id.
func (c *comparison) markDestroyed() {
	lines := slices.SortedFunc(slices.Values(c.Desired.Destroy), func(a, b schema.Doomed) int { return strings.Compare(a.Name, b.Name) })
	for _, line := range lines {
		l := c.findDestroyable(line.ID)
		switch {
		case l == nil:
			c.Report(schema.CodeStaleDestroy.Warning(line.Pos, "destroy: %s with id %s is not live; the line can be removed", line.Name, line.ID))
		case l.Name != line.Name && l.Name != reserved.Retired(string(schema.Path("").Child(line.Name))):
			c.failf(schema.CodeAmbiguous, line.Pos, "destroy: id %s belongs to %s %s, not to %q; correct the name or the id", line.ID, l.Kind.Noun(), l.path, line.Name)
		default:
			l.doomed, l.destroyedAt = true, &line.Pos
		}
	}
}

func (c *comparison) findDestroyable(id string) *liveNode {
	for _, kind := range []schema.Kind{schema.Cluster, schema.TeamFolder, schema.Folder, schema.Asset} {
		policy := c.rules.Kinds[kind].Unlisted
		if l := c.live.byID[key{kind, id}]; l != nil && (policy == schema.KeepUntilDestroyed || policy == schema.FlagUntilDestroyed) {
			return l
		}
	}
	return nil
}

// decideFate settles which unlisted objects at or under l are deleted. An
// unlisted object that stays keeps its unlisted ancestors from being deleted too.
// The result is such an anchor at or under l, or nil if l is listed or deleted.
func (c *comparison) decideFate(l *liveNode) (anchor *liveNode) {
	for _, child := range l.children {
		if stays := c.decideFate(child); anchor == nil {
			anchor = stays
		}
	}
	switch {
	case l.match != nil:
		return nil
	case l.destroyedAt != nil:
		return c.checkDestroyed(l, anchor)
	case l.ignored || c.rules.Kinds[l.Kind].Unlisted != schema.DeleteOnceEmpty || c.isForeign(l):
		return l
	}
	l.doomed, l.keptBy = anchor == nil, anchor
	return anchor
}

func (c *comparison) checkDestroyed(l, anchor *liveNode) *liveNode {
	switch protected := l.Settings.DeleteProtection; {
	case l.ignored:
		c.failf(schema.CodeAmbiguous, *l.destroyedAt, "destroy: %s %s is covered by ignore.paths; narrow the pattern or remove this line", l.Kind.Noun(), l.path)
		l.doomed, anchor = false, l
	case anchor != nil:
		c.Report(schema.CodeNotEmpty.Block(*l.destroyedAt, "%s %s cannot be destroyed while it holds %s %s, which orgtree does not delete; move or delete that first", l.Kind.Noun(), l.path, anchor.Kind.Noun(), anchor.path).About(l.ref()))
		l.doomed = false
	case protected != nil && *protected:
		c.Report(schema.CodeProtected.Block(*l.destroyedAt, "%s %s has delete protection on; list it with delete_protection: false and apply that before destroying it", l.Kind.Noun(), l.path).About(l.ref()))
	}
	return anchor
}

// reportUnlisted warns of what stays although the tree lacks it.
func (c *comparison) reportUnlisted() {
	var flagged []*liveNode
	for _, l := range c.live.all[1:] {
		c.warnExposed(l)
		if l.match != nil || l.ignored || l.doomed {
			continue
		}
		switch {
		case c.rules.Kinds[l.Kind].Unlisted == schema.FlagUntilDestroyed:
			flagged = append(flagged, l)
			ref := l.ref()
			c.Unlisted = append(c.Unlisted, ref)
			c.Report(schema.CodeUnlisted.Drift(schema.Position{}, "%s %s is not in the tree and stays; list it, or to delete it add under destroy: %s: %s",
				l.Kind.Noun(), l.path, l.Name, cmp.Or(l.ID, "ID")).About(ref))
		case l.keptBy != nil && l.parent.keptBy == nil:
			c.Report(schema.CodeKeptAlive.Warning(schema.Position{}, "%s %s is not in the tree, but stays because it holds %s %s", l.Kind.Noun(), l.path, l.keptBy.Kind.Noun(), l.keptBy.path))
		}
		c.reportUnlistedGrants(l)
	}
	c.warnOfAttemptedRenames(flagged)
}

// warnOfAttemptedRenames looks for a new cluster beside an unlisted one, which is
// what an attempt to rename a cluster looks like. Its warnings go before all others.
func (c *comparison) warnOfAttemptedRenames(unlisted []*liveNode) {
	beside := map[*Object]*liveNode{}
	for _, l := range slices.Backward(unlisted) {
		beside[l.parent.object] = l
	}
	var first Diff
	for _, d := range c.desired.all[1:] {
		if old := beside[d.parent.object]; old != nil && d.match == nil && d.Kind == old.Kind {
			first.Report(schema.CodeNotARename.Warning(d.Pos, "NOT A RENAME: a %[1]s cannot be renamed, so %[2]s will be a new, empty %[1]s, and %[3]s stays as it is",
				d.Kind.Noun(), d.path, old.path))
		}
	}
	c.Findings, c.Warnings = append(first.Findings, c.Findings...), append(first.Warnings, c.Warnings...)
}
