package reconcile

import (
	"cmp"
	"fmt"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// ref names n by the path that it ends at, or if it has none was last seen at.
func (n *node) ref() diff.Ref {
	if n.After != nil {
		return n.Ref()
	}
	ref := diff.Ref{Kind: n.Kind, Path: n.shownAt}
	if n.Live != nil {
		ref.ID = n.Live.ID
	}
	return ref
}

// describe names n as a reader knows it: by its live path, if it has one.
func (n *node) describe() string {
	if n.Before == nil {
		return "new " + n.ref().Describe()
	}
	return diff.Ref{Kind: n.Kind, Path: n.Before.Path}.Describe()
}

// begin appends a step on n. The pointer is good until the next call.
func (p *planner) begin(n *node, change diff.Change) *Step {
	change.Ref = n.ref()
	if n.Live != nil {
		change.AssetType = n.Live.Type
	}
	p.plan.Steps = append(p.plan.Steps, Step{Number: len(p.plan.Steps) + 1, Change: change, Temporary: n.Temporary, DependsOn: []int{}})
	return &p.plan.Steps[len(p.plan.Steps)-1]
}

func (p *planner) create(n, parent *node, name string, change diff.Change) {
	n.shownAt = parent.ref().Path.Child(name)
	change.Parent, change.Name = parent.ref(), name
	s := p.begin(n, change)
	p.authorize(s, parent)
	p.recordCreation(s, n, parent, name)
	p.attach(n, parent, name)
	p.ready.wake(&n.moved)
}

func (p *planner) delete(t *task) {
	n, parent := t.node, t.node.now.parent
	s := p.begin(n, t.Change)
	if n.emptiedBy > 0 && !n.Temporary {
		s.Reason = fmt.Sprintf("empty after step %d", n.emptiedBy)
	}
	p.authorize(s, n)
	p.recordDeletion(s, n)
	p.detach(n)
	p.ready.wake(&n.moved)
	p.ready.wake(&parent.childLeft)
	if n.Kind == schema.Folder {
		p.ready.wake(&p.folderDeleted)
	}
}

func (p *planner) update(t *task) {
	s := p.begin(t.node, t.Change)
	p.authorize(s, t.node)
	t.node.calls.write(s)
}

func (p *planner) grant(t *task) {
	n := t.node
	s := p.begin(n, t.Change)
	p.authorize(s, n)
	p.recordGrant(s, n, t.right)
	n.now.rights = n.now.rights.with(t.right)
	p.endInterruptions(s, n)
}

func (p *planner) revoke(t *task) {
	n, successors := t.node, p.grantSuccessors(t)
	s := p.begin(n, t.Change)
	p.authorize(s, n)
	p.recordRevocation(s, n, t.right)
	for _, grant := range successors {
		grant.node.awaitGrant(s, grant.right)
	}
	p.recordDisowning(s, t)
	p.startInterruptions(s, exposedByRevoking(n, t.right))
	n.now.rights = n.now.rights.without(t.right)
}

// relocate gives n a new parent and name, in as many steps as the service
// needs. A reason marks the relocation as a temporary one.
func (p *planner) relocate(n, parent *node, name, reason string) {
	p.markTrailsThrough(n)
	here := n.now.parent
	if !p.rules.RenamesWhileMoving && parent != here && name != n.name {
		// Half-way, n must clash with no sibling, and a later run must know it.
		travelling := n.temporaryName()
		switch {
		case name == travelling || n.name == travelling:
		// What else a foreign folder holds is not known, so no name there is sure to be free.
		case n.isPinned() && !here.isForeign() && p.namesake(n, here, name) == nil:
			travelling = name
		case n.isPinned() && p.namesake(n, parent, n.name) == nil:
			travelling = n.name
		}
		if travelling == name {
			p.put(n, here, travelling, reason)
		} else {
			p.put(n, here, travelling, cmp.Or(reason, "a name to travel under, as a move cannot rename"))
		}
		p.put(n, parent, travelling, reason)
	}
	p.put(n, parent, name, reason)
}

// put emits one move or rename, unless n is already so placed.
func (p *planner) put(n, parent *node, name, reason string) {
	from := n.now.parent
	if parent == from && name == n.name {
		return
	}
	change := diff.Change{Action: schema.ActionRename, From: n.shownAt, Reason: reason, Parent: parent.ref(), Name: name}
	if reason == "" {
		change.Reason = n.task.Reason
	}
	if parent != from {
		change.Action = schema.ActionMove
	}
	if parent != from && parent == n.goal.parent && n.task != nil {
		change.Notes = n.task.Notes
	}
	n.shownAt = parent.ref().Path.Child(name)
	s := p.begin(n, change)
	s.Path, s.Temporary = n.shownAt, !n.isProgress(parent, name)
	n.awaitTrails(s)

	if parent == from {
		p.authorize(s, n)
		p.recordRename(s, n, name)
	} else {
		p.authorize(s, from, parent)
		p.recordMove(s, n, parent, name)
		p.startInterruptions(s, exposedByLeaving(n, parent, currentRights))
		p.warnAtSizeLimit(s, n)
		p.ready.wake(&from.childLeft)
	}
	p.reattach(n, parent, name)
	p.endInterruptions(s, n)
	p.ready.wake(&n.moved)
}

// isProgress reports whether putting n there makes part of a change, as
// opposed to making way or going back.
func (n *node) isProgress(parent *node, name string) bool {
	if n.After == nil || n.task == nil || n.task.Ref == (diff.Ref{}) {
		return false
	}
	if parent != n.now.parent {
		return parent == n.goal.parent
	}
	return name == n.After.Name
}

func (p *planner) warnAtSizeLimit(s *Step, n *node) {
	if limit := p.rules.MoveSize; limit > 0 && n.size == limit {
		p.plan.Report(schema.CodeMoveAtLimit.Warning(p.plan.Position(n.Object),
			"step %d moves %s with exactly %d objects in it; the service refuses that if it counts the folder too",
			s.Number, s.Describe(), limit).About(n.ref()))
	}
}
