package access

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/schema"
)

// A Query narrows the rows. Its zero fields match everything.
type Query struct {
	// Who are principals. What they get through a group, a domain or a grant to
	// the public counts too.
	Who []schema.Principal
	// On is an object's path, a leaf's name, or "/" for the root.
	On string
	// EveryFolder adds to each folder the roles that are for its contents. Without
	// it, they are given only on a folder that is asked about or holds no leaf.
	EveryFolder bool
}

// A Row is a role that a principal holds on an object.
type Row struct {
	schema.Right
	schema.Ref
	// Through is the path of the object that carries the grant.
	Through  schema.Path `json:"through"`
	Indirect bool        `json:"indirect"`
	// Until is when the tree has the grant end.
	Until schema.Until `json:"until,omitzero"`
}

// A PersonRow is one way in which a person holds a role on an object.
type PersonRow struct {
	Person schema.Principal `json:"person"`
	// Via is the group, domain or public that the role is granted to, or empty
	// if it is granted to the person.
	Via schema.Principal `json:"via"`
	Row
}

// An Answer is the access that matches a query.
type Answer struct {
	*View
	// Rows has the objects in tree order.
	Rows []Row
	// Warnings are those of the view, and any about this answer.
	Warnings []string
	// asked are the principals of the query, under their names in the view.
	asked []schema.Principal
}

// Ask answers q.
func (v *View) Ask(q Query) (*Answer, error) {
	a := &Answer{View: v, Rows: []Row{}, Warnings: slices.Clone(v.Warnings)}
	for _, principal := range q.Who {
		names := v.names[principal]
		switch {
		case !v.Live:
			names = []schema.Principal{principal}
		case names == nil:
			return nil, fmt.Errorf("%s is not in the organization; check the spelling", principal)
		}
		a.asked = append(a.asked, names...)
	}
	targets, err := v.find(q.On)
	if err != nil {
		return nil, err
	}
	paths, closedGroups := map[*schema.Node]schema.Path{}, map[string]bool{}
	for path, n := range v.Root.All() {
		if paths[n] = path; targets != nil && !targets[n] {
			continue
		}
		withLatent := q.EveryFolder || targets[n] || !holdsLeaves(n)
		for _, carrier := range slices.Backward(slices.Collect(v.tree.Lineage(n))) {
			for _, grant := range carrier.Grants {
				mode := ModeOf(v.Rules.Role(grant.Role), n.Kind)
				if !mode.Reaches() && (mode != Latent || !withLatent) {
					continue
				}
				if q.Who != nil && len(a.Reached(grant.Principal)) == 0 {
					if v.hidesMembers(grant.Principal) {
						closedGroups[string(grant.Principal)] = true
					}
					continue
				}
				a.Rows = append(a.Rows, Row{
					Right:    schema.Right{Principal: grant.Principal, Role: grant.Role, Condition: grant.Condition},
					Ref:      schema.Ref{Kind: n.Kind, ID: n.ID, Path: path},
					Through:  paths[carrier],
					Indirect: mode == Indirect,
					Until:    grant.Until,
				})
			}
		}
	}
	if len(closedGroups) > 0 {
		a.Warnings = append(a.Warnings, "the service does not tell who is in these groups, so what comes through them is missing here: "+
			strings.Join(slices.Sorted(maps.Keys(closedGroups)), ", "))
	}
	return a, nil
}

// hidesMembers reports whether principal is a group that anyone may be in, for
// all that the service tells.
func (v *View) hidesMembers(principal schema.Principal) bool {
	return v.Live && v.Rules.HidesMembers != nil && ClassOf(principal) == Group
}

func holdsLeaves(n *schema.Node) bool {
	return n.Kind.IsLeaf() || slices.ContainsFunc(n.Children, holdsLeaves)
}

// Reached returns whom a grant to principal reaches, of those asked about.
func (a *Answer) Reached(principal schema.Principal) []schema.Principal {
	if a.asked == nil {
		return a.People.Members(principal)
	}
	return slices.DeleteFunc(slices.Clone(a.asked), func(who schema.Principal) bool {
		return !slices.Contains(a.People.Identities(who), principal) && !Covers(principal, who)
	})
}

// ByPerson yields each row once for each person whom it reaches.
func (a *Answer) ByPerson() iter.Seq[PersonRow] {
	return func(yield func(PersonRow) bool) {
		for _, row := range a.Rows {
			for _, person := range a.Reached(row.Principal) {
				via := row.Principal
				if via == person {
					via = ""
				}
				if !yield(PersonRow{person, via, row}) {
					return
				}
			}
		}
	}
}

// find returns the objects that on names, or nil for all.
func (v *View) find(on string) (map[*schema.Node]bool, error) {
	if on == "" {
		return nil, nil
	}
	byPath, byName, known := map[*schema.Node]bool{}, map[*schema.Node]bool{}, map[string]bool{}
	for path, n := range v.Root.All() {
		known[string(path)] = true
		if string(path) == on || string(path) == strings.Trim(on, "/") {
			byPath[n] = true
		} else if n.Kind.IsLeaf() && n.Name == on {
			byName[n] = true
		}
	}
	switch {
	case len(byPath) > 0:
		return byPath, nil
	case len(byName) > 0:
		return byName, nil
	}
	return nil, fmt.Errorf("nothing is at %q; %s", on, suggest.Or(on, maps.Keys(known), "run orgtree access without --on to see the tree"))
}
