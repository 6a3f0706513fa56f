package schema

import (
	"cmp"
	"strings"
	"time"
)

// An Until says when a grant ends: after a date such as "2027-01-15", which
// lasts through the end of that day in UTC, or at a time such as
// "2027-01-15T17:00:00Z". It is empty for a grant that never ends.
type Until string

// parseUntil gives the canonical spelling of a date, or of an RFC 3339 time in any zone.
func parseUntil(text string) (Until, bool) {
	if t, err := time.Parse(time.RFC3339, strings.Replace(strings.ToUpper(text), " ", "T", 1)); err == nil {
		text = t.UTC().Format(time.RFC3339Nano)
	}
	return Until(text), !Until(text).End().IsZero()
}

func (u Until) isDate() bool { return len(u) == len(time.DateOnly) }

// End returns the first moment at which the grant no longer counts. It is the
// zero time if u is empty or malformed, so a malformed Until is always past.
func (u Until) End() time.Time {
	if !u.isDate() {
		t, _ := time.Parse(time.RFC3339, string(u))
		return t
	}
	day, err := time.Parse(time.DateOnly, string(u))
	if err != nil {
		return time.Time{}
	}
	return day.AddDate(0, 0, 1)
}

// IsPast reports whether the grant has ended by now.
func (u Until) IsPast(now time.Time) bool { return u != "" && !now.Before(u.End()) }

// IsWithin reports whether u is at most so many days ahead of now. A date is
// counted in whole days: all through the 1st, the 15th is 14 days ahead.
func (u Until) IsWithin(days int, now time.Time) bool {
	if u.isDate() {
		days++
	}
	return u != "" && !u.End().After(now.UTC().AddDate(0, 0, days))
}

// Compare orders ends from the earliest to the latest, with never last.
func (u Until) Compare(other Until) int {
	if u == "" || other == "" {
		return cmp.Compare(other, u)
	}
	return u.End().Compare(other.End())
}

// Now returns the time by the tree's Clock, or by the machine's if it has none.
func (t *Tree) Now() time.Time {
	if t.Clock == nil {
		return time.Now()
	}
	return t.Clock()
}

// At returns a shallow copy of t whose clock stands still at the given time.
func (t *Tree) At(now time.Time) *Tree {
	stopped := *t
	stopped.Clock = func() time.Time { return now }
	return &stopped
}
