package reconcile

import (
	"cmp"
	"slices"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// splitMove takes objects out of a folder until it is small enough to move.
// Each of them gets a task that brings it back once the folder has moved.
func (p *planner) splitMove(w wait) bool {
	if w.rule != tooBig || w.from == nil {
		return false
	}
	// A folder in someone else's user folder has no ancestor that can take its
	// pieces. They then wait at its destination, whose grants they will get anyway.
	for _, parent := range []*node{w.from.now.parent, w.from.goal.parent} {
		for spot := range now.chain(parent) {
			if spot.canHold(w.from) && spot.isStill() {
				return p.shrink(w.from, spot)
			}
		}
	}
	return false
}

// shrink moves pieces of n into spot, a settled ancestor, and reports whether n
// is then small enough to move. It stops one object below the limit if it can,
// because the service does not say whether a folder counts itself.
func (p *planner) shrink(n, spot *node) bool {
	reason := n.describe() + " holds too much to move at once"
	for n.size >= p.rules.MoveSize {
		piece := p.cheapestPiece(n)
		if piece == nil {
			return n.size == p.rules.MoveSize
		}
		pieces := []*node{piece}
		if piece.Kind.IsLeaf() {
			// The leaves beside this one cost the same, so take them in the same round.
			// Searching the whole subtree again for each one would take quadratic time.
			pieces = slices.DeleteFunc(slices.Clone(piece.now.parent.children), func(sibling *node) bool {
				return sibling.Kind != piece.Kind || sibling.isPlaced() != piece.isPlaced() || !sibling.canBeTakenOut()
			})
		}
		for _, piece := range pieces {
			if n.size >= p.rules.MoveSize && !p.takeOut(piece, spot, reason) {
				return false
			}
		}
	}
	return true
}

// cheapestPiece returns the object to take out of n next. Moves are slow under
// the service's quotas, so it picks the one that takes the least time for each
// object that n has to lose. A folder takes its contents along in a single move.
func (p *planner) cheapestPiece(n *node) *node {
	var (
		best     *node
		bestCost float64
		excess   = n.size - p.rules.MoveSize + 1
		leafMove = max(moveInterval(p.rules.Kinds[schema.Asset]), time.Millisecond)
	)
	for piece := range n.subtree() {
		if piece == n || !piece.canBeTakenOut() {
			continue
		}
		trimmed := max(0, piece.size-p.rules.MoveSize+1)
		oneWay := max(moveInterval(*piece.rules), time.Millisecond) + time.Duration(trimmed)*leafMove
		cost := oneWay.Seconds() / float64(min(piece.size+1, excess))
		if piece.isPlaced() {
			cost *= 2 // out and back again, whereas a stray has to move once in any case
		}
		if best == nil || cost < bestCost {
			best, bestCost = piece, cost
		}
	}
	return best
}

func (n *node) canBeTakenOut() bool {
	if n.isPlaced() {
		// It will wait in a holding folder, whose name contains the id of the folder
		// to return to. A folder that this plan creates has no id yet.
		return n.rules.Movable && !n.Ignored && !n.isForeign() && n.Live != nil && n.now.parent.Live != nil
	}
	return n.isParkable()
}

// takeOut parks piece in spot. If piece must return to the folder that it is in
// now, it goes into a holding folder there.
func (p *planner) takeOut(piece, spot *node, reason string) bool {
	if piece.size >= p.rules.MoveSize && !p.shrink(piece, spot) {
		return false
	}
	name := piece.name
	if !piece.isPlaced() {
		name = p.parkedName(piece, spot)
	} else if spot = p.holdingFolder(piece.now.parent, spot); spot == nil {
		return false
	}
	if p.obstacleToPutting(piece, spot, name) != nil {
		return false
	}
	p.park(piece, spot, name, reason)
	return true
}

// holdingFolder returns the folder in spot where objects taken out of home wait
// until they can return. It creates that folder the first time, and returns nil
// if the limits leave no room for it.
func (p *planner) holdingFolder(home, spot *node) *node {
	name := reserved.Holding(cmp.Or(home.Live.ID, "ID of "+string(home.Before.Path))) // an offline plan has no ids
	hold := &node{Object: &diff.Object{Kind: schema.Folder, Temporary: true}, rules: home.rules}
	if existing := p.namesake(hold, spot, name); existing != nil {
		return existing
	}
	if p.obstacleToPutting(hold, spot, name) != nil {
		return nil
	}
	p.create(hold, spot, name, diff.Change{
		Action: schema.ActionCreate,
		Reason: "holds part of " + home.describe() + " for a while",
	})
	p.ensureTask(hold)
	return hold
}
