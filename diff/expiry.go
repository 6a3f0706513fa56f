package diff

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// writtenGrant returns the line by which the tree grants right on o, even if it has expired.
func (c *comparison) writtenGrant(o *Object, right Right) (schema.Grant, bool) {
	grant, ok := c.writtenGrants(o)[right]
	return grant, ok
}

func (c *comparison) writtenGrants(o *Object) map[Right]schema.Grant {
	if o.Desired == nil || len(o.Desired.Grants) == 0 || c.written[o] != nil {
		return c.written[o]
	}
	grants := map[Right]schema.Grant{}
	for _, grant := range o.Desired.Grants {
		names := c.directory.spellings[grant.Principal]
		if names == nil {
			names = []schema.Principal{grant.Principal}
			// An expired grant is revoked without a review, so never from a presumed holder.
			if presumed := c.directory.doubts[grant.Principal].Presumed; presumed != "" && !grant.Until.IsPast(c.Time) {
				names[0] = presumed
			}
		}
		// One account may be written twice, by its name and by its id.
		for _, name := range names {
			right := Right{Principal: name, Role: grant.Role}
			if other, twice := grants[right]; !twice || grant.Until.Compare(other.Until) > 0 {
				grants[right] = grant
			}
		}
	}
	if c.written == nil {
		c.written = map[*Object]map[Right]schema.Grant{}
	}
	c.written[o] = grants
	return grants
}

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

// warnOfDatesWithoutEffect is for the actor, and for whatever the tree ignores.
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

// keepOnlyExpiry takes the place of listChanges for [Options.OnlyExpired]. It
// makes the end state the live one, less the expired grants, and forgets all
// else that the comparison found.
func (c *comparison) keepOnlyExpiry() {
	doubtful := map[schema.Position]bool{}
	for _, mistake := range c.mistakes {
		doubtful[mistake.Pos] = doubtful[mistake.Pos] || mistake.Code == schema.CodeAmbiguous
	}
	// Without the actor, nothing could be guarded.
	actorPos, hasActor := c.Desired.KeyPositions["actor"]
	c.mistakes = slices.DeleteFunc(c.mistakes, func(f schema.Finding) bool { return !hasActor || f.Pos != actorPos })
	c.Findings, c.Warnings, c.Blocked = nil, nil, nil
	for _, f := range findingsOfReading(c.Live) {
		if f.Code == schema.CodeIncompleteRead {
			c.Report(f)
		}
	}

	expired := map[*Object][]Right{}
	for _, d := range c.desired.all {
		if d.parent != nil && doubtful[d.parent.Pos] {
			doubtful[d.Pos] = true
		}
		if !d.object.hasDates() {
			continue
		}
		if d.match == nil || doubtful[d.Pos] && d.parent != nil {
			c.reportStrayExpiry(d)
			continue
		}
		expired[d.object] = slices.DeleteFunc(before.grantedOnly(d.object, after), func(right Right) bool { return !c.hasExpired(d.object, right) })
	}

	c.Objects = slices.DeleteFunc(c.Objects, func(o *Object) bool { return o.Before == nil })
	for _, o := range c.Objects {
		state := *o.Before
		state.Rights = slices.DeleteFunc(slices.Clone(state.Rights), func(right Right) bool { return slices.Contains(expired[o], right) })
		o.After, o.Temporary = &state, false
		c.addGrantChanges(o)
	}
}

// reportStrayExpiry is for an entry whose live object is not known for sure, as
// after a rename by hand. An expired grant of it may still be live on another.
func (c *comparison) reportStrayExpiry(d *desiredNode) {
	for _, grant := range d.Grants {
		if !grant.Until.IsPast(c.Time) {
			continue
		}
		mayHoldIt := func(l *liveNode) bool {
			return l.Kind == d.Kind && (l.match == nil || l.match == d) && slices.ContainsFunc(c.directory.spellings[grant.Principal], func(name schema.Principal) bool {
				return before.Grants(l.object, Right{Principal: name, Role: grant.Role})
			})
		}
		if i := slices.IndexFunc(c.live.all, mayHoldIt); i >= 0 {
			c.Report(schema.CodeAmbiguous.Drift(grant.Pos, "%s of %s on %s %s has expired, and is not revoked: it is unclear whether that is the live %s, which has such a grant; give the entry its id",
				grant.Role, grant.Principal, d.Kind.Noun(), d.path, c.live.all[i].path).About(d.object.Ref()))
		}
	}
}
