package reconcile

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// A task is work that remains. Most tasks stand for one of the diff's changes.
// The others undo a temporary step, and their Change has only an action and a reason.
type task struct {
	diff.Change
	node  *node
	right *right // for a grant or a revocation

	// closesWayIn marks the revocation of a role that the actor may be working
	// with, and risksLockout one that cannot wait for another to take its place.
	closesWayIn, risksLockout bool

	rank         int
	done, queued bool
	finished     signal
	// visit is the number of the last search for a cycle that passed here.
	visit int
}

// A phase is a task's priority. Revocations come before grants, because the fewer
// rights there are, the fewer moves would leak one. A grant still comes early if
// a move has to wait for it.
type phase int

const (
	empowering phase = iota // grants to the actor and of essential roles, which later steps rely on
	placingFolders
	placingLeaves
	updating
	revoking
	deleting
	granting
	disempowering
	closingWaysIn
)

func (p *planner) phase(t *task) phase {
	reliedOn := t.right != nil && (t.right.role.Essential || p.actor.includes(t.Principal))
	switch {
	case t.Action == schema.ActionGrant && reliedOn:
		return empowering
	case t.Action == schema.ActionGrant:
		return granting
	case t.closesWayIn:
		return closingWaysIn
	case t.Action == schema.ActionRevoke && reliedOn:
		return disempowering
	case t.Action == schema.ActionRevoke:
		return revoking
	case t.Action == schema.ActionUpdate, t.Entry != nil:
		return updating
	case t.Action == schema.ActionDelete:
		return deleting
	case t.node.Kind.IsLeaf():
		return placingLeaves
	}
	return placingFolders
}

func (p *planner) addTasks(changes []diff.Change) {
	for _, change := range changes {
		t := &task{Change: change, node: p.byRef[refKey{change.Ref, change.Action == schema.ActionDelete}]}
		switch change.Action {
		case schema.ActionGrant, schema.ActionRevoke:
			t.right = p.rights.get(diff.Right{Principal: change.Principal, Role: change.Role})
			if t.node.grantTasks == nil {
				t.node.grantTasks = map[*right]*task{}
			}
			t.node.grantTasks[t.right] = t
			p.noteOwnership(t)
		case schema.ActionUpdate, schema.ActionAllow, schema.ActionDisallow:
		default:
			t.node.task = t
		}
		p.tasks = append(p.tasks, t)
	}
	// What an interrupted apply left in a holding folder comes first.
	var leftovers []*task
	for _, n := range p.nodes {
		if n.task == nil && !n.isFinished() {
			n.task = undoTask(n)
			leftovers = append(leftovers, n.task)
		}
	}
	slices.SortStableFunc(p.tasks, func(a, b *task) int {
		if a.closesWayIn && b.closesWayIn {
			return cmp.Compare(len(b.Path), len(a.Path)) // a folder's contents before the folder
		}
		return cmp.Compare(p.phase(a), p.phase(b))
	})
	p.tasks = slices.Concat(leftovers, p.tasks)
	p.roleSwaps = p.findRoleSwaps()
	for rank, t := range p.tasks {
		t.rank = rank
		if p.phase(t) < granting {
			p.ready.add(t)
		}
	}
}

// undoTask returns the task that tidies up after a temporary step.
func undoTask(n *node) *task {
	if n.Temporary {
		return &task{node: n, Change: diff.Change{Action: schema.ActionDelete, Reason: "the holding folder is drained"}}
	}
	return &task{node: n, Change: diff.Change{Action: schema.ActionMove, Reason: "returns to its folder"}}
}

// ensureTask queues the task that takes n to where it belongs, after a temporary
// step has moved or renamed it. If n had no task left, it gets a new one.
func (p *planner) ensureTask(n *node) {
	if n.task == nil || n.task.done {
		n.task = undoTask(n)
		n.task.rank = len(p.tasks)
		p.tasks = append(p.tasks, n.task)
	}
	p.ready.add(n.task)
}

// A signal holds the tasks to try again when something happens. If one is missed
// the plan is still right, though perhaps longer, because the search for a cycle
// looks at every waiting task again.
type signal []*task

// A queue holds the tasks worth trying, by rank.
type queue []*task

func (q *queue) add(t *task) {
	if !t.done && !t.queued {
		t.queued = true
		heap.Push(q, t)
	}
}

func (q *queue) take() *task {
	t := heap.Pop(q).(*task)
	t.queued = false
	return t
}

func (q *queue) wake(s *signal) {
	for _, t := range *s {
		q.add(t)
	}
	*s = nil
}

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].rank < q[j].rank }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(t any)        { *q = append(*q, t.(*task)) }
func (q *queue) Pop() any {
	t := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return t
}
