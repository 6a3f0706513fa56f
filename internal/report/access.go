package report

import (
	"io"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/schema"
)

// AccessJSON writes the answer to a question about access.
func AccessJSON(w io.Writer, view *access.View, rows []access.Row) error {
	return planfile.WriteJSON(w, struct {
		FormatVersion int          `json:"format_version"`
		Live          bool         `json:"live"`
		Warnings      []string     `json:"warnings"`
		Access        []access.Row `json:"access"`
	}{planfile.FormatVersion, view.Live, planfile.OrEmpty(view.Warnings), rows})
}

// AccessOn lists, for each object, who holds which role and why.
func (t Terminal) AccessOn(view *access.View, rows []access.Row) {
	for _, group := range groupBy(rows, func(row access.Row) diff.Ref { return row.Ref }) {
		t.linef(bold, "%s", group[0].Describe())
		holders := mapped(group, func(row access.Row) string { return withSize(row.Principal, view.Members(row.Principal)) })
		roles := mapped(group, func(row access.Row) string { return roleText(row.Right) })
		holderWidth, roleWidth := widest(holders), widest(roles)
		for i, row := range group {
			why := "through " + place(row.Through)
			if row.Through == row.Path {
				why = "granted here"
			}
			t.linef(plain, "  %-*s  %-*s  %s", holderWidth, holders[i], roleWidth, roles[i], why)
		}
	}
	t.accessFooter(view, len(rows))
}

// AccessOf lists, for each grant, the objects that it reaches.
func (t Terminal) AccessOf(view *access.View, rows []access.Row) {
	type grant struct {
		diff.Right
		through schema.Path
	}
	for _, group := range groupBy(rows, func(row access.Row) grant { return grant{row.Right, row.Through} }) {
		first := group[0]
		t.linef(bold, "%s, granted to %s on %s", roleText(first.Right), first.Principal, place(first.Through))
		for _, row := range group {
			t.linef(plain, "  %s", row.Describe())
		}
	}
	t.accessFooter(view, len(rows))
}

// AccessTree draws the tree with the grants made on each object.
func (t Terminal) AccessTree(view *access.View) {
	t.linef(bold, "(root)")
	t.branch(view, view.Root, "")
	t.accessFooter(view, 1)
}

func (t Terminal) branch(view *access.View, n *schema.Node, indent string) {
	stem := "    "
	if len(n.Children) > 0 {
		stem = "│   "
	}
	role := func(g schema.Grant) string { return roleText(diff.Right{Role: g.Role, Condition: g.Condition}) }
	for _, grants := range groupBy(n.Grants, role) {
		holders := mapped(grants, func(g schema.Grant) string { return withSize(g.Principal, view.Members(g.Principal)) })
		t.linef(plain, "%s%s%s: %s", indent, stem, role(grants[0]), strings.Join(holders, ", "))
	}
	for i, child := range n.Children {
		fork, below := "├── ", "│   "
		if i == len(n.Children)-1 {
			fork, below = "└── ", "    "
		}
		name := child.Name
		if !child.Kind.IsLeaf() {
			name += "/"
		}
		t.linef(bold, "%s%s%s", indent, fork, name)
		t.branch(view, child, indent+below)
	}
}

func (t Terminal) accessFooter(view *access.View, rows int) {
	if rows == 0 {
		t.Line("No grant matches.")
	}
	t.Line("")
	t.section(yellow, "Warnings", view.Warnings)
	source := "As the file has it; group members are not known. "
	if view.Live {
		source = "As it is live. "
	}
	t.linef(faint, "%s%s", source, view.Rules.AccessNote)
}
