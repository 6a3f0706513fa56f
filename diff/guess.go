package diff

import (
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// guess applies rule 5: among the live objects that the tree no longer lists,
// a node is the one with its name, or else with mostly its contents. It
// reports whether it matched anything; when it no longer can, it warns of the
// guesses that it would not make.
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
		if best := strongest(candidates); len(best) == 1 && len(options[best[0].desired]) == 1 && pool.isSafe(best[0]) {
			sure[l] = best[0]
		}
	}
	for _, d := range unmatched {
		switch {
		case len(options[d]) == 0:
		case len(sure) == 0:
			c.warnAmbiguous(d, options[d])
		case sure[options[d][0].live].desired == d && !underAny(options[d][0].live, sure):
			c.claim(d, options[d][0].live, options[d][0].reason())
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

func (c *comparison) warnAmbiguous(d *desiredNode, options []candidate) {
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

// names are those that d may have live. The one in moved_from finds it even if
// an interrupted apply has moved its old parent and left no trail.
func (d *desiredNode) names() []string {
	if _, former := d.MovedFrom.Split(); former != "" && former != d.Name {
		return []string{d.Name, former}
	}
	return []string{d.Name}
}

func (m candidate) sameContents() bool {
	return 2*m.shared > len(m.live.children) && 2*m.shared >= len(m.desired.children)
}

func (m candidate) reason() string {
	if m.sameName() {
		return "matched by name"
	}
	return "matched by contents"
}

// strength ranks a name above contents, and both above either.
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
	// contenders counts, by name, the desired folders that are new, or may have
	// been new until an interrupted apply created them.
	contenders map[string]int
}

func (c *comparison) newGuessPool() guessPool {
	pool := guessPool{map[key][]*liveNode{}, map[content][]*liveNode{}, map[string]int{}}
	for _, d := range c.desired.all {
		if d.Kind == schema.Folder && (d.match == nil || (d.ID == "" || d.ID != d.match.ID) && !d.match.holdsUnlisted()) {
			for _, name := range d.names() {
				pool.contenders[name]++
			}
		}
	}
	for _, l := range c.live.all {
		kind := c.rules.Kinds[l.Kind]
		if l.match != nil || l.ignored || l.doomed || !kind.Movable || kind.NameIsIdentity || c.isForeign(l) {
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

// isSafe asks for more than a coincidence of names before a guess takes unlisted
// objects along, and so changes who can reach them. It also keeps a re-run from
// making a guess that the interrupted run declined.
func (pool guessPool) isSafe(m candidate) bool {
	if !m.live.holdsUnlisted() || m.sameName() && pool.contenders[m.live.Name] == 1 {
		return true
	}
	return m.sameContents() && slices.ContainsFunc(m.live.children, func(child *liveNode) bool {
		return child.match != nil && child.match.parent == m.desired
	})
}

func (l *liveNode) holdsUnlisted() bool {
	return slices.ContainsFunc(l.children, func(child *liveNode) bool {
		return child.match == nil && !child.doomed && (child.ignored || child.Kind.IsLeaf() || child.holdsUnlisted())
	})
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
