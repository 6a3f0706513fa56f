package diff

import (
	"cmp"
	"maps"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// A side picks an object's state before or after.
type side func(*Object) *State

func before(o *Object) *State { return o.Before }
func after(o *Object) *State  { return o.After }

// source returns the nearest object at or above o that carries right, or nil.
func (at side) source(o *Object, right Right) *Object {
	for ; o != nil && at(o) != nil; o = at(o).Parent {
		if at(o).grants(right) {
			return o
		}
	}
	return nil
}

// contains reports whether o is ancestor or inside it.
func (at side) contains(ancestor, o *Object) bool {
	for ; o != nil && at(o) != nil; o = at(o).Parent {
		if o == ancestor {
			return true
		}
	}
	return false
}

// A holding is a right on an object, and the object that carries the grant.
type holding struct {
	right           *Right
	object, carrier *Object
}

func accessChanges(objects []*Object, rules *schema.Rules, accounts map[schema.Principal]schema.Account) []AccessChange {
	gained, lost := heldOnly(after, before, objects, rules), heldOnly(before, after, objects, rules)
	rows := make([]AccessChange, 0, len(gained)+len(lost))
	add := func(h holding, direction Direction, through *State, routine bool) {
		rows = append(rows, AccessChange{direction, *h.right, accounts[h.right.Principal].ID, h.object.Ref(), through.Path, routine})
	}
	for _, h := range gained {
		add(h, Gain, h.carrier.After, h.carrier.Kind == schema.Organization && h.carrier.Before.grants(*h.right))
	}
	for _, h := range lost {
		add(h, Lose, h.carrier.Before, h.object.After == nil)
	}
	return rows
}

// heldOnly lists what is held on this side and not on the other, by right and path.
func heldOnly(this, other side, objects []*Object, rules *schema.Rules) []holding {
	// An ancestor on both sides can only differ by its own changed grants.
	// Looking at just those keeps the cost in line with the size of the result.
	changed := map[*Object][]Right{}
	for _, o := range objects {
		if rights := this(o).rightsNotIn(other(o)); len(rights) > 0 {
			changed[o] = rights
		}
	}

	byRight := map[Right][]holding{}
	for _, o := range objects {
		if this(o) == nil || o.Temporary {
			continue
		}
		for carrier := o; carrier != nil; carrier = this(carrier).Parent {
			rights := this(carrier).Rights
			if len(rights) > 0 && other.contains(carrier, o) {
				rights = changed[carrier]
			}
			for i, right := range rights {
				if slices.Contains(rules.Role(right.Role).Governs, o.Kind) && other.source(o, right) == nil && this.source(o, right) == carrier {
					byRight[right] = append(byRight[right], holding{&rights[i], o, carrier})
				}
			}
		}
	}

	var all []holding
	for _, right := range slices.SortedFunc(maps.Keys(byRight), compareRights) {
		slices.SortStableFunc(byRight[right], func(a, b holding) int { return cmp.Compare(a.object.Ref().Path, b.object.Ref().Path) })
		all = append(all, byRight[right]...)
	}
	return all
}
