package schema

import (
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/suggest"
)

const userFolderName = "~"

// A section is a key that lists children of one kind.
type section struct {
	key  string
	kind Kind
}

// sections are in the order that [Marshal] writes them.
var sections = []section{{"team_folders", TeamFolder}, {"clusters", Cluster}, {"assets", Asset}, {"folders", Folder}}

// Section returns the key that lists objects of the kind in a tree file, or
// nothing if no key does.
func (k Kind) Section() string {
	for _, s := range sections {
		if s.kind == k {
			return s.key
		}
	}
	return ""
}

func sectionKind(key string) (Kind, bool) {
	for _, s := range sections {
		if s.key == key {
			return s.kind, true
		}
	}
	return "", false
}

// withArticle returns "a folder" or "an asset".
func (k Kind) withArticle() string {
	if k == Asset || k == Organization {
		return "an " + k.Noun()
	}
	return "a " + k.Noun()
}

// inProject reports whether the root is a location in a project, whose own
// grants are out of reach, rather than an organization. Services with user
// folders are laid out that way.
func (r *Rules) inProject() bool {
	_, ok := r.Kinds[UserFolder]
	return ok
}

// holder returns the kind of object that really holds a child listed under parent.
// That is parent, except that top-level folders and assets of a project are in the
// actor's user folder.
func (r *Rules) holder(parent, child Kind) Kind {
	if parent == Organization && child != TeamFolder && r.inProject() {
		return UserFolder
	}
	return parent
}

// hasKey reports whether the service has a use for a key of the JSON Schema
// in the body of an object of the given kind.
func (r *Rules) hasKey(kind Kind, key string) bool {
	if child, ok := sectionKind(key); ok {
		return slices.Contains(r.Kinds[child].Parents, r.holder(kind, child))
	}
	switch key {
	case "project", "location":
		return r.inProject()
	case "organization":
		return !r.inProject()
	case "networks", "max_allowlist":
		return r.Settings != nil
	case "grants":
		return kind != Organization || !r.inProject()
	}
	return r.Settings != nil || !slices.ContainsFunc(settingKeys, func(s settingKey) bool { return s.key == key })
}

// knownFields checks the body of an object of the given kind. It reports each field
// whose key does not belong there or whose value has the wrong shape, and returns the
// others.
func (l *loader) knownFields(body field, kind Kind) []field {
	return slices.DeleteFunc(body.entries(), func(f field) bool {
		switch {
		case l.stopped, body.Value == body.file.Root && strings.HasPrefix(f.Name(), "x-"):
		case f.shape == nil:
			l.errorf(f.pos(), "unknown key %q; %s", f.Name(), l.keyHint(f.Name(), body, kind))
		case !l.rules.hasKey(kind, f.Name()):
			l.errorf(f.pos(), "backend %s has no %q %s; remove it", l.rules.Backend, f.Name(), placeOf(kind))
		default:
			return !l.fits(f)
		}
		return true
	})
}

func placeOf(kind Kind) string {
	if kind == Organization {
		return "at the top level"
	}
	return "in " + kind.withArticle()
}

func (l *loader) keyHint(key string, body field, kind Kind) string {
	known := slices.DeleteFunc(slices.Sorted(maps.Keys(body.shape.Properties)), func(key string) bool {
		return !l.rules.hasKey(kind, key)
	})
	hint := "the keys here are " + phrase.List(known, "and")
	_, isRole := l.roles[spelling.Role(key)]
	switch {
	case isRole && slices.Contains(known, "grants"):
		return `a role belongs under "grants"`
	case key == "rules" && kind.IsLeaf():
		return "write them on the folder that holds it"
	case body.shape != treeShape() && treeShape().Properties[key] != nil:
		return "it belongs at the top level of the root file"
	case kind != Organization && !kind.IsLeaf() && key != strings.ToLower(key):
		hint = `if it is a folder, put it under "folders"`
	}
	return suggest.Or(key, slices.Values(known), hint)
}
