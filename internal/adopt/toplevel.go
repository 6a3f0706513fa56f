package adopt

import (
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

// editIgnore keeps objects ignored whose ancestor was moved or renamed by hand. If Old
// became New, the pattern Old/Scratch no longer fits, so New/Scratch is added.
func (u *updater) editIgnore(top entry) {
	ignore := schema.Ignore{Paths: slices.Clone(u.tree.Ignore.Paths)}
	for _, o := range u.diff.Objects {
		if !o.Ignored || o.Before.Parent.Ignored || ignore.Matches(o.Before.Path, false) {
			continue
		}
		pattern := u.patternFor(o)
		ignore.Paths = append(ignore.Paths, pattern)
		paths := ownEntry(u.files.field(top, "ignore").Open(yaml.MappingNode), "paths", strings.Compare)
		paths.Open(yaml.SequenceNode).Insert(yamlfile.NewElement(pattern), strings.Compare)
	}
}

// patternFor returns a pattern for the live path of o. It prefers to adapt the one
// that covered o, as in New/tmp-* for Old/tmp-*, and otherwise gives the exact path.
func (u *updater) patternFor(o *diff.Object) string {
	for parent := o.Before.Parent; parent != u.root; parent = parent.Before.Parent {
		if parent.Desired == nil {
			continue
		}
		for _, old := range u.tree.Ignore.Paths {
			rest, ok := strings.CutPrefix(old, literalPattern(parent.After.Path)+"/")
			moved := schema.Ignore{Paths: []string{literalPattern(parent.Before.Path) + "/" + rest}}
			if ok && moved.Matches(o.Before.Path, false) && !u.coversListed(moved, parent) {
				return moved.Paths[0]
			}
		}
	}
	return literalPattern(o.Before.Path)
}

func (u *updater) coversListed(ignore schema.Ignore, parent *diff.Object) bool {
	return slices.ContainsFunc(u.children[parent], func(o *diff.Object) bool {
		return ignore.Matches(o.Before.Path, true) || u.coversListed(ignore, o)
	})
}

var patternEscaper = strings.NewReplacer(`*`, `\*`, `?`, `\?`, `[`, `\[`, `]`, `\]`, `{`, `\{`, `}`, `\}`)

func literalPattern(path schema.Path) string {
	return patternEscaper.Replace(spelling.Path(string(path)))
}

// editDestroy withdraws the lines for objects that are still live, since a
// tree that describes live deletes nothing.
func (u *updater) editDestroy(top entry) {
	for _, o := range u.diff.Objects {
		i := slices.IndexFunc(u.tree.Destroy, func(d schema.Doomed) bool { return o.Live != nil && d.ID == o.Live.ID })
		if i < 0 {
			continue
		}
		lines := u.files.field(top, "destroy").Open(yaml.MappingNode)
		line := lines.Own(lines.Find(u.tree.Destroy[i].Name))
		ids := line.Open(yaml.SequenceNode)
		for _, id := range ids.Items() {
			if strings.EqualFold(yamlfile.Trim(id.Key()), o.Live.ID) {
				ids.Remove(id)
			}
		}
		if len(ids.Items()) == 0 {
			lines.Remove(line)
		}
		u.files.prune(top, "destroy")
	}
}

func (u *updater) editLimits(top entry) {
	have := u.tree.Limits
	need := limitsFor(u.shape(u.root), u.rules, have)
	raise := func(key string, have, need int) {
		if need > have {
			limits := u.files.field(top, "limits").Open(yaml.MappingNode)
			ownEntry(limits, key, strings.Compare).Set(yamlfile.Plain(strconv.Itoa(need)))
		}
	}
	raise("max_allowlist", have.Allowlist, need.Allowlist)
	raise("max_children", have.Children, need.Children)
	raise("max_depth", have.Depth, need.Depth)
	raise("max_folders", have.Folders, need.Folders)
}
