// Package review records what a plan comment showed, and tells whether a later
// plan does only that. It is pure.
package review

import (
	"maps"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A Record is what reviewers were shown, as a set of facts that can be asked
// about but not listed. The zero Record covers nothing.
type Record struct {
	digests []string
	facts   map[fact]bool
	// inVersion1 holds the objects that a record of version 1 is about. That version
	// left out indirect access, so gains of it in those objects are not held against it.
	inVersion1 map[hash]bool
}

// OfChanges records the changes of d, and nothing else.
func OfChanges(d *diff.Diff) Record {
	r, s := Record{facts: map[fact]bool{}}, newScope(d.Desired)
	for _, change := range d.Changes {
		r.add(s.claims(change)...)
	}
	return r
}

// Covers reports whether r has a change that tree asks for.
func (r Record) Covers(tree *schema.Tree, change diff.Change) bool {
	return r.covers(newScope(tree).claims(change)...)
}

// NewRecord records a plan, with all that finishing it after an interruption
// at any step may take.
func NewRecord(plan *reconcile.Plan) Record {
	s := newScope(plan.Desired)
	r := OfChanges(&plan.Diff)
	if !plan.Offline {
		r.digests = []string{plan.FullDigest()}
	}
	// An offline plan cannot know who holds roles everywhere.
	for _, change := range plan.Changes {
		if plan.Offline && change.Action == schema.ActionCreate {
			r.add(s.claim(change.Ref, verbStanding, hash{}))
		}
	}
	for _, row := range plan.Access {
		if isGated(&plan.Diff, row) {
			r.add(s.gain(row.Ref, row.Right, row.PrincipalID))
		}
	}
	// To a plan made while a right has lapsed, its return is a gain.
	for _, lapse := range plan.Interruptions {
		r.add(s.gain(lapse.Ref, lapse.Right, lapse.PrincipalID))
	}
	r.addExtensions(&plan.Diff)
	// And the return of an object that only made way is a move.
	touched := map[string]bool{}
	for _, step := range plan.Steps {
		touched[step.ID] = true
	}
	for _, o := range plan.Objects {
		if ref := o.Ref(); ref.ID != "" && touched[ref.ID] && o.After != nil && o.After.Parent != nil {
			r.add(s.place(ref, o.After.Parent.Ref(), o.After.Name))
		}
	}
	return r
}

// Join returns a record that covers all that any of records does.
func Join(records ...Record) Record {
	joined := Record{facts: map[fact]bool{}, inVersion1: map[hash]bool{}}
	for _, r := range records {
		joined.digests = append(joined.digests, r.digests...)
		maps.Copy(joined.facts, r.facts)
		maps.Copy(joined.inVersion1, r.inVersion1)
	}
	slices.Sort(joined.digests)
	joined.digests = slices.Compact(joined.digests)
	return joined
}

// DigestOnly returns a tiny record that covers exactly the recorded plan, and
// no part of it alone.
func (r Record) DigestOnly() Record { return Record{digests: r.digests} }

// Unreviewed returns the changes and the access gains of d that r does not cover.
// The revocation of an expired grant needs no review.
func (r Record) Unreviewed(d *diff.Diff) (changes []diff.Change, gains []diff.AccessChange) {
	if slices.ContainsFunc(r.digests, d.HasDigest) {
		return nil, nil
	}
	s := newScope(d.Desired)
	for _, change := range d.Changes {
		if !change.IsExpiry() && !r.covers(s.claims(change)...) {
			changes = append(changes, change)
		}
	}
	written, excused := actorsWrittenGrants(d), r.withinVersion1(d)
	for _, row := range d.Access {
		switch {
		case !isGated(d, row), row.Indirect && excused[row.Ref]:
		case r.covers(s.gain(row.Ref, row.Right, row.PrincipalID)):
		case row.Routine && r.covers(s.claim(row.Ref, verbStanding, hash{})):
		case row.Principal == d.Actor && !written[grantAt{row.Through, row.Role}]:
			// The service makes the actor an admin of what it creates, which no plan foresees.
		default:
			gains = append(gains, row)
		}
	}
	if len(changes)+len(gains) > 0 && HadDigest(d, r.digests...) {
		return nil, nil
	}
	return changes, gains
}

// isGated reports whether a row must have been reviewed. A gain on a folder in
// which the role reaches nothing need not: it comes and goes as an apply empties
// and fills the folder, and whatever is put there later has rows of its own.
func isGated(d *diff.Diff, row diff.AccessChange) bool {
	return row.Change == diff.Gain && access.ModeOf(d.Desired.Rules.Role(row.Role), row.Kind).Reaches()
}

// withinVersion1 returns the objects that end up at or inside one of r.inVersion1.
func (r Record) withinVersion1(d *diff.Diff) map[diff.Ref]bool {
	if len(r.inVersion1) == 0 {
		return nil
	}
	s, within := newScope(d.Desired), map[diff.Ref]bool{}
	for _, o := range d.Objects {
		for at := o; at != nil && at.After != nil; at = at.After.Parent {
			if slices.ContainsFunc(s.objectHashes(at.Ref()), func(h hash) bool { return r.inVersion1[h] }) {
				within[o.Ref()] = true
			}
		}
	}
	return within
}

type grantAt struct {
	path schema.Path
	role string
}

func actorsWrittenGrants(d *diff.Diff) map[grantAt]bool {
	account := d.Accounts[d.Actor]
	written := map[grantAt]bool{}
	for path, node := range d.Desired.Root.All() {
		for _, grant := range node.Grants {
			if grant.Principal == account.Name || grant.Principal == schema.ByID(account.ID) {
				written[grantAt{path, grant.Role}] = true
			}
		}
	}
	return written
}

func (r Record) add(claims ...claim) {
	for _, c := range claims {
		r.facts[c[0]] = true
	}
}

func (r Record) covers(claims ...claim) bool {
	for _, c := range claims {
		if !slices.ContainsFunc(c, func(f fact) bool { return r.facts[f] }) {
			return false
		}
	}
	return true
}
