package reconcile

import "github.com/orgtree/orgtree/schema"

// A rule is a reason why a task cannot be done yet. Its text completes the
// sentence "it is held up by …".
type rule string

const (
	missingParent rule = "a folder that does not exist yet"
	nameTaken     rule = "the rule that siblings differ in name"
	intoItself    rule = "the rule that a folder cannot move into itself"
	tooDeep       rule = "the depth limit"
	parentFull    rule = "the limit on children (max_children)"
	tooMany       rule = "the limit on folders (max_folders)"
	tooBig        rule = "the limit on the size of a move"
	notEmpty      rule = "the rule that only an empty folder can be deleted"
	losesTrail    rule = "a moved_from that leads through it"
	leaks         rule = "access that it would leak"
	policyFull    rule = "the limit on the grants of one object"
	locksOut      rule = "the way in that it may take from the actor"
	ownerless     rule = "the need to keep an owner"
	interrupts    rule = "lasting access that it would interrupt"
)

// An obstacle is what holds a task up.
type obstacle struct {
	rule rule
	// strays are the objects in the way that are due to leave anyway. The obstacle
	// is gone once one of them has left the folder from, or has given up its name.
	strays []*node
	from   *node
	// after is the task to wait for. If it is nil, that is the first stray's task.
	after *task
	// also is a further event that may clear the obstacle.
	also *signal
}

func (o *obstacle) waitsFor() *task {
	if o.after != nil || len(o.strays) == 0 {
		return o.after
	}
	return o.strays[0].task
}

// watch has t tried again when the obstacle may have gone.
func (o *obstacle) watch(t *task) {
	for _, stray := range o.strays {
		stray.moved = append(stray.moved, t)
	}
	if o.after != nil {
		o.after.finished = append(o.after.finished, t)
	}
	if o.also != nil {
		*o.also = append(*o.also, t)
	}
}

// obstacleTo returns what holds t up, or nil. It looks for an interruption of
// access last. So if it returns one, nothing else is in the way, and the planner
// may choose to accept the interruption.
func (p *planner) obstacleTo(t *task) *obstacle {
	n := t.node
	switch t.Action {
	case schema.ActionUpdate, schema.ActionAllow, schema.ActionDisallow:
		if !n.exists {
			return &obstacle{rule: missingParent, after: n.task}
		}
		return nil
	case schema.ActionDelete:
		if len(n.children) > 0 {
			return &obstacle{rule: notEmpty, after: n.children[len(n.children)-1].task}
		}
		return nil
	case schema.ActionGrant:
		return p.obstacleToGranting(n, t.right)
	case schema.ActionRevoke:
		if o := p.obstacleToDisowning(t); o != nil {
			return o
		}
		if lapse, ok := firstLapse(exposedByRevoking(n, t.right)); ok {
			return interruption(lapse, nil)
		}
		return nil
	}
	return p.obstacleToPlacing(n)
}

func (p *planner) obstacleToGranting(n *node, r *right) *obstacle {
	if !n.exists {
		return &obstacle{rule: missingParent, after: n.task}
	}
	if o := p.obstacleOfGrantLimits(n, r); o != nil {
		return o
	}
	// The actor is exempt from the leak rule. It may need its new role to move
	// away the very objects that the role would leak to.
	if r.Principal == p.actor.name {
		return nil
	}
	if object := leakOfGranting(n, r); object != nil {
		return &obstacle{rule: leaks, strays: straysBetween(object, n), from: n}
	}
	return nil
}

func (p *planner) obstacleToPlacing(n *node) *obstacle {
	dest := n.goal.parent
	o := p.obstacleToPutting(n, dest, n.After.Name)
	if o == nil {
		if o := obstacleOfTrails(n); o != nil {
			return o
		}
		if lapse, ok := firstLapse(exposedByLeaving(n, dest, currentRights)); ok {
			return interruption(lapse, n)
		}
		return nil
	}
	// If dest or one of its ancestors has yet to move, wait for that instead of
	// parking anything: what is in the way now may not be in the way afterwards.
	if unplaced := dest.firstUnplaced(); unplaced != nil && o.rule != nameTaken {
		o.after, o.from = unplaced.task, nil
	}
	return o
}

// obstacleToPutting returns the first rule that putting n in dest under this
// name would break: one of the service's, or the rule against leaks.
func (p *planner) obstacleToPutting(n, dest *node, name string) *obstacle {
	if !dest.exists {
		return &obstacle{rule: missingParent}
	}
	if namesake := p.namesake(n, dest, name); namesake != nil {
		return &obstacle{rule: nameTaken, strays: []*node{namesake}, from: dest}
	}
	if n.now.parent == dest {
		return nil
	}
	if now.within(dest, n) {
		return &obstacle{rule: intoItself, strays: straysBetween(dest, n)}
	}
	if deep := p.tooDeepIn(n, dest); deep != nil {
		return &obstacle{rule: tooDeep, strays: straysBetween(deep, n), from: n}
	}
	if leak, ok := leakOfEntering(n, dest); ok {
		if revocation := leak.carrier.grantTasks[leak.right]; revocation != nil && !revocation.done {
			return &obstacle{rule: leaks, strays: straysBetween(leak.object, n), after: revocation}
		}
		return &obstacle{rule: leaks, strays: straysBetween(leak.object, n), from: n}
	}
	if o := p.obstacleOfCounts(n, dest); o != nil {
		return o
	}
	return p.obstacleOfSize(n, dest)
}

// tooDeepIn returns a folder that moving n into dest would push past the depth
// limit. A subtree that is already too deep may still move, if not downward.
func (p *planner) tooDeepIn(n, dest *node) *node {
	depth := now.depth(dest)
	if n.exists && depth <= now.depth(n.now.parent) {
		return nil
	}
	return levelBeyond(n, p.limits.Depth-depth)
}

// levelBeyond returns a folder at or under n that does not fit into so many levels.
func levelBeyond(n *node, levels int) *node {
	if !n.rules.IsLevel {
		return nil
	}
	if levels <= 0 {
		return n
	}
	for _, child := range n.children {
		if deep := levelBeyond(child, levels-1); deep != nil {
			return deep
		}
	}
	return nil
}

func (p *planner) obstacleOfCounts(n, dest *node) *obstacle {
	if len(dest.children) >= p.limits.Children {
		return &obstacle{rule: parentFull, strays: firstStrayIn(dest.children), from: dest, also: &dest.childLeft}
	}
	if !n.exists && n.Kind == schema.Folder && p.folders >= p.limits.Folders {
		o := &obstacle{rule: tooMany, also: &p.folderDeleted}
		if doomed := p.emptiestDoomedFolder(); doomed != nil {
			o.strays, o.from = firstStrayIn(doomed.children), doomed
			if len(o.strays) == 0 {
				o.after, o.from = doomed.task, nil
			}
		}
		return o
	}
	return nil
}

func firstStrayIn(nodes []*node) []*node {
	for _, n := range nodes {
		if !n.isPlaced() {
			return []*node{n}
		}
	}
	return nil
}

// emptiestDoomedFolder returns the folder that takes the fewest moves to delete.
func (p *planner) emptiestDoomedFolder() *node {
	var best *node
	for _, n := range p.doomedFolders {
		if n.exists && (best == nil || len(n.children) < len(best.children)) {
			best = n
		}
	}
	return best
}

func (p *planner) obstacleOfSize(n, dest *node) *obstacle {
	limit := p.rules.MoveSize
	if limit == 0 {
		return nil
	}
	// Do not fill a folder that has yet to move until it is too big to move. It
	// would only have to be split again.
	for a := range beyond(dest, n.now.parent) {
		if a.rules.Movable && !a.isPlaced() && !a.Temporary && a.size+n.size+1 >= limit {
			return &obstacle{rule: tooBig, after: a.task}
		}
	}
	if n.size <= limit {
		return nil
	}
	o := &obstacle{rule: tooBig, from: n}
	for object := range n.subtree() {
		if object != n && !object.isPlaced() {
			o.strays = []*node{object}
			break
		}
	}
	return o
}

// interruption returns the obstacle for access that would lapse. It waits for
// the task that gives the same access in the way that the end state does: a
// grant, or the move of one of the object's ancestors. That is never the move of
// mover, which is the object whose move is being held up.
func interruption(lapse held, mover *node) *obstacle {
	o := &obstacle{rule: interrupts}
	carrier := goal.carrier(lapse.object, lapse.right)
	if grant := carrier.grantTasks[lapse.right]; grant != nil && !grant.done {
		o.after = grant
		return o
	}
	for a := lapse.object; a != carrier && o.after == nil; a = a.goal.parent {
		if a != mover && !a.isPlaced() {
			o.after = a.task
		}
	}
	return o
}
