package report

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/schema"
)

// AccessJSON writes the answer to a question about access.
func AccessJSON(w io.Writer, answer *access.Answer) error {
	return planfile.WriteJSON(w, struct {
		FormatVersion int                `json:"format_version"`
		Live          bool               `json:"live"`
		Warnings      []string           `json:"warnings"`
		Access        []access.Row       `json:"access"`
		People        []access.PersonRow `json:"people"`
	}{planfile.FormatVersion, answer.Live, planfile.OrEmpty(answer.Warnings), answer.Rows, planfile.OrEmpty(slices.Collect(answer.ByPerson()))})
}

// AccessOn lists, for each object, the people who hold a role on it and how each
// gets there. Those who can only reach it indirectly come last.
func (t Terminal) AccessOn(answer *access.Answer) {
	for _, rows := range groupBy(slices.Collect(answer.ByPerson()), func(row access.PersonRow) diff.Ref { return row.Ref }) {
		t.linef(bold, "%s", diff.Ref(rows[0].Ref).Describe())
		slices.SortStableFunc(rows, func(a, b access.PersonRow) int {
			// Only a domain or the public has an audience, and they come first.
			return cmp.Or(cmp.Compare(audience(b.Person), audience(a.Person)), cmp.Compare(a.Person, b.Person))
		})
		personWidth := widest(mapped(rows, func(row access.PersonRow) string { return string(row.Person) }))
		roleWidth := widest(mapped(rows, func(row access.PersonRow) string { return roleText(row.Right) }))
		for _, indirect := range []bool{false, true} {
			for _, row := range rows {
				if row.Indirect == indirect {
					t.linef(plain, "  %-*s  %-*s  %s%s", personWidth, row.Person, roleWidth, roleText(row.Right), way(row), accessMarks(answer.Rules, row.Row))
				}
			}
		}
	}
	t.accessFooter(answer.View, answer.Warnings, len(answer.Rows))
}

// way says how a role arrives, as in "through Payments, as a member of group:Support".
func way(row access.PersonRow) string {
	text := "through " + place(row.Through)
	if row.Through == row.Path {
		text = "granted here"
	}
	if row.Via != "" {
		text += ", as a member of " + string(row.Via)
	}
	return text
}

func accessMarks(rules *schema.Rules, row access.Row) (marks string) {
	marks = untilMark(row.Until)
	if wide := audience(row.Principal); wide != "" {
		marks += "  [" + strings.ToUpper(wide) + "]"
	}
	if row.Indirect {
		marks += "  [" + indirectText(rules.Role(row.Role)) + "]"
	}
	return marks
}

func untilMark(until schema.Until) string {
	if until == "" {
		return ""
	}
	return " (until " + string(until) + ")"
}

// AccessOf lists, for each grant, the objects that it reaches.
func (t Terminal) AccessOf(answer *access.Answer) {
	type grant struct {
		diff.Right
		through schema.Path
	}
	for _, rows := range groupBy(answer.Rows, func(row access.Row) grant { return grant{row.Right, row.Through} }) {
		first := rows[0]
		t.linef(bold, "%s, granted to %s on %s", roleText(first.Right), first.Principal, place(first.Through))
		for _, row := range rows {
			t.linef(plain, "  %s%s", diff.Ref(row.Ref).Describe(), accessMarks(answer.Rules, row))
		}
	}
	t.accessFooter(answer.View, answer.Warnings, len(answer.Rows))
}

// AccessTree draws the tree with the grants made on each object.
func (t Terminal) AccessTree(view *access.View) {
	t.linef(bold, "(root)")
	t.branch(view, view.Root, "")
	t.accessFooter(view, view.Warnings, 1)
}

func (t Terminal) branch(view *access.View, n *schema.Node, indent string) {
	stem := "    "
	if len(n.Children) > 0 {
		stem = "│   "
	}
	role := func(g schema.Grant) string { return roleText(diff.Right{Role: g.Role, Condition: g.Condition}) }
	for _, grants := range groupBy(n.Grants, role) {
		holders := mapped(grants, func(g schema.Grant) string {
			return withSize(g.Principal, view.Members(g.Principal)) + untilMark(g.Until)
		})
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
		} else if child.Type != "" {
			name += " (" + child.Type + ")"
		}
		t.linef(bold, "%s%s%s", indent, fork, name)
		t.branch(view, child, indent+below)
	}
}

func (t Terminal) accessFooter(view *access.View, warnings []string, rows int) {
	if rows == 0 {
		t.Line("No grant matches.")
	}
	t.Line("")
	t.section(yellow, "Warnings", warnings)
	source := "As the file has it; group members are not known. "
	if view.Live {
		source = "As it is live. "
	}
	t.linef(faint, "%s%s", source, view.Rules.AccessNote)
}
