package schema

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

const formatVersion = 1

// readTree reads the top level of the root file, and through it all the rest.
func (l *loader) readTree(services []*Rules) {
	top := field{yamlfile.Entry{Key: l.root.Root, Value: l.root.Root}, l.root, treeShape()}
	l.tree.Root.Pos = top.pos()
	if top.Value.Kind != yaml.MappingNode {
		l.errorf(top.pos(), "a tree file must be %s", top.shape.Title)
		return
	}
	if !l.readVersion(top) || !l.readBackend(top, services) || !l.spend(top.pos(), l.root.Values) {
		return
	}
	for _, f := range top.entries() {
		l.tree.KeyPositions[f.Name()] = f.pos()
	}
	fields := l.knownFields(top, Organization)
	if i := slices.IndexFunc(fields, func(f field) bool { return f.Name() == "teams" }); i >= 0 {
		l.tree.Teams = l.teams.readSection(l, fields[i])
	}
	if i := slices.IndexFunc(fields, func(f field) bool { return f.Name() == "networks" }); i >= 0 {
		l.tree.Networks = l.networks.readSection(l, fields[i])
	}
	for _, f := range fields {
		l.readTopField(f)
	}
	l.checkRequiredKeys()
	l.checkNotTruncated(fields)
}

// readVersion reports whether this release can judge the rest of the file.
func (l *loader) readVersion(top field) bool {
	e, ok := yamlfile.Find(top.Value, "version")
	if !ok {
		l.errorf(top.pos(), `"version" is missing; start the file with "version: %d"`, formatVersion)
	} else if version, _ := parseNumber(yamlfile.Text(e.Value)); version > formatVersion {
		l.errorf(l.root.at(e.Value), "the file has version %d, and this orgtree reads version %d; upgrade orgtree", version, formatVersion)
		return false
	}
	return true
}

func (l *loader) readBackend(top field, services []*Rules) bool {
	e, found := yamlfile.Find(top.Value, "backend")
	var names []string
	for _, rules := range services {
		if found && strings.EqualFold(rules.Backend, yamlfile.Trim(yamlfile.Text(e.Value))) {
			l.rules, l.tree.Rules, l.tree.Limits = rules, rules, rules.Limits
			l.roles = indexRoles(rules.Roles)
			return true
		}
		names = append(names, rules.Backend)
	}
	if !found {
		l.errorf(top.pos(), `"backend" is missing; add it, with the value %s`, phrase.List(names, "or"))
		return false
	}
	typed := yamlfile.Text(e.Value)
	l.errorf(l.root.at(e.Value), "unknown backend %q; %s", typed, suggest.Or(typed, slices.Values(names), "use "+phrase.List(names, "or")))
	return false
}

func (l *loader) readTopField(f field) {
	switch t := l.tree; f.Name() {
	case "organization":
		t.Organization = l.word(f)
	case "project":
		t.Project = l.word(f)
	case "location":
		t.Location = l.readLocation(f)
	case "actor":
		t.Actor = l.readActor(f)
	case "grants":
		t.ManagesRootGrants = !isUnmanaged(f)
		t.Root.Grants = l.readGrants(f, Organization)
	case "rules":
		l.readTreeRules(f, t.Root)
	case "ignore":
		l.readIgnore(f)
	case "destroy":
		l.readDestroy(f)
	case "limits":
		for _, limit := range l.knownFields(f, Organization) {
			*t.Limits.byKey()[limit.Name()] = limit.number()
		}
	default:
		if kind, ok := sectionKind(f.Name()); ok {
			parent, at := t.Root, place{files: []string{l.root.path}}
			if l.rules.holder(Organization, kind) == UserFolder {
				parent = l.userFolder(f.pos())
			}
			l.readChildren(f, kind, parent, at)
		}
	}
}

func (l *Limits) byKey() map[string]*int {
	return map[string]*int{"max_depth": &l.Depth, "max_folders": &l.Folders, "max_children": &l.Children, "max_removals": &l.Removals, "max_allowlist": &l.Allowlist}
}

// word returns the value of f without the spaces round it, and reports an empty one.
func (l *loader) word(f field) string {
	word := yamlfile.Trim(f.text())
	if word == "" {
		l.errorf(f.pos(), "%q is empty; give it a value, or remove it", f.Name())
	}
	return word
}

func (l *loader) readLocation(f field) string {
	location := l.word(f)
	if location != "" && l.rules.CheckLocation != nil {
		if err := l.rules.CheckLocation(location); err != nil {
			l.errorf(f.valuePos(), "%v", err)
		}
	}
	return location
}

func (l *loader) userFolder(pos Position) *Node {
	root := l.tree.Root
	if i := slices.IndexFunc(root.Children, func(n *Node) bool { return n.Kind == UserFolder }); i >= 0 {
		return root.Children[i]
	}
	if _, ok := l.tree.KeyPositions["actor"]; !ok {
		l.errorf(pos, `top-level folders and assets are those of the actor's own user folder; add "actor", or move them into "team_folders"`)
	}
	folder := &Node{Kind: UserFolder, Name: userFolderName, Pos: pos}
	root.Children = append(root.Children, folder)
	return folder
}

func (l *loader) readIgnore(section field) {
	ignore := &l.tree.Ignore
	ignore.Positions = map[string]Position{}
	for _, f := range l.knownFields(section, Organization) {
		for _, item := range yamlfile.Items(f.Value) {
			if f.Name() == "paths" {
				l.readGlob(yamlfile.Text(item), f.file.at(item))
				continue
			}
			if f.Name() == "roles" {
				l.readIgnoredRole(yamlfile.Trim(yamlfile.Text(item)), f.file.at(item))
				continue
			}
			for _, pattern := range l.expandPatterns(f.file, item) {
				ignore.Positions[string(pattern)] = f.file.at(item)
				if pattern.IsPlain() {
					ignore.Principals = append(ignore.Principals, Principal(pattern))
				} else {
					ignore.Patterns = append(ignore.Patterns, pattern)
				}
			}
		}
	}
	ignore.Principals, ignore.Patterns = sortedSet(ignore.Principals), sortedSet(ignore.Patterns)
}

func (l *loader) readGlob(typed string, pos Position) {
	pattern := strings.Join(spelling.Segments(typed), "/")
	// Matching tries every combination of the choices in braces.
	combinations := 1
	for _, choices := range strings.Split(pattern, "{")[1:] {
		combinations = min(combinations*(1+strings.Count(choices, ",")), maxPatterns+1)
	}
	switch l.patterns += combinations; {
	case l.patterns > maxPatterns:
		l.stopf(pos, "there are more than %d patterns, counting each choice in braces; cover more with * or **", maxPatterns)
	case pattern == "" || !doublestar.ValidatePattern(pattern):
		l.errorf(pos, `%q is not a valid pattern; write one like Experiments/**, with "\" before a [ or { that is part of a name`, typed)
	default:
		l.tree.Ignore.Paths = append(l.tree.Ignore.Paths, pattern)
		l.tree.Ignore.Positions[pattern] = pos
	}
}

func (l *loader) readDestroy(destroy field) {
	for _, f := range destroy.entries() {
		if !l.fits(f) {
			continue
		}
		for _, item := range yamlfile.Items(f.Value) {
			id := l.readID(field{yamlfile.Entry{Key: f.Key, Value: item}, f.file, f.shape})
			l.tree.Destroy = append(l.tree.Destroy, Doomed{f.Name(), id, f.pos()})
		}
	}
	slices.SortFunc(l.tree.Destroy, compareDoomed)
}

func compareDoomed(a, b Doomed) int {
	return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID))
}

func (l *loader) checkRequiredKeys() {
	has := func(key string) bool {
		_, ok := l.tree.KeyPositions[key]
		return ok
	}
	for _, key := range []string{"project", "location"} {
		if l.rules.inProject() && !has(key) {
			l.errorf(l.tree.KeyPositions["backend"], "backend %s needs %q; add it at the top level", l.rules.Backend, key)
		}
	}
	// If there is another mistake, it may be one of these keys misspelt, and this
	// message would mislead.
	if len(l.mistakes) == 0 && !has("folders") && !has("clusters") && !has("team_folders") {
		key := "folders"
		if l.rules.inProject() {
			key = "team_folders"
		}
		l.errorf(l.tree.Root.Pos, `the file lists nothing, as if it were cut short; add %q, or "%[1]s: {}" if there are none`, key)
	}
}

// checkNotTruncated refuses a file that breaks off at its first section, which
// would otherwise delete every folder.
func (l *loader) checkNotTruncated(top []field) {
	var bare []field
	for _, f := range top {
		if _, ok := sectionKind(f.Name()); !ok {
			continue
		}
		if len(yamlfile.Entries(f.Value)) > 0 {
			return
		}
		if yamlfile.IsNull(f.Value) {
			bare = append(bare, f)
		}
	}
	for _, f := range bare {
		l.errorf(f.pos(), `%q has nothing under it, as if the file were cut short; write "%[1]s: {}" if there are none`, f.Name())
	}
}

func sortedSet[T cmp.Ordered](values []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}
