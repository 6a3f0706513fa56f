package diff

import (
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// A guess must never change who can reach an object that the tree does not
// list. Whether it does is known only once everything is matched, since the
// contents of a guessed folder are matched after it. So guesses are checked at
// the end, and if one is refused the comparison starts again without it.

// A pairing is an entry of the tree and a live object.
type pairing struct{ desired, live *schema.Node }

// refusedGuesses says for each guess that must not be made why not. The text
// completes the sentence "it is taken to be new, as …".
type refusedGuesses map[pairing]string

func (m candidate) pairing() pairing { return pairing{m.desired.Node, m.live.Node} }

// refuseUnsafeGuesses adds to c.refused, and reports whether there was anything to add.
func (c *comparison) refuseUnsafeGuesses() bool {
	known := len(c.refused)
	uses := map[key]int{}
	for _, l := range c.live.all[1:] {
		// What lies deeper inside an unlisted object shares its fate.
		if l.match != nil || l.doomed || l.parent.match == nil {
			continue
		}
		guess := l.parent.match.nearestGuess()
		if guess == nil {
			continue
		}
		if len(uses) == 0 {
			c.desired.countNames(uses)
		}
		unlisted := fmt.Sprintf("unlisted %s %s", l.Kind.Noun(), l.path)
		switch takesAlong := guess == l.parent.match.guess; {
		case c.guessesChangeAccess(l):
			c.refused[guess.pairing()] = fmt.Sprintf("taking %s for it would change who can reach the %s", guess.live.path, unlisted)
		case takesAlong && !guess.sameContents() && uses[key{guess.live.Kind, guess.live.Name}] > 1:
			c.refused[guess.pairing()] = fmt.Sprintf("%s holds the %s, and shares with it only a name that the tree repeats", guess.live.path, unlisted)
		}
	}
	return len(c.refused) > known
}

// nearestGuess returns the guess that the match of d, or else of the nearest of
// its ancestors, rests on. It returns nil if all of them are certain.
func (d *desiredNode) nearestGuess() *candidate {
	for ; d != nil; d = d.parent {
		if d.guess != nil {
			return d.guess
		}
	}
	return nil
}

func (index desiredIndex) countNames(uses map[key]int) {
	for _, d := range index.all {
		for _, name := range d.names() {
			uses[key{d.Kind, name}]++
		}
	}
}

// warnOfGuessesThatMoveAccess reports each guess through which someone gains or
// loses a right on the guessed object, or on one that was matched inside it.
func (c *comparison) warnOfGuessesThatMoveAccess() {
	warned := map[*candidate]bool{}
	for _, d := range c.desired.all {
		if guess := d.guess; guess != nil && !warned[guess] && c.guessesChangeAccess(d.match) {
			warned[guess] = true
			entry := guess.desired
			c.Report(schema.CodeGuessMovesAccess.Warning(entry.Pos,
				"%s %s is guessed to be %s (%s), which changes who can reach it; if that is right, add moved_from: %[3]s",
				entry.Kind.Noun(), entry.path, guess.live.path, guess.reason()).About(entry.object.Ref()))
		}
	}
}

// atHome is the live state with every holding folder drained.
var atHome = access.Tree[*liveNode, Right]{
	Parent:  func(l *liveNode) *liveNode { return l.parent },
	Granted: func(l *liveNode) []Right { return l.object.Before.Rights },
}

// guessesChangeAccess reports whether someone gains or loses a right on l only
// because of a guess. A change that would happen anyway does not count, such as
// a new grant on the whole organization.
func (c *comparison) guessesChangeAccess(l *liveNode) bool {
	var rights []Right
	for ancestor := range atHome.Lineage(l) {
		rights = append(rights, atHome.Granted(ancestor)...)
	}
	for ancestor := range after.Lineage(l.object) {
		rights = append(rights, after.Granted(ancestor)...)
	}
	return slices.ContainsFunc(rights, func(right Right) bool {
		heldBefore, heldAfter := atHome.Holds(l, right), after.Holds(l.object, right)
		return right.Principal != c.Actor && heldAfter != heldBefore && heldAfter != c.heldWithoutGuesses(l, right)
	})
}

// heldWithoutGuesses reports whether right would reach l in the end if nothing
// were guessed. Each guessed object would then stay where it is with the grants
// that it has, and its entry would be created with those that the tree writes.
func (c *comparison) heldWithoutGuesses(l *liveNode, right Right) bool {
	for ; l.match == nil || l.match.guess != nil; l = l.parent {
		if atHome.Grants(l, right) {
			return true
		}
	}
	for d := l.match; d != nil; d = d.parent {
		if after.Grants(d.object, right) && (d.guess == nil || c.writes(d, right)) {
			return true
		}
	}
	return false
}
