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
	access.Tree[*Object]
	state func(*Object) *State
}

var (
	before = newSide(func(o *Object) *State { return o.Before })
	after  = newSide(func(o *Object) *State { return o.After })
)

func newSide(state func(*Object) *State) side {
	absent := &State{}
	return side{access.Tree[*Object]{
		Parent:  func(o *Object) *Object { return cmp.Or(state(o), absent).Parent },
		Granted: func(o *Object) []Right { return cmp.Or(state(o), absent).Rights },
	}, state}
}

// contains reports whether o is ancestor or inside it.
func (s side) contains(ancestor, o *Object) bool {
	for at := range s.Lineage(o) {
		if at == ancestor {
			return true
		}
	}
	return false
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

// A held is a right on an object, and the object that carries the grant.
type held struct {
	right           *Right
	object, carrier *Object
}

func accessChanges(objects []*Object, rules *schema.Rules, accounts map[schema.Principal]schema.Account) []AccessChange {
	gained, lost := heldOnly(after, before, objects, rules), heldOnly(before, after, objects, rules)
	rows := make([]AccessChange, 0, len(gained)+len(lost))
	add := func(h held, direction Direction, through *State, routine bool) {
		rows = append(rows, AccessChange{direction, *h.right, accounts[h.right.Principal].ID, h.object.Ref(), through.Path, routine})
	}
	for _, h := range gained {
		add(h, Gain, h.carrier.After, h.carrier.Kind == schema.Organization && before.Grants(h.carrier, *h.right))
	}
	for _, h := range lost {
		add(h, Lose, h.carrier.Before, h.object.After == nil)
	}
	return rows
}

// heldOnly lists what is held on this side and not on the other, by right and path.
func heldOnly(this, other side, objects []*Object, rules *schema.Rules) []held {
	// An ancestor on both sides can only differ by its own changed grants.
	// Looking at just those keeps the cost in line with the size of the result.
	changed := map[*Object][]Right{}
	for _, o := range objects {
		if rights := this.grantedOnly(o, other); len(rights) > 0 {
			changed[o] = rights
		}
	}

	byRight := map[Right][]held{}
	for _, o := range objects {
		if this.state(o) == nil || o.Temporary {
			continue
		}
		for carrier := range this.Lineage(o) {
			rights := this.Granted(carrier)
			if len(rights) > 0 && other.contains(carrier, o) {
				rights = changed[carrier]
			}
			for i, right := range rights {
				if other.Carrier(o, right) == nil && this.Carrier(o, right) == carrier && access.Governs(rules.Role(right.Role), o.Kind) {
					byRight[right] = append(byRight[right], held{&rights[i], o, carrier})
				}
			}
		}
	}

	var all []held
	for _, right := range slices.SortedFunc(maps.Keys(byRight), access.Compare) {
		slices.SortStableFunc(byRight[right], func(a, b held) int { return cmp.Compare(a.object.Ref().Path, b.object.Ref().Path) })
		all = append(all, byRight[right]...)
	}
	return all
}
