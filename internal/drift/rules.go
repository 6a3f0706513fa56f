package drift

import (
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// liveBreaches lists every breach that is there now, whether an apply would end it or not.
func liveBreaches(d *diff.Diff) (differences []Difference) {
	for _, b := range d.Breaches {
		if b.Status != diff.BreachCaused {
			change := diff.Change{Action: schema.Action(schema.CodeRuleBroken), Ref: b.Objects[0], Reason: b.Message, Role: b.Role, Principal: b.Principal}
			differences = append(differences, Difference{Change: change, Code: schema.CodeRuleBroken, Pos: b.Pos})
		}
	}
	return differences
}

// An Ending is a grant that is about to expire. That is no drift.
type Ending struct {
	diff.Ref
	diff.Right
	Until schema.Until    `json:"until"`
	Pos   schema.Position `json:"position"`
}

// endingSoon lists the grants that end within a week, the earliest first.
func endingSoon(d *diff.Diff) (endings []Ending) {
	const week = 7
	for _, o := range d.Objects {
		if o.Desired == nil {
			continue
		}
		for _, grant := range o.Desired.Grants {
			if grant.Until.IsWithin(week, d.Time) && !grant.Until.IsPast(d.Time) {
				endings = append(endings, Ending{o.Ref(), diff.Right{Principal: grant.Principal, Role: grant.Role}, grant.Until, grant.Pos})
			}
		}
	}
	slices.SortStableFunc(endings, func(a, b Ending) int { return a.Until.Compare(b.Until) })
	return endings
}
