package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// match pairs desired nodes with live ones, by the first rule that applies:
//
//  1. the id;
//  2. a temporary name that an interrupted apply left;
//  3. moved_from, while nothing lives at the node's own path;
//  4. the same name under the matched parent;
//  5. a guess among what the tree no longer lists; see guess.go.
//
// An object whose name is its identity needs only its id or its name.
func (c *comparison) match() {
	root := c.desired.all[0]
	root.match, c.live.all[0].match = c.live.all[0], root
	c.shield(root.match, "")
	c.markDestroyed()

	var placed, named []*desiredNode
	for _, d := range c.desired.all[1:] {
		c.matchByID(d)
		if c.rules.Kinds[d.Kind].NameIsIdentity {
			named = append(named, d)
		} else {
			placed = append(placed, d)
		}
	}
	if c.live.hasReservedNames() {
		for _, d := range placed {
			c.matchByTemporaryName(d)
		}
	}
	c.matchAllByPlace(placed)
	for _, d := range named {
		c.matchByName(d)
	}
	// A namesake somewhere else is no stand-in for an asset that is known to be deleted.
	placed = slices.DeleteFunc(placed, c.pinsDeleted)
	for c.guess(placed) {
		c.matchAllByPlace(placed)
	}
	for _, d := range placed {
		c.reportUnmatched(d)
	}
	c.dropDeleted()
	c.checkMatches()
}

func (c *comparison) claim(d *desiredNode, l *liveNode, reason string) {
	d.match, d.reason, l.match = l, reason, d
	for _, path := range []schema.Path{d.path, d.MovedFrom} {
		if path != "" && path != l.path {
			c.shield(l, path)
		}
	}
}

func (c *comparison) matchByID(d *desiredNode) {
	if d.ID == "" {
		return
	}
	l := c.live.byID[key{d.Kind, d.ID}]
	switch {
	case l == nil && c.Offline: // the base revision need not give the id
	case c.pinsDeleted(d): // reported once it is known whether another takes its place
	case l == nil:
		c.Report(schema.CodeStaleID.Warning(d.Pos, "%s %s: id %s is no longer live, so it is matched as if it had none; update or remove the id", d.Kind.Noun(), d.path, d.ID))
	case l.match != nil || l.doomed:
		c.failf(schema.CodeAmbiguous, d.Pos, "%s %s: id %s is also listed elsewhere or in destroy; keep one of the two", d.Kind.Noun(), d.path, d.ID)
	default:
		c.claim(d, l, "matched by id")
	}
}

func (index liveIndex) hasReservedNames() bool {
	return slices.ContainsFunc(index.all, func(l *liveNode) bool { return reserved.Is(l.Name) })
}

func (c *comparison) matchByTemporaryName(d *desiredNode) {
	name := reserved.Parked(string(d.Kind), string(d.path))
	if d.match == nil {
		c.claimOnly(d, available(c.live.byName[key{d.Kind, name}], d.Kind), "matched by the temporary name that an interrupted apply left")
	}
}

// matchAllByPlace applies rules 3 and 4. A moved_from goes first, because it
// may name an object that rule 4 would give to another node.
func (c *comparison) matchAllByPlace(nodes []*desiredNode) {
	for _, d := range nodes {
		if d.MovedFrom != "" {
			c.matchByPlace(d)
		}
	}
	for _, d := range nodes {
		c.matchByPlace(d)
	}
}

func (c *comparison) matchByPlace(d *desiredNode) *liveNode {
	if d.match != nil || d.visiting {
		return d.match
	}
	d.visiting = true
	defer func() { d.visiting = false }()

	atOwnPath := c.matchByPlace(d.parent).childrenNamed(d.Name)
	for _, l := range atOwnPath {
		// A folder that is only there because its parent moves may be due to leave.
		for _, rival := range c.desired.foldersOnceAt[l.path] {
			if !rival.parent.isBeingMatched() {
				c.matchByPlace(rival)
			}
		}
	}
	if here := available(atOwnPath, d.Kind); len(here) > 0 {
		c.claimOnly(d, here, "")
		d.guess = d.parent.guess
	} else if d.MovedFrom != "" {
		c.claimOnly(d, available(c.locate(d.MovedFrom), d.Kind), "matched by moved_from")
	}
	return d.match
}

// isBeingMatched reports whether the match of d or of an ancestor is still open
// further up the call stack. Nothing can then tell what lives in d.
func (d *desiredNode) isBeingMatched() bool {
	return d != nil && (d.visiting || d.parent.isBeingMatched())
}

// locate returns the live nodes that a moved_from path means. "Old/Prod" finds Prod
// even if Old has been renamed to New since, and so does "New/Prod" while that rename
// is still to be made.
func (c *comparison) locate(path schema.Path) []*liveNode {
	dir, name := path.Split()
	for _, parent := range c.locateFolders(dir) {
		if found := parent.childrenNamed(name); len(found) > 0 {
			return found
		}
	}
	return nil
}

// locateFolders returns what path may mean, the most literal reading first.
func (c *comparison) locateFolders(path schema.Path) []*liveNode {
	if path == "" {
		return c.live.all[:1]
	}
	found := slices.Concat(c.locate(path), c.live.byName[key{schema.Folder, reserved.Retired(string(path))}])
	for _, d := range c.desired.foldersOnceAt[path] {
		found = append(found, c.matchByPlace(d))
	}
	for _, kind := range []schema.Kind{schema.Folder, schema.TeamFolder} {
		if d := c.desired.byPath[key{kind, string(path)}]; d != nil {
			found = append(found, c.matchByPlace(d))
		}
	}
	return found
}

func (c *comparison) matchByName(d *desiredNode) {
	if d.match != nil {
		return
	}
	namesakes := c.live.byName[key{d.Kind, d.Name}]
	free := available(namesakes, d.Kind)
	if len(free) == 0 {
		// An ignored namesake is an error to report, not a reason to create a twin.
		free = slices.DeleteFunc(slices.Clone(namesakes), func(l *liveNode) bool { return l.match != nil || l.doomed })
	}
	c.claimOnly(d, free, "matched by name")
}

// claimOnly matches d with the only candidate. Several are an error, after which
// the comparison goes on with one that is where the tree lists it, if any is.
func (c *comparison) claimOnly(d *desiredNode, candidates []*liveNode, reason string) {
	if len(candidates) == 0 {
		return
	}
	if len(candidates) > 1 {
		var choices []string
		for _, l := range candidates {
			choices = append(choices, fmt.Sprintf("%s (at %s)", l.ID, l.path))
		}
		c.failf(schema.CodeAmbiguous, d.Pos, "%d live %ss could be %s; say which with id: %s", len(candidates), d.Kind.Noun(), d.path, strings.Join(choices, " or "))
	}
	inPlace := slices.IndexFunc(candidates, func(l *liveNode) bool { return l.parent == d.parent.match })
	c.claim(d, candidates[max(inPlace, 0)], reason)
}

func (c *comparison) reportUnmatched(d *desiredNode) {
	switch {
	case d.match != nil:
	case !c.rules.Kinds[d.Kind].Creatable && !c.Offline:
		c.failf(schema.CodeImpossible, d.Pos, "no live %s matches %s, and orgtree cannot create one; give its id or moved_from, or remove it", d.Kind.Noun(), d.path)
	case d.MovedFrom != "":
		c.Report(schema.CodeStaleMovedFrom.Warning(d.Pos, "%s %s will be created: moved_from finds no %s to move at %s", d.Kind.Noun(), d.path, d.Kind.Noun(), d.MovedFrom))
	}
}

func (c *comparison) checkMatches() {
	for _, d := range c.desired.all[1:] {
		l := d.match
		switch {
		case l == nil:
		case l.Foreign:
			c.failf(schema.CodeAmbiguous, d.Pos, "%s %s is %s, which orgtree cannot manage; remove it from the tree", d.Kind.Noun(), d.path, l.path)
		case l.ignored:
			c.failf(schema.CodeAmbiguous, d.Pos, "%s %s lives at %s, which ignore.paths covers; narrow the pattern or stop listing it", d.Kind.Noun(), d.path, l.path)
		case l.Name != d.Name && c.rules.Kinds[d.Kind].NameIsIdentity:
			c.failf(schema.CodeAmbiguous, d.Pos, "%s %s is called %q and cannot be renamed to %q; restore its name", d.Kind.Noun(), l.ID, l.Name, d.Name)
		}
	}
}
