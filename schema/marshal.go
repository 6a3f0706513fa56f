package schema

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// Marshal writes tree as one tidy, sorted file that needs no other. Loading the file
// gives the same tree back, except for positions and order.
func Marshal(tree *Tree) ([]byte, error) {
	if tree.Rules == nil || tree.Root == nil {
		return nil, errors.New("cannot write a tree that lacks its rules or its root")
	}
	for path, n := range tree.Root.All() {
		if !utf8.ValidString(n.Name) {
			return nil, fmt.Errorf("cannot write %q: its name is not valid UTF-8", path)
		}
	}
	top := yamlfile.Mapping(0)
	add(top, "version", numberNode(formatVersion))
	addText(top, "backend", tree.Rules.Backend)
	addText(top, "organization", tree.Organization)
	addText(top, "project", tree.Project)
	addText(top, "location", tree.Location)
	addText(top, "actor", string(tree.Actor))
	addFilled(top, "limits", limitsNode(tree))
	addFilled(top, "teams", listsNode(tree.Teams))
	addFilled(top, "networks", networksNode(tree.Networks))
	addFilled(top, "rules", treeRulesNode(tree.Root.TreeRules))
	if tree.ManagesRootGrants {
		add(top, "grants", grantsNode(tree.Root.Grants))
	}
	addTopSections(top, tree)
	addFilled(top, "ignore", ignoreNode(tree.Ignore))
	addFilled(top, "destroy", destroyNode(tree.Destroy))
	return yamlfile.Format(top), nil
}

func add(mapping *yaml.Node, key string, value *yaml.Node) {
	if value != nil {
		yamlfile.Add(mapping, key, value)
	}
}

func addText(mapping *yaml.Node, key, text string) {
	add(mapping, key, unlessEmpty(text, yamlfile.String))
}

func addFilled(mapping *yaml.Node, key string, collection *yaml.Node) {
	if len(collection.Content) > 0 {
		yamlfile.Add(mapping, key, collection)
	}
}

func unlessEmpty(text string, scalar func(string) *yaml.Node) *yaml.Node {
	if text == "" {
		return nil
	}
	return scalar(text)
}

func numberNode(n int) *yaml.Node { return yamlfile.Plain(cmp.Or(numberText(n), "0")) }

// addTopSections writes the root's children, and those of the user folder as
// if they were the root's. A section that must be there is written even if empty.
func addTopSections(top *yaml.Node, tree *Tree) {
	children := tree.Root.Children
	required := Folder
	if i := slices.IndexFunc(children, func(n *Node) bool { return n.Kind == UserFolder }); i >= 0 {
		children = slices.Concat(children, children[i].Children)
	} else if tree.Rules.inProject() {
		required = TeamFolder
	}
	for _, s := range sections {
		if section := sectionNode(children, s.kind); s.kind == required || len(section.Content) > 0 {
			add(top, s.key, section)
		}
	}
}

func sectionNode(children []*Node, kind Kind) *yaml.Node {
	nodes := slices.DeleteFunc(slices.Clone(children), func(n *Node) bool { return n.Kind != kind })
	slices.SortStableFunc(nodes, compareNodes)
	section := yamlfile.Mapping(0)
	keys, taken := make([]string, len(nodes)), yamlfile.Keys{}
	// Only a node with an id can have a key other than its name, so the others choose first.
	for _, pinned := range []bool{false, true} {
		for i, n := range nodes {
			if (n.ID != "") == pinned {
				keys[i] = taken.Claim(n.Name)
			}
		}
	}
	for i, n := range nodes {
		add(section, keys[i], bodyNode(n, keys[i]))
	}
	return section
}

func bodyNode(n *Node, key string) *yaml.Node {
	body := yamlfile.Mapping(0)
	addText(body, "id", n.ID)
	if key != n.Name {
		add(body, "name", yamlfile.String(n.Name))
	}
	addText(body, "moved_from", spelling.Path(string(n.MovedFrom)))
	for _, s := range settingKeys {
		add(body, s.key, s.write(&n.Settings))
	}
	addFilled(body, "rules", treeRulesNode(n.TreeRules))
	if n.UnmanagedGrants {
		addText(body, "grants", unmanaged)
	} else {
		addFilled(body, "grants", grantsNode(n.Grants))
	}
	for _, s := range sections {
		addFilled(body, s.key, sectionNode(n.Children, s.kind))
	}
	switch {
	case len(body.Content) == 0:
		return yamlfile.Plain("")
	case len(body.Content) == 2 && n.ID != "" && n.Kind.IsLeaf():
		body.Style = yaml.FlowStyle
	}
	return body
}

func grantsNode(grants []Grant) *yaml.Node {
	byRole := map[string][]Grant{}
	for _, g := range longestOfEach(slices.Clone(grants)) {
		byRole[g.Role] = append(byRole[g.Role], g)
	}
	mapping := yamlfile.Mapping(0)
	for _, role := range slices.Sorted(maps.Keys(byRole)) {
		add(mapping, role, granteesNode(byRole[role]))
	}
	return mapping
}

func listsNode(lists map[string][]Principal) *yaml.Node {
	mapping := yamlfile.Mapping(0)
	for _, key := range slices.Sorted(maps.Keys(lists)) {
		add(mapping, key, yamlfile.List(sortedSet(lists[key])))
	}
	return mapping
}

func networksNode(networks map[string]Allowlist) *yaml.Node {
	mapping := yamlfile.Mapping(0)
	for _, name := range slices.Sorted(maps.Keys(networks)) {
		add(mapping, name, entriesNode(networks[name]))
	}
	return mapping
}

func limitsNode(tree *Tree) *yaml.Node {
	mapping := yamlfile.Mapping(yaml.FlowStyle)
	limits, defaults := tree.Limits.byKey(), tree.Rules.Limits.byKey()
	for _, key := range slices.Sorted(maps.Keys(limits)) {
		if *limits[key] != *defaults[key] {
			add(mapping, key, numberNode(*limits[key]))
		}
	}
	return mapping
}

func ignoreNode(ignore Ignore) *yaml.Node {
	mapping := yamlfile.Mapping(0)
	addFilled(mapping, "paths", yamlfile.List(ignore.Paths))
	addFilled(mapping, "principals", yamlfile.List(ignore.AllPrincipals()))
	addFilled(mapping, "roles", yamlfile.List(sortedSet(ignore.Roles)))
	return mapping
}

func destroyNode(destroy []Doomed) *yaml.Node {
	ids := map[string][]string{}
	for _, doomed := range destroy {
		ids[doomed.Name] = append(ids[doomed.Name], doomed.ID)
	}
	mapping := yamlfile.Mapping(0)
	for _, name := range slices.Sorted(maps.Keys(ids)) {
		value := yamlfile.List(sortedSet(ids[name]))
		if len(value.Content) == 1 {
			value = value.Content[0]
		}
		add(mapping, name, value)
	}
	return mapping
}
