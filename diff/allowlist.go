package diff

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/orgtree/orgtree/internal/syntax/iprange"
	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/schema"
)

// The steps of one cluster run in the order of its changes, so the order made
// here is the one in which an allowlist passes from live to desired. Whatever
// admits more comes before whatever admits less, and so nobody who can connect
// both before and after is cut off in between. Only a full list breaks that order.

// An allowlistEdit is the way from one allowlist to another.
type allowlistEdit struct {
	// widened and narrowed have only the fields that change. An entry that gains
	// one switch and loses the other is in both.
	widened, added, narrowed, removed schema.Allowlist
	// after is the list at the end, with all that the file leaves to the live entries.
	after schema.Allowlist
}

func newAllowlistEdit(live, desired schema.Allowlist) (edit allowlistEdit) {
	for _, have := range live.Sorted() {
		want, stays := desired.Find(have.CIDR)
		if !stays {
			edit.removed = append(edit.removed, have)
			continue
		}
		edit.after = append(edit.after, have.With(want))
		more, less := want.ChangesFrom(have), schema.AllowlistEntry{CIDR: have.CIDR}
		more.CIDR = have.CIDR
		if isOff(more.SQL) {
			more.SQL, less.SQL = nil, more.SQL
		}
		if isOff(more.UI) {
			more.UI, less.UI = nil, more.UI
		}
		edit.widened, edit.narrowed = append(edit.widened, more), append(edit.narrowed, less)
	}
	edit.widened = slices.DeleteFunc(edit.widened, schema.AllowlistEntry.IsBare)
	edit.narrowed = slices.DeleteFunc(edit.narrowed, schema.AllowlistEntry.IsBare)
	for _, want := range desired.Sorted() {
		if _, exists := live.Find(want.CIDR); !exists {
			want.SQL, want.UI = new(want.AdmitsSQL()), new(want.AdmitsUI())
			edit.added, edit.after = append(edit.added, want), append(edit.after, want)
		}
	}
	return edit
}

func isOn(flag *bool) bool  { return flag != nil && *flag }
func isOff(flag *bool) bool { return flag != nil && !*flag }

// addAllowlistChanges adds the changes that make the allowlist of d as desired. If the
// live list is not known, it is taken to be empty.
func (c *comparison) addAllowlistChanges(d *desiredNode) {
	if d.Settings.Allowlist == nil {
		return
	}
	live := c.separateBaseline(d)
	edit := newAllowlistEdit(live.Allowlist, d.Settings.Allowlist)
	room := min(c.Desired.AllowlistRoom(live), c.Desired.AllowlistRoom(d.Settings))
	if len(edit.added) > 0 && len(edit.after) > room {
		c.failf(schema.CodeImpossible, d.Settings.Positions[settingkey.Allowlist],
			`cluster %s: the allowlist has %d entries, and the limit is %d; join some into wider ranges, or raise "max_allowlist" under "limits" if the service allows more`, d.path, len(edit.after), room)
	}
	if c.Offline && live.Allowlist == nil {
		c.Report(schema.CodeAssumedToExist.Warning(d.Settings.Positions[settingkey.Allowlist],
			"the base tree does not write the allowlist of cluster %s; only a live plan can tell which entries it has now, and which of them go", d.path).About(d.object.Ref()))
	}
	c.addReach(d, live.Allowlist, edit.after)

	w := allowlistWalk{c, d, slices.Clone(live.Allowlist)}
	w.change(edit.widened)
	for len(edit.added) > 0 && len(edit.removed) > 0 && len(w.now)+len(edit.added) > room {
		w.makeRoom(&edit, room)
	}
	w.add(edit.added...)
	w.change(edit.narrowed)
	w.remove(edit.removed...)
}

// An allowlistWalk lists the changes to one allowlist, and keeps track of the
// list as those so far leave it.
type allowlistWalk struct {
	*comparison
	cluster *desiredNode
	now     schema.Allowlist
}

// makeRoom removes one entry from a list that is too full. Its successors are the
// entries to add that overlap it. It picks the entry with the fewest, and first adds
// as many of them as fit, so that as few addresses as can be are cut off.
func (w *allowlistWalk) makeRoom(edit *allowlistEdit, room int) {
	successors := func(old schema.AllowlistEntry) schema.Allowlist {
		return slices.DeleteFunc(slices.Clone(edit.added), func(e schema.AllowlistEntry) bool { return !e.CIDR.Overlaps(old.CIDR) })
	}
	old := slices.MinFunc(edit.removed, func(a, b schema.AllowlistEntry) int { return cmp.Compare(len(successors(a)), len(successors(b))) })
	for _, e := range successors(old) {
		if len(w.now) < room {
			w.add(e)
			edit.added = without(edit.added, e)
		}
	}
	w.remove(old)
	edit.removed = without(edit.removed, old)
	if cutsOff(old, w.now, edit.after) {
		w.Report(schema.CodeAllowlistFull.Warning(w.cluster.Settings.Positions[settingkey.Allowlist],
			"the allowlist of cluster %s is full, so %s goes before what replaces it, and addresses in it cannot connect in between; to avoid that, first remove another entry",
			w.cluster.path, old.CIDR).About(w.cluster.object.Ref()))
	}
}

func without(list schema.Allowlist, entry schema.AllowlistEntry) schema.Allowlist {
	return slices.DeleteFunc(list, func(e schema.AllowlistEntry) bool { return e.CIDR == entry.CIDR })
}

func (w *allowlistWalk) add(entries ...schema.AllowlistEntry) {
	for _, e := range entries {
		w.record(Change{Action: schema.ActionAllow, Reason: "new in the tree", Entry: &e})
		w.now = append(w.now, e)
	}
}

func (w *allowlistWalk) remove(entries ...schema.AllowlistEntry) {
	for _, e := range entries {
		w.record(Change{Action: schema.ActionDisallow, Reason: "not in the tree", Entry: &e})
		w.now = without(w.now, e)
	}
}

func (w *allowlistWalk) change(entries schema.Allowlist) {
	for _, e := range entries {
		i := slices.IndexFunc(w.now, func(have schema.AllowlistEntry) bool { return have.CIDR == e.CIDR })
		w.record(Change{Action: schema.ActionUpdate, Reason: "settings differ", Entry: &e, Updates: entryUpdates(w.now[i], e)})
		w.now[i] = w.now[i].With(e)
	}
}

func (w *allowlistWalk) record(change Change) {
	change.Ref = w.cluster.object.Ref()
	if e := change.Entry; change.Action != schema.ActionDisallow && iprange.IsWorldwide(e.CIDR) && (isOn(e.SQL) || isOn(e.UI)) {
		change.Hazards = []Hazard{OpensToTheWorld}
	}
	w.Changes = append(w.Changes, change)
}

// entryKey names an entry among a cluster's settings. Stored plans and reviews
// rest on it and on entryUpdates, so neither text may ever change.
func entryKey(e schema.AllowlistEntry) string {
	return settingkey.Allowlist + "[" + e.CIDR.String() + "]"
}

// entryUpdates lists the fields that to writes.
func entryUpdates(from, to schema.AllowlistEntry) []schema.SettingChange {
	key := entryKey(to)
	return slices.DeleteFunc([]schema.SettingChange{
		{Key: key + ".name", From: textOf(from.Name, strconv.Quote), To: textOf(to.Name, strconv.Quote)},
		{Key: key + ".sql", From: textOf(from.SQL, strconv.FormatBool), To: textOf(to.SQL, strconv.FormatBool)},
		{Key: key + ".ui", From: textOf(from.UI, strconv.FormatBool), To: textOf(to.UI, strconv.FormatBool)},
	}, func(u schema.SettingChange) bool { return u.To == "" })
}

func textOf[T any](value *T, text func(T) string) string {
	if value == nil {
		return ""
	}
	return text(*value)
}

// entryIdentity gives a change of an entry as settings and their end values. The
// entry's being there is one of them, so that a review of a change to an entry
// does not cover adding it.
func entryIdentity(action schema.Action, e schema.AllowlistEntry) []schema.SettingChange {
	fields := entryUpdates(schema.AllowlistEntry{}, e)
	switch action {
	case schema.ActionAllow:
		return append(fields, schema.SettingChange{Key: entryKey(e), To: "present"})
	case schema.ActionDisallow:
		return []schema.SettingChange{{Key: entryKey(e), To: "absent"}}
	}
	return fields
}
