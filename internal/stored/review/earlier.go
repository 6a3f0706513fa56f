package review

import (
	"iter"
	"slices"
	"time"

	"github.com/orgtree/orgtree/diff"
)

// Earlier yields what d would have been before its grants expired, going back
// one end at a time. Whoever approved one of those approved d too: it makes
// fewer grants, revokes expired ones, and does nothing else that they did not.
func Earlier(d *diff.Diff) iter.Seq[*diff.Diff] {
	// Each takes a comparison, and a file may keep its expired lines for years.
	const most = 50
	var ends []time.Time
	for _, n := range d.Desired.Root.All() {
		for _, grant := range n.Grants {
			if grant.Until.IsPast(d.Time) {
				ends = append(ends, grant.Until.End())
			}
		}
	}
	slices.SortFunc(ends, func(a, b time.Time) int { return b.Compare(a) })
	ends = slices.CompactFunc(ends, time.Time.Equal)

	return func(yield func(*diff.Diff) bool) {
		for _, end := range ends[:min(len(ends), most)] {
			// A blocked Diff serves as well, as for a grant to someone who has left since.
			earlier, _ := diff.Compare(d.Desired.At(end.Add(-time.Nanosecond)), d.Live)
			if earlier == nil {
				return
			}
			// A guess at a match rests on access, so in a rare case time changes more than grants.
			record := OfChanges(earlier)
			isNew := func(change diff.Change) bool { return !record.Covers(d.Desired, change) && !change.IsExpiry() }
			if slices.ContainsFunc(d.Changes, isNew) || !yield(earlier) {
				return
			}
		}
	}
}

// HadDigest reports whether one of digests is that of d, now or [Earlier].
func HadDigest(d *diff.Diff, digests ...string) bool {
	if has := slices.ContainsFunc(digests, d.HasDigest); has || len(digests) == 0 {
		return has
	}
	for earlier := range Earlier(d) {
		if slices.ContainsFunc(digests, earlier.HasDigest) {
			return true
		}
	}
	return false
}
