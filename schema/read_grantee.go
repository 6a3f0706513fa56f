package schema

import (
	"slices"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// readGrantee returns the grants, still without their role, that one item in a
// role's list stands for: a principal, a team, or {who: ..., until: ...}.
func (l *loader) readGrantee(role field, item *yaml.Node) []Grant {
	who, until := []*yaml.Node{item}, Until("")
	if yamlfile.Resolve(item).Kind == yaml.MappingNode {
		who, until = l.readDatedGrantee(role, item)
	}
	var grants []Grant
	for _, name := range who {
		for _, principal := range l.expand(role.file, name) {
			grants = append(grants, Grant{Principal: principal, Until: until, Pos: role.file.at(name)})
		}
	}
	return grants
}

func (l *loader) readDatedGrantee(role field, item *yaml.Node) (who []*yaml.Node, until Until) {
	body := field{yamlfile.Entry{Key: role.Key, Value: item}, role.file, role.shape.Then.Ref}
	if !slices.ContainsFunc(body.entries(), func(f field) bool { return f.shape != nil }) {
		// Most likely "group: NAME", which the space turns into a mapping.
		l.reportShape(role)
		return nil, ""
	}
	fields := l.knownFields(body, Folder)
	if len(fields) == 1 && len(body.entries()) == 1 {
		l.errorf(body.valuePos(), `a grant that ends needs both "who" and "until", as in {who: ann@example.com, until: 2027-01-15}`)
	}
	for _, f := range fields {
		if f.Name() == "who" {
			who = yamlfile.Items(f.Value)
			continue
		}
		var ok bool
		if until, ok = parseUntil(yamlfile.Trim(f.text())); !ok {
			l.errorf(f.valuePos(), "%q is not %s", f.text(), f.shape.Title)
		}
	}
	return who, until
}

// longestOfEach sorts grants. Of several that give one principal the same role,
// it keeps the one that lasts longest.
func longestOfEach(grants []Grant) []Grant {
	slices.SortStableFunc(grants, func(a, b Grant) int {
		if order := compareGrants(a, b); order != 0 {
			return order
		}
		return b.Until.Compare(a.Until)
	})
	return slices.CompactFunc(grants, func(a, b Grant) bool { return compareGrants(a, b) == 0 })
}
