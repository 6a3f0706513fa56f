package diff

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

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
