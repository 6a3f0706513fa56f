package diff

import (
	"cmp"
	"iter"
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// A PersonChange is a role that a person or service account gains or loses on
// one object, all their groups counted. A group whose members the service does
// not tell stands for itself.
type PersonChange struct {
	Change    Direction        `json:"change"`
	Person    schema.Principal `json:"person"`
	Role      string           `json:"role"`
	Condition string           `json:"condition,omitzero"`
	Ref
	// Via is the group through which the role comes or came, or empty if it is
	// granted to the person. Of several groups, it is the first by name.
	Via schema.Principal `json:"via"`
	// Indirect and Routine are as in [AccessChange].
	Indirect bool `json:"indirect"`
	Routine  bool `json:"routine"`
}

// People returns the net gains and losses of each person: gains first, and then
// by person, role and path.
func (d *Diff) People() []PersonChange {
	var all []PersonChange
	for row, people := range d.Affected() {
		for _, person := range people {
			change := PersonChange{row.Change, person, row.Role, row.Condition, row.Ref, row.Principal, row.Indirect, row.Routine}
			if person == row.Principal {
				change.Via = ""
			}
			all = append(all, change)
		}
	}
	compare := func(a, b PersonChange) int {
		if a.Change != b.Change || a.Person != b.Person {
			return cmp.Or(cmp.Compare(a.Change, b.Change), cmp.Compare(a.Person, b.Person))
		}
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Condition, b.Condition),
			cmp.Compare(a.Path, b.Path), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.ID, b.ID))
	}
	slices.SortFunc(all, func(a, b PersonChange) int { return cmp.Or(compare(a, b), cmp.Compare(a.Via, b.Via)) })
	return slices.CompactFunc(all, func(a, b PersonChange) bool { return compare(a, b) == 0 })
}

// Affected yields each row of Access with the people who really gain or lose by it.
// Those are the principal, or its members if it is a group, except any who had the
// role already or keep it in another way. The list must not be modified.
func (d *Diff) Affected() iter.Seq2[AccessChange, []schema.Principal] {
	return func(yield func(AccessChange, []schema.Principal) bool) {
		if len(d.Access) == 0 {
			return
		}
		people := access.NewPeople(d.Accounts)
		// A row is missing here only if its object is deleted, and then nobody keeps anything.
		lasting := map[Ref]*Object{}
		for _, o := range d.Objects {
			if o.Before != nil && o.After != nil {
				lasting[o.Ref()] = o
			}
		}
		for _, row := range d.Access {
			affected, other := people.Members(row.Principal), before
			if row.Change == Lose {
				other = after
			}
			// Offline, a deleted object can have the Ref of one that takes its place.
			if o := lasting[row.Ref]; o != nil && (row.Change == Gain || !row.Routine) {
				affected = other.Without(affected, people, o, row.Right)
			}
			if !yield(row, affected) {
				return
			}
		}
	}
}
