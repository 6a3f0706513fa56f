package reconcile

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// Steps run in parallel, so each must record the earlier steps that it relies on.
// Any order that respects those dependencies is as safe as the planned one.
//
// Think of an object's place as a variable. A step that moves, creates or deletes
// the object writes that variable, and reads the places of the object's old and
// new ancestors. Keeping reads and writes in their planned order means that each
// object has the same ancestors at each step, whatever else runs meanwhile. That
// takes care of depth, cycles, emptiness and the size of moves.
//
// A step that takes a name, or room under a limit, waits for the step that freed
// it. A grant or a revocation is ordered against a move only if the other order
// would leak or interrupt access.

// A ledger records the steps that later ones may have to wait for.
type ledger struct {
	nameFreedBy map[nameKey][]int
	folderSlots slots
	// contested has a key for the name of each unlisted folder that stays. The
	// value lists the steps that create a new folder of that name, and any other
	// folder of that name is deleted only after them. If it went first and the
	// apply stopped, a re-run would find one unlisted folder of the name left, and
	// would guess that it is the new one.
	contested map[string][]int
	// essentialGrants must precede any revocation of an essential role.
	essentialGrants []int
	roleSwaps       map[schema.Principal]*roleSwap
	openLapses      int
}

// A history is the part of the ledger that is about one node.
type history struct {
	createdBy, emptiedBy int
	// place orders the steps that change or rely on the node's parent. calls
	// keeps any two writes to the node from running at once.
	place, calls guard
	childSlots   slots
	// grants guards each right that is granted or revoked on the node.
	grants  map[*right]*guard
	revoked rightSet
	exits   []exit
	lapses  []lapse
	// grantSlots has the room under each of the rules' GrantLimits.
	grantSlots []*slots
	ownership
}

// An exit is a step that took objects out from under a node.
type exit struct {
	step    int
	objects []*node
}

// A guard orders the steps that touch one fact, as a read-write lock would.
type guard struct {
	writer  int
	readers []int
}

func (g *guard) read(s *Step) {
	s.dependOn(g.writer)
	g.readers = append(g.readers, s.Number)
}

func (g *guard) write(s *Step) {
	s.dependOn(g.writer)
	s.dependOn(g.readers...)
	g.writer, g.readers = s.Number, nil
}

func (n *node) grantGuard(r *right) *guard {
	if n.grants[r] == nil {
		if n.grants == nil {
			n.grants = map[*right]*guard{}
		}
		n.grants[r] = &guard{}
	}
	return n.grants[r]
}

// awaitGrant makes s wait for the step, if any, that granted or revoked r on n.
func (n *node) awaitGrant(s *Step, r *right) {
	if g := n.grants[r]; g != nil {
		s.dependOn(g.writer)
	}
}

// slots tracks the room under a limit, such as that on a folder's children. Once
// the spare room is used up, a step that needs a slot waits for one that freed one.
type slots struct {
	spare   int   // slots that were free at the start; negative if the limit was exceeded
	repaid  []int // the steps that brought the count back down to the limit
	freedBy []int
}

func (sl *slots) release(s *Step) {
	if sl.spare < 0 {
		sl.spare, sl.repaid = sl.spare+1, append(sl.repaid, s.Number)
	} else {
		sl.freedBy = append(sl.freedBy, s.Number)
	}
}

func (sl *slots) take(s *Step) {
	if sl.spare > 0 {
		sl.spare--
		return
	}
	s.dependOn(sl.repaid...)
	s.dependOn(sl.freedBy[0])
	sl.freedBy = sl.freedBy[1:]
}

func (p *planner) openLedger() {
	p.nameFreedBy, p.contested = map[nameKey][]int{}, map[string][]int{}
	p.folderSlots.spare = p.limits.Folders - p.folders
	for _, n := range p.nodes {
		n.childSlots.spare = p.limits.Children - len(n.children)
		if n.Kind == schema.Folder && n.Desired == nil && n.After != nil {
			p.contested[n.name] = nil
		}
	}
}

func readChain(s *Step, n *node) {
	for a := range now.chain(n) {
		a.place.read(s)
	}
}

func (p *planner) takeName(s *Step, n, parent *node, name string) {
	if key, unique := n.nameKey(parent, name); unique {
		s.dependOn(p.nameFreedBy[key]...)
	}
}

func (p *planner) freeOldName(s *Step, n *node) {
	if key, unique := n.nameKey(n.now.parent, n.name); unique {
		p.nameFreedBy[key] = append(p.nameFreedBy[key], s.Number)
	}
}

func (p *planner) recordCreation(s *Step, n, parent *node, name string) {
	p.recordArrival(s, n, parent, name)
	n.createdBy, n.childSlots.spare = s.Number, p.limits.Children
	if n.Kind != schema.Folder {
		return
	}
	p.folderSlots.take(s)
	if steps, ok := p.contested[name]; ok {
		p.contested[name] = append(steps, s.Number)
	}
}

func (p *planner) recordDeletion(s *Step, n *node) {
	p.recordDeparture(s, n, nil)
	if n.Kind == schema.Folder {
		p.folderSlots.release(s)
		s.dependOn(p.contested[n.name]...)
	}
}

func (p *planner) recordRename(s *Step, n *node, name string) {
	n.calls.write(s)
	p.takeName(s, n, n.now.parent, name)
	p.freeOldName(s, n)
}

func (p *planner) recordMove(s *Step, n, dest *node, name string) {
	p.recordDeparture(s, n, dest)
	p.recordArrival(s, n, dest, name)
	s.dependOn(n.adminSteps...)
	if p.rules.BusyMoves {
		dest.place.write(s)
	}
	// Count the rights that have been revoked on the old ancestors too. Those
	// revocations may run after this move, which is then what ends the access.
	everCarried := func(left *node) rightSet { return slices.Concat(left.now.rights, left.revoked) }
	for e := range exposedByLeaving(n, dest, everCarried) {
		e.awaitCarrier(s)
	}
}

func (p *planner) recordArrival(s *Step, n, dest *node, name string) {
	n.calls.write(s)
	n.place.write(s)
	readChain(s, dest)
	dest.childSlots.take(s)
	p.takeName(s, n, dest, name)
	for entered := range beyond(dest, n.now.parent) {
		for _, r := range entered.revoked {
			if leakOfGranting(n, r) != nil {
				entered.awaitGrant(s, r)
			}
		}
	}
}

// recordDeparture records that n leaves its parent for dest, which is nil for a deletion.
func (p *planner) recordDeparture(s *Step, n, dest *node) {
	parent := n.now.parent
	n.calls.write(s)
	n.place.write(s)
	readChain(s, parent)
	parent.childSlots.release(s)
	parent.emptiedBy = s.Number
	p.freeOldName(s, n)

	var objects []*node
	for left := range beyond(parent, dest) {
		if len(left.grantTasks) == 0 {
			continue
		}
		if objects == nil {
			objects = slices.Collect(n.subtree())
		}
		left.exits = append(left.exits, exit{s.Number, objects})
	}
}

func (p *planner) recordGrant(s *Step, n *node, r *right) {
	s.dependOn(n.createdBy)
	n.grantGuard(r).write(s)
	p.takeGrantSlots(s, n, r)
	p.roleSwaps[r.Principal].recordGrant(s)
	if p.rules.HidesMembers != nil && r.mayManage() {
		n.adminSteps = append(n.adminSteps, s.Number)
	}
	if r.Principal != p.actor.name {
		n.awaitExits(s, r.leaksTo)
	}
	if r.role.Essential {
		p.essentialGrants = append(p.essentialGrants, s.Number)
	}
}

func (p *planner) recordRevocation(s *Step, n *node, r *right) {
	n.grantGuard(r).write(s)
	p.releaseGrantSlots(s, n, r)
	p.roleSwaps[r.Principal].recordRevocation(s)
	n.revoked = n.revoked.with(r)
	if r.role.Essential {
		s.dependOn(p.essentialGrants...)
	}
	n.awaitExits(s, r.lastsOn)
	for e := range exposedByRevoking(n, r) {
		e.awaitCarrier(s)
		for a := range now.chain(e.object) {
			s.dependOn(a.place.writer)
		}
	}
}

// awaitExits makes s wait for each step that took an object that matters out from under n.
func (n *node) awaitExits(s *Step, matters func(*node) bool) {
	for _, e := range n.exits {
		if slices.ContainsFunc(e.objects, matters) {
			s.dependOn(e.step)
		}
	}
}

// awaitCarrier makes s wait for the grant that takes over from the one that s
// ends, so that the access does not lapse in between.
func (e held) awaitCarrier(s *Step) {
	if e.carrier != nil {
		e.carrier.awaitGrant(s, e.right)
	}
}

// dependOn adds earlier steps to those that s waits for, keeping the list sorted.
// It skips zero, which stands for no step.
func (s *Step) dependOn(numbers ...int) {
	for _, number := range numbers {
		if i, found := slices.BinarySearch(s.DependsOn, number); !found && number != 0 && number != s.Number {
			s.DependsOn = slices.Insert(s.DependsOn, i, number)
		}
	}
}
