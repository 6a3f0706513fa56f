package schema

import (
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// A place says where the loader is: in which files, how deep, and under how long a
// path.
type place struct {
	files     []string // the root file, then the includes that lead here
	depth     int
	pathBytes int
}

func (l *loader) readChildren(section field, kind Kind, parent *Node, at place) {
	if at.depth++; at.depth > yamlfile.MaxNesting/2 {
		l.stopf(section.pos(), "folders are nested more than %d deep; check for files that include each other", yamlfile.MaxNesting/2)
	}
	for _, f := range section.entries() {
		if l.stopped {
			return
		}
		parent.Children = append(parent.Children, l.readNode(f, kind, at))
	}
}

func (l *loader) readNode(body field, kind Kind, at place) *Node {
	n := &Node{Kind: kind, Name: body.Name(), Pos: body.pos()}
	var fields []field
	if !yamlfile.IsNull(body.Value) && l.fits(body) {
		fields, at.files = l.bodyFields(body, kind, at.files)
	}
	l.readIdentity(n, fields)
	// A long name is repeated in the path of everything under it, so it counts toward
	// the size limit each time.
	at.pathBytes += len(n.Name)
	l.spend(n.Pos, at.pathBytes/yamlfile.ValueBytes)

	l.readSettings(n, fields)
	for _, f := range fields {
		if f.Name() == "grants" {
			n.Grants, n.UnmanagedGrants = l.readGrants(f, kind), isUnmanaged(f)
		} else if f.Name() == "rules" {
			l.readTreeRules(f, n)
		} else if child, ok := sectionKind(f.Name()); ok {
			inside := at
			inside.files = at.files[:slices.Index(at.files, f.file.path)+1]
			l.readChildren(f, child, n, inside)
		}
	}
	return n
}

// bodyFields returns the fields of a body, those of its included file among them.
// chain lists the files that are being read, and is returned with the included ones
// added.
func (l *loader) bodyFields(body field, kind Kind, chain []string) ([]field, []string) {
	fields := l.knownFields(body, kind)
	i := slices.IndexFunc(fields, func(f field) bool { return f.Name() == "include" })
	if i < 0 {
		return fields, chain
	}
	file := l.include(fields[i], chain)
	fields = slices.Delete(fields, i, i+1)
	if file == nil {
		return fields, chain
	}
	body.file, body.Value = file, file.Root
	if body.shape.Validate(outline(file.Root)) != nil {
		l.errorf(body.valuePos(), `an included file must hold a folder's body, with keys such as "grants" and "folders"`)
		return fields, chain
	}
	included, chain := l.bodyFields(body, kind, append(slices.Clip(chain), file.path))
	for _, f := range included {
		// Rules add up, so that an included file cannot lift one.
		if i := slices.IndexFunc(fields, func(own field) bool { return own.Name() == f.Name() }); i >= 0 && f.Name() != "rules" {
			l.errorf(fields[i].pos(), "%q is also in the included file, at %s; keep it in one place", f.Name(), f.pos())
		} else {
			fields = append(fields, f)
		}
	}
	return fields, chain
}

func (l *loader) readIdentity(n *Node, fields []field) {
	var name *field
	for _, f := range fields {
		switch f.Name() {
		case "id":
			n.ID = l.readID(f)
		case "name":
			name = &f
		case "moved_from":
			n.MovedFrom = l.readMovedFrom(f, n.Kind)
		}
	}
	switch {
	case name == nil:
	case n.ID == "":
		l.errorf(name.pos(), `"name" needs an "id" beside it; otherwise the key is the name, so remove this line`)
	case yamlfile.IsBare(name.Value):
		l.word(*name)
	default:
		n.Name = name.text()
	}
}

func (l *loader) readID(f field) string {
	id := l.word(f)
	if yamlfile.IsUUID(id) {
		return strings.ToLower(id)
	}
	return id
}

func (l *loader) readMovedFrom(f field, kind Kind) Path {
	if l.rules.Kinds[kind].NameIsIdentity {
		l.errorf(f.pos(), `%ss are found by name wherever they are, and cannot be renamed; remove "moved_from"`, kind.Noun())
		return ""
	}
	names := spelling.Segments(f.text())
	if slices.Contains(names, "") {
		l.errorf(f.pos(), `"moved_from" must be a path from the root, such as Payments/Prod`)
		return ""
	}
	var path Path
	for _, escaped := range names {
		_, name := Path(escaped).Split()
		path = path.Child(name)
	}
	return path
}
