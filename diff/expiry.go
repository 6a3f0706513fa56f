package diff

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

func (o *Object) hasDates() bool {
	return o.Desired != nil && slices.ContainsFunc(o.Desired.Grants, isDated)
}

func isDated(grant schema.Grant) bool { return grant.Until != "" }

// hasExpired reports whether the tree grants right on o with an end that is past.
func (c *comparison) hasExpired(o *Object, right Right) bool {
	grant, _ := c.writtenGrant(o, right)
	return grant.Until.IsPast(c.Time)
}

// addDates gives the changes and the gains the ends of their grants.
func (c *comparison) addDates() {
	if !slices.ContainsFunc(c.Objects, (*Object).hasDates) {
		return
	}
	if !c.Offline {
		c.reportOverdueOfRenamed()
	}
	listed := map[Ref]*Object{}
	for _, o := range c.Objects {
		if o.After != nil {
			listed[o.Ref()] = o
		}
		if o.hasDates() {
			c.warnOfDatesWithoutEffect(o)
		}
	}
	for i := range c.Changes {
		if change := &c.Changes[i]; change.Role != "" {
			grant, _ := c.writtenGrant(listed[change.Ref], Right{Principal: change.Principal, Role: change.Role})
			if change.Until = grant.Until; change.IsExpiry() {
				change.Reason = "expired"
			}
		}
	}
	for i := range c.Access {
		if row := &c.Access[i]; row.Change == Gain {
			row.Until = c.endOfAccess(listed[row.Ref], row.Right)
		}
	}
}

// endOfAccess returns the latest end of the grants by which right reaches o.
func (c *comparison) endOfAccess(o *Object, right Right) schema.Until {
	var ends []schema.Until
	for carrier := range after.Lineage(o) {
		if after.Grants(carrier, right) {
			grant, _ := c.writtenGrant(carrier, right)
			ends = append(ends, grant.Until)
		}
	}
	return slices.MaxFunc(ends, schema.Until.Compare)
}

// warnOfDatesWithoutEffect warns of each dated grant on o that orgtree will never
// revoke, such as one to the actor or to an ignored principal.
func (c *comparison) warnOfDatesWithoutEffect(o *Object) {
	for _, right := range after.Granted(o) {
		grant, _ := c.writtenGrant(o, right)
		if grant.Until != "" && (c.isExempt(right) || grant.Until.IsPast(c.Time)) {
			f := schema.CodeNeverEnds.Warning(grant.Pos, "%s of %s on %s does not end with its date, %s, as orgtree never revokes it; take the date off, or revoke the grant by hand",
				right.Role, right.Principal, o.Ref().Describe(), grant.Until)
			c.Report(f.About(o.Ref()).Of(right))
		}
	}
}
