package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// picture draws what changes, and the folders above it, before and after, and
// returns the difference between the two drawings.
func picture(d *diff.Diff) []string {
	changes := map[diff.Ref][]diff.Change{}
	for _, change := range d.Changes {
		changes[change.Ref] = append(changes[change.Ref], change)
	}
	before := draw(d, changes, false)
	after := draw(d, changes, true)

	const widestColumn = 44
	edits, width := diffLines(before, after), 0
	// A diff puts removals before additions, which would part lines from their folder.
	slices.SortStableFunc(edits, func(a, b edit[stroke]) int { return comparePlaces(a.line, b.line) })
	for _, e := range edits {
		if e.line.remark != "" {
			width = max(width, min(widestColumn, utf8.RuneCountInString(e.line.text)))
		}
	}
	return mapped(edits, func(e edit[stroke]) string {
		if e.sign == ' ' && e.line.remark != "" {
			e.sign = '!' // renamed in place
		}
		return strings.TrimRight(fmt.Sprintf("%c %-*s   %s", e.sign, width, e.line.text, e.line.remark), " ")
	})
}

// A stroke is one line of a drawing.
type stroke struct {
	// place sorts the lines of both drawings into one tree, and tells apart
	// those that read alike.
	place        string
	text, remark string
}

func comparePlaces(a, b stroke) int { return cmp.Compare(a.place, b.place) }

// A drawing is one side of a picture.
type drawing struct {
	isAfter  bool
	changes  map[diff.Ref][]diff.Change
	children map[*diff.Object][]*diff.Object
	strokes  []stroke
}

func draw(d *diff.Diff, changes map[diff.Ref][]diff.Change, isAfter bool) []stroke {
	w := &drawing{isAfter: isAfter, changes: changes, children: map[*diff.Object][]*diff.Object{}}
	// Both sides show the same objects, or a folder would seem to come or go.
	shown := map[*diff.Object]bool{}
	var show func(o *diff.Object)
	show = func(o *diff.Object) {
		if o == nil || shown[o] {
			return
		}
		shown[o] = true
		for _, state := range []*diff.State{o.Before, o.After} {
			if state != nil {
				show(state.Parent)
			}
		}
		if state := w.state(o); state != nil {
			w.children[state.Parent] = append(w.children[state.Parent], o)
		}
	}
	for _, o := range d.Objects {
		if len(changes[o.Ref()]) > 0 {
			show(o)
		}
	}
	w.contents(d.Objects[0], "", "")
	slices.SortStableFunc(w.strokes, comparePlaces)
	return w.strokes
}

func (w *drawing) state(o *diff.Object) *diff.State {
	if w.isAfter {
		return o.After
	}
	return o.Before
}

func (w *drawing) contents(o *diff.Object, place, indent string) {
	for _, change := range w.changes[o.Ref()] {
		for _, text := range w.details(change) {
			w.strokes = append(w.strokes, stroke{place: place, text: indent + text})
		}
	}
	for _, child := range w.children[o] {
		name := w.state(child).Name
		if child.After != nil && child.After.Parent == o {
			name = child.After.Name // on both sides, so that a rename is one line
		}
		childPlace := place + "\x01" + name + "\x00" + string(child.Kind) + child.Ref().ID
		if !child.Kind.IsLeaf() {
			name += "/"
		}
		w.strokes = append(w.strokes, stroke{childPlace, indent + name, w.remark(child)})
		w.contents(child, childPlace, indent+"   ")
	}
}

// details are the grants and settings that only this side has.
func (w *drawing) details(change diff.Change) []string {
	switch change.Action {
	case schema.ActionGrant, schema.ActionRevoke:
		if w.isAfter == (change.Action == schema.ActionGrant) {
			return []string{fmt.Sprintf("· %s: %s", change.Role, change.Principal)}
		}
	case schema.ActionAllow, schema.ActionDisallow:
		if w.isAfter == (change.Action == schema.ActionAllow) {
			return []string{"· allowlist: " + entryText(change.Entry)}
		}
	case schema.ActionUpdate:
		return mapped(change.Updates, func(u schema.SettingChange) string {
			if w.isAfter {
				return fmt.Sprintf("· %s: %s", u.Key, u.To)
			}
			return fmt.Sprintf("· %s: %s", u.Key, cmp.Or(u.From, "unset"))
		})
	}
	return nil
}

// remark tells a move from a deletion, which a diff shows alike.
func (w *drawing) remark(o *diff.Object) string {
	for _, change := range w.changes[o.Ref()] {
		from, oldName := change.From.Split()
		switch action := change.Action; {
		case action == schema.ActionCreate:
			return "new " + o.Kind.Noun()
		case action == schema.ActionDelete:
			return "DELETED"
		case action == schema.ActionRename:
			return "renamed from " + oldName
		case action == schema.ActionMove && w.isAfter:
			return "moves here from " + cmp.Or(string(from), "the top level")
		case action == schema.ActionMove:
			return "moves to " + cmp.Or(string(change.Parent.Path), "the top level")
		}
	}
	return ""
}
