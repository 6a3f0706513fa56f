package diff

import (
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// guess applies rule 5: among the live objects that the tree no longer lists,
// a node is the only one with its name, or else the only one with mostly its
// contents. It reports whether it matched anything. Once there is nothing left
// to match, it warns of each guess that it would not make.
func (c *comparison) guess(nodes []*desiredNode) bool {
	unmatched := slices.DeleteFunc(slices.Clone(nodes), func(d *desiredNode) bool { return d.match != nil })
	if len(unmatched) == 0 {
		return false
	}
	pool := c.newGuessPool()
	options := map[*desiredNode][]candidate{}
	suitors := map[*liveNode][]candidate{}
	for _, d := range unmatched {
		options[d] = strongest(pool.candidates(d))
		for _, option := range options[d] {
			suitors[option.live] = append(suitors[option.live], option)
		}
	}

	sure := map[*liveNode]candidate{}
	for l, candidates := range suitors {
		if best := strongest(candidates); len(best) == 1 && len(options[best[0].desired]) == 1 && c.refused[best[0].pairing()] == "" {
			sure[l] = best[0]
		}
	}
	for _, d := range unmatched {
		switch {
		case len(options[d]) == 0:
		case len(sure) == 0:
			c.warnNotGuessed(d, options[d])
		case sure[options[d][0].live].desired == d && !underAny(options[d][0].live, sure) && !d.mayHaveArrived(sure):
			d.guess = &options[d][0]
			c.claim(d, d.guess.live, d.guess.reason())
		}
	}
	return len(sure) > 0
}

// underAny holds back a guess inside another one: once the outer folder is
// matched, the stronger rules and ignore.paths get their turn at its contents.
func underAny(l *liveNode, guesses map[*liveNode]candidate) bool {
	for l = l.parent; l != nil; l = l.parent {
		if _, ok := guesses[l]; ok {
			return true
		}
	}
	return false
}

// mayHaveArrived holds back the guess for an entry whose moved_from finds nothing,
// if a folder above it has only just been guessed. An interrupted apply may have
// put the object in that folder already, where the next round finds it in place.
func (d *desiredNode) mayHaveArrived(guesses map[*liveNode]candidate) bool {
	for above := d.parent; above != nil && d.MovedFrom != ""; above = above.parent {
		if guesses[above.match].desired == above {
			return true
		}
	}
	return false
}

func (c *comparison) warnNotGuessed(d *desiredNode, options []candidate) {
	if why := c.refused[options[0].pairing()]; why != "" && len(options) == 1 {
		c.Report(schema.CodeNotMatched.Warning(d.Pos, "%s %s is taken to be new, as %s; if it was that %[1]s, add moved_from: %[4]s",
			d.Kind.Noun(), d.path, why, options[0].live.path))
		return
	}
	var paths []string
	for _, option := range options {
		paths = append(paths, string(option.live.path))
	}
	slices.Sort(paths)
	c.Report(schema.CodeNotMatched.Warning(d.Pos, "%s %s is taken to be new, as it is unclear whether it was %s; if it was, add moved_from: %s",
		d.Kind.Noun(), d.path, strings.Join(paths, " or "), paths[0]))
}

// A candidate is a possible match.
type candidate struct {
	desired *desiredNode
	live    *liveNode
	shared  int // children that both have
}

func (m candidate) sameName() bool { return slices.Contains(m.desired.names(), m.live.Name) }

// names returns the names that d may have live: its own, and the one at the end
// of its moved_from. The second helps where an ancestor has been renamed since
// the line was written, so that the path as a whole leads nowhere.
func (d *desiredNode) names() []string {
	if _, former := d.MovedFrom.Split(); former != "" && former != d.Name {
		return []string{d.Name, former}
	}
	return []string{d.Name}
}

// sameContents holds if the shared children are more than half of the live
// object's, and at least half of the entry's.
func (m candidate) sameContents() bool {
	return 2*m.shared > len(m.live.children) && 2*m.shared >= len(m.desired.children)
}

func (m candidate) reason() string {
	if m.sameName() {
		return "matched by name"
	}
	return "matched by contents"
}

// strength is highest for the same name and contents, then for the name alone,
// and then for the contents alone.
func (m candidate) strength() int {
	strength := 0
	if m.sameName() {
		strength += 2
	}
	if m.sameContents() {
		strength++
	}
	return strength
}

func strongest(candidates []candidate) []candidate {
	best := 1
	for _, m := range candidates {
		best = max(best, m.strength())
	}
	return slices.DeleteFunc(slices.Clone(candidates), func(m candidate) bool { return m.strength() < best })
}

// A guessPool holds the live objects that rule 5 may match, by name and by child.
type guessPool struct {
	byName  map[key][]*liveNode
	byChild map[content][]*liveNode
}

func (c *comparison) newGuessPool() guessPool {
	pool := guessPool{map[key][]*liveNode{}, map[content][]*liveNode{}}
	for _, l := range c.live.all {
		kind := c.rules.Kinds[l.Kind]
		if l.match != nil || l.ignored || l.doomed || l.Foreign || !kind.Movable || kind.NameIsIdentity || c.isForeign(l) {
			continue
		}
		pool.byName[key{l.Kind, l.Name}] = append(pool.byName[key{l.Kind, l.Name}], l)
		for _, child := range l.children {
			id := contentOf(child.Node, child.match)
			pool.byChild[id] = append(pool.byChild[id], l)
		}
	}
	return pool
}

// A content identifies a child: by its match if it has one, else by its name.
type content struct {
	match *desiredNode
	name  key
}

func contentOf(child *schema.Node, match *desiredNode) content {
	if match != nil {
		return content{match: match}
	}
	return content{name: key{child.Kind, child.Name}}
}

func (pool guessPool) candidates(d *desiredNode) []candidate {
	shared := map[*liveNode]int{}
	for _, name := range d.names() {
		for _, l := range pool.byName[key{d.Kind, name}] {
			shared[l] = 0
		}
	}
	for _, child := range d.children {
		id := contentOf(child.Node, nil)
		if child.match != nil {
			id = contentOf(child.Node, child)
		}
		for _, l := range pool.byChild[id] {
			shared[l]++
		}
	}
	var candidates []candidate
	for l, count := range shared {
		if l.Kind == d.Kind {
			candidates = append(candidates, candidate{d, l, count})
		}
	}
	return candidates
}

// isForeign reports whether l is inside an unlisted container that is left
// alone with all that it holds, such as another team's folder.
func (c *comparison) isForeign(l *liveNode) bool {
	for l = l.parent; l.match == nil && !l.doomed; l = l.parent {
		if c.rules.Kinds[l.Kind].Unlisted != schema.DeleteOnceEmpty {
			return true
		}
	}
	return false
}
