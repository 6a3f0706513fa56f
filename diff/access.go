package diff

import (
	"cmp"
	"maps"
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// A side is the objects' states either before the changes or after them.
type side struct {
	access.Tree[*Object, Right]
	state func(*Object) *State
}

var (
	before = newSide(func(o *Object) *State { return o.Before })
	after  = newSide(func(o *Object) *State { return o.After })
)

func newSide(state func(*Object) *State) side {
	absent := &State{}
	return side{access.Tree[*Object, Right]{
		Parent:  func(o *Object) *Object { return cmp.Or(state(o), absent).Parent },
		Granted: func(o *Object) []Right { return cmp.Or(state(o), absent).Rights },
	}, state}
}

// grantedOnly returns the rights granted on o itself on this side and not on the other.
func (s side) grantedOnly(o *Object, other side) (rights []Right) {
	for _, right := range s.Granted(o) {
		if !other.Grants(o, right) {
			rights = append(rights, right)
		}
	}
	return rights
}

type held = access.Held[*Object]

func accessChanges(objects []*Object, rules *schema.Rules, accounts map[schema.Principal]schema.Account) []AccessChange {
	gained, lost := heldOnly(after, before, objects, rules), heldOnly(before, after, objects, rules)
	size := 0
	for _, byRight := range []map[Right][]held{gained, lost} {
		for _, all := range byRight {
			size += len(all)
		}
	}
	rows := make([]AccessChange, 0, size)
	add := func(direction Direction, this side, byRight map[Right][]held) {
		for _, right := range slices.SortedFunc(maps.Keys(byRight), access.Compare) {
			all, id := this.WithoutImplied(byRight[right]), accounts[right.Principal].ID
			for _, h := range all {
				routine := h.Object.After == nil
				if direction == Gain {
					routine = h.Carrier.Kind == schema.Organization && before.Grants(h.Carrier, right)
				}
				rows = append(rows, AccessChange{direction, right, id, h.Object.Ref(), this.state(h.Carrier).Path, routine, h.Mode == access.Indirect, "", false})
			}
		}
	}
	add(Gain, after, gained)
	add(Lose, before, lost)
	return rows
}

// heldOnly finds what is held on this side and not on the other, each right's objects by path.
func heldOnly(this, other side, objects []*Object, rules *schema.Rules) map[Right][]held {
	// An ancestor on both sides can only differ by its own changed grants.
	// Looking at just those keeps the cost in line with the size of the result.
	changed := map[*Object][]Right{}
	for _, o := range objects {
		if rights := this.grantedOnly(o, other); len(rights) > 0 {
			changed[o] = rights
		}
	}

	// Most objects of a large tree inherit nothing new, and need no sorting.
	candidates := slices.DeleteFunc(slices.Clone(objects), func(o *Object) bool {
		for at := range this.Lineage(o) {
			if changed[at] != nil || this.Parent(at) != other.Parent(at) {
				return this.state(o) == nil || o.Temporary
			}
		}
		return true
	})
	slices.SortStableFunc(candidates, func(a, b *Object) int { return cmp.Compare(a.Ref().Path, b.Ref().Path) })

	byRight := map[Right][]held{}
	for _, o := range candidates {
		for carrier := range this.Lineage(o) {
			rights := this.Granted(carrier)
			if len(rights) > 0 && other.Contains(carrier, o) {
				rights = changed[carrier]
			}
			for _, right := range rights {
				mode := access.ModeOf(rules.Role(right.Role), o.Kind)
				if mode != access.None && !other.Holds(o, right) && this.Carrier(o, right) == carrier {
					byRight[right] = append(byRight[right], held{Object: o, Carrier: carrier, Mode: mode})
				}
			}
		}
	}
	return byRight
}
