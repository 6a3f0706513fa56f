package diff

import (
	"cmp"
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

func accessChanges(objects []*Object, rules *schema.Rules, accounts map[schema.Principal]schema.Account) []AccessChange {
	rows := slices.Concat(
		heldOnlyOn(after, before, Gain, objects, rules),
		heldOnlyOn(before, after, Lose, objects, rules),
	)
	for i := range rows {
		rows[i].PrincipalID = accounts[rows[i].Principal].ID
	}
	return rows
}

// heldOnlyOn lists the rights held on this side and not on the other.
func heldOnlyOn(this, other side, direction Direction, objects []*Object, rules *schema.Rules) []AccessChange {
	// An ancestor on both sides can only differ by its own changed grants.
	// Looking at just those keeps the cost in line with the size of the result.
	changed := map[*Object][]Right{}
	for _, o := range objects {
		if rights := this(o).rightsNotIn(other(o)); len(rights) > 0 {
			changed[o] = rights
		}
	}

	byRight := map[Right][]AccessChange{}
	for _, o := range objects {
		if this(o) == nil || o.Temporary {
			continue
		}
		for carrier := o; carrier != nil; carrier = this(carrier).Parent {
			rights := this(carrier).Rights
			if len(rights) > 0 && other.contains(carrier, o) {
				rights = changed[carrier]
			}
			for _, right := range rights {
				if !slices.Contains(rules.Role(right.Role).Governs, o.Kind) || this.source(o, right) != carrier || other.source(o, right) != nil {
					continue
				}
				standing := carrier.Kind == schema.Organization && other(carrier).grants(right)
				byRight[right] = append(byRight[right], AccessChange{
					Change:  direction,
					Right:   right,
					Ref:     o.Ref(),
					Through: this(carrier).Path,
					Routine: o.After == nil || standing,
				})
			}
		}
	}

	var groups [][]AccessChange
	for _, rows := range byRight {
		slices.SortStableFunc(rows, func(a, b AccessChange) int { return cmp.Compare(a.Path, b.Path) })
		groups = append(groups, rows)
	}
	slices.SortFunc(groups, func(a, b []AccessChange) int { return compareRights(a[0].Right, b[0].Right) })
	return slices.Concat(groups...)
}
