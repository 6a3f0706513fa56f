package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/schema"
)

// The review of access, as the text and the Markdown both show it. None of it is escaped.

// An accessLine is the access rows that differ only in their object.
type accessLine struct {
	Change diff.Direction
	// Who is the principal, with its size if it is a group of known size.
	Who string
	// Role includes its condition, if any.
	Role string
	// On names the objects, folded by subtree.
	On string
	// Through names the object with the grant, and the end of a gain that has one.
	Through string
	// Emphasis says why the line should stand out, if it should.
	Emphasis string
	// Really says for whom this is a change, unless that is just the principal.
	Really string

	principal                    schema.Principal
	people                       []schema.Principal
	admin, indirect, unknownRole bool
}

// isWide reports whether the line gives access to a whole domain, or to everyone.
func (line accessLine) isWide() bool {
	return line.Change == diff.Gain && access.ClassOf(line.principal) >= access.Domain
}

// foldAccess returns the access changes that a reviewer needs to see: gains
// before losses, and within each those that stand out first. It leaves out
// routine rows, and losses that nobody suffers.
func foldAccess(d *diff.Diff) []accessLine {
	type key struct {
		change   diff.Direction
		right    diff.Right
		through  schema.Path
		indirect bool
		until    schema.Until
	}
	type group struct {
		// felt are the objects on which someone's access changes, and unfelt the others.
		felt, unfelt []diff.Ref
		people       map[schema.Principal]bool
	}
	var keys []key
	groups := map[key]*group{}
	for row, people := range d.Affected() {
		if row.Routine || row.Change == diff.Lose && len(people) == 0 {
			continue
		}
		k := key{row.Change, row.Right, row.Through, row.Indirect, row.Until}
		g := groups[k]
		if g == nil {
			g = &group{people: map[schema.Principal]bool{}}
			keys, groups[k] = append(keys, k), g
		}
		if len(people) == 0 {
			g.unfelt = append(g.unfelt, row.Ref)
		} else {
			g.felt = append(g.felt, row.Ref)
		}
		for _, person := range people {
			g.people[person] = true
		}
	}

	subtrees := newSubtrees(d)
	lines := mapped(keys, func(k key) accessLine {
		g, role := groups[k], d.Desired.Rules.Role(k.right.Role)
		if g.felt == nil {
			g.felt = g.unfelt
		}
		line := accessLine{
			Change: k.change, Who: who(d, k.right.Principal), Role: roleText(k.right), On: subtrees.fold(g.felt), Through: withEnd(place(k.through), k.until),
			principal: k.right.Principal, people: slices.Sorted(maps.Keys(g.people)), admin: role.Admin, indirect: k.indirect, unknownRole: role.Unknown,
		}
		line.Emphasis, line.Really = line.emphasis(role), line.really(d.Accounts[line.principal].Members)
		return line
	})
	slices.SortStableFunc(lines, func(a, b accessLine) int { return cmp.Or(cmp.Compare(a.Change, b.Change), b.weight()-a.weight()) })
	return lines
}

// weight is greater for a line that stands out more.
func (line accessLine) weight() int {
	if line.isWide() {
		return 2
	}
	return min(len(line.Emphasis), 1)
}

func (line accessLine) emphasis(role schema.Role) string {
	var marks []string
	if line.isWide() {
		marks = append(marks, strings.ToUpper(audience(line.principal)))
	}
	switch {
	case line.indirect:
		marks = append(marks, indirectText(role))
	case role.Unknown:
		marks = append(marks, "unknown role")
	case role.Admin && line.Change == diff.Gain:
		marks = append(marks, "admin")
	case slices.Contains(role.Governs, schema.Folder):
		marks = append(marks, "manages folders")
	}
	return strings.Join(marks, "; ")
}

// audience words a domain or the public, and gives nothing for other principals.
func audience(principal schema.Principal) string {
	return map[access.Class]string{access.Domain: "a whole domain", access.Public: "the public"}[access.ClassOf(principal)]
}

func indirectText(role schema.Role) string {
	if role.Admin {
		return "indirect: can grant roles on it"
	}
	return "indirect: can move it"
}

// really names the people who gain or lose by the line, unless that is just its
// principal. If the principal is a group, members is its size.
func (line accessLine) really(members int) string {
	const shown = 5
	named := slices.DeleteFunc(slices.Clone(line.people), func(p schema.Principal) bool { return p == line.principal })
	switch {
	case len(line.people) == 0:
		return "nobody new: held already in another way"
	case len(named) == 0:
		return ""
	case len(named) < len(line.people):
		return "among them " + phrase.Few(shown, named)
	case len(named) < members:
		return "only " + phrase.Few(shown, named)
	}
	return phrase.Few(shown, named)
}

func who(d *diff.Diff, principal schema.Principal) string {
	return withSize(principal, d.Accounts[principal].Members)
}

func withSize(principal schema.Principal, members int) string {
	if members > 0 {
		return fmt.Sprintf("%s (%s)", principal, count(members, "member"))
	}
	return string(principal)
}

func roleText(right diff.Right) string {
	if right.Condition != "" {
		return fmt.Sprintf("%s (if %s)", right.Role, right.Condition)
	}
	return right.Role
}

// accessVerdict sums the lines up in a sentence that counts people.
func accessVerdict(lines []accessLine) string {
	affected := map[diff.Direction]map[schema.Principal]bool{diff.Gain: {}, diff.Lose: {}}
	admins := map[schema.Principal]bool{}
	for _, line := range lines {
		for _, person := range line.people {
			affected[line.Change][person] = true
			if line.Change == diff.Gain && line.admin {
				admins[person] = true
			}
		}
	}
	gain, lose := headcount(affected[diff.Gain]), headcount(affected[diff.Lose])
	gives := "Gives access to " + gain
	if len(admins) > 0 {
		gives += fmt.Sprintf(" (%d as admin)", len(admins))
	}
	switch {
	case gain != "" && lose != "":
		return fmt.Sprintf("%s, and takes it from %s.", gives, lose)
	case gain != "":
		return gives + "."
	case lose != "":
		return "Takes access from " + lose + "."
	case len(lines) > 0:
		return "Gives access only to people who hold it already."
	}
	return "Nobody gains or loses access."
}

// headcount gives "the public, 1 group and 2 people", the widest first.
func headcount(people map[schema.Principal]bool) string {
	n := map[access.Class]int{}
	for person := range people {
		n[access.ClassOf(person)]++
	}
	var parts []string
	for _, class := range slices.Backward(slices.Sorted(maps.Keys(n))) {
		parts = append(parts, map[access.Class]string{
			access.Public:         "the public",
			access.Domain:         count(n[class], "whole domain"),
			access.Group:          count(n[class], "group"),
			access.ServiceAccount: count(n[class], "service account"),
			access.Person:         strings.Replace(count(n[class], "person"), "persons", "people", 1),
		}[class])
	}
	return phrase.List(parts, "and")
}
