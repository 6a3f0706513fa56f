package reconcile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// Order returns the steps that make the changes of d. Every state on the way is
// legal and gives nobody access that they hold neither before nor after. The
// same diff gives the same plan.
func Order(d *diff.Diff) *Plan {
	plan := &Plan{Diff: *d}
	// Clip the lists, so that appending to the plan's cannot write into those of d.
	plan.Findings, plan.Warnings, plan.Blocked = slices.Clip(d.Findings), slices.Clip(d.Warnings), slices.Clip(d.Blocked)

	if unclear := checkNamesakes(d); len(unclear) > 0 {
		plan.Report(unclear...)
		return plan
	}
	p := newPlanner(plan)
	obstacles := p.checkGoal()
	if len(obstacles) == 0 {
		obstacles = p.run()
	}
	if len(obstacles) > 0 {
		plan.Steps, plan.Interruptions = nil, nil
		plan.Report(obstacles...)
		return plan
	}
	p.endStandIns()
	p.warnOfOwnerless()
	p.reportMissingRoles()
	p.reportLockout()
	plan.Duration = duration(plan.Steps, p.rules)
	return plan
}

// A planner adds steps to a plan, and applies each one to its model.
type planner struct {
	*model
	plan  *Plan
	actor actor

	tasks         []*task // by rank
	ready         queue
	searches      int
	doomedFolders []*node
	folderDeleted signal
	// detours are those taken so far. None is taken twice, so that planning ends.
	detours map[detour]bool
	// standIns are the objects that the actor has made itself an owner of.
	standIns []*node

	ledger
}

func newPlanner(plan *Plan) *planner {
	p := &planner{model: newModel(&plan.Diff), plan: plan, detours: map[detour]bool{}}
	p.actor = newActor(&plan.Diff, p.rights)
	p.plan.Steps = slices.Grow(p.plan.Steps, len(plan.Changes)*11/10)
	p.openLedger()
	p.addTasks(plan.Changes)
	for _, n := range p.nodes {
		if n.Kind == schema.Folder && n.After == nil {
			p.doomedFolders = append(p.doomedFolders, n)
		}
	}
	return p
}

// run does every task, or returns why it cannot.
func (p *planner) run() (obstacles []schema.Finding) {
	for i := 0; i < len(p.tasks); {
		switch t := p.tasks[i]; {
		case len(p.ready) > 0:
			p.try(p.ready.take())
		case t.done:
			i++
		default:
			if cycle := p.advance(t); cycle != nil && !p.breakCycle(cycle) {
				return []schema.Finding{p.explain(cycle)}
			}
		}
	}
	return nil
}

func (p *planner) try(t *task) {
	if t.done {
		return
	}
	if o := p.obstacleTo(t); o != nil {
		o.watch(t)
	} else {
		p.do(t)
	}
}

// A wait is a task and what holds it up.
type wait struct {
	task *task
	*obstacle
}

// advance goes from t to the task that t waits for, and on from there. It does
// the first task that it finds waiting for nothing. If it comes back to a task
// that it has passed, it returns that cycle instead.
func (p *planner) advance(t *task) (cycle []wait) {
	p.searches++
	var path []wait
	for t.visit != p.searches {
		t.visit = p.searches
		o := p.obstacleTo(t)
		if o == nil {
			p.do(t)
			return nil
		}
		path = append(path, wait{t, o})
		if next := o.waitsFor(); next != nil && !next.done {
			t = next
		}
	}
	return path[slices.IndexFunc(path, func(w wait) bool { return w.task == t }):]
}

func (p *planner) do(t *task) {
	switch t.Action {
	case schema.ActionUpdate, schema.ActionAllow, schema.ActionDisallow:
		p.update(t)
	case schema.ActionDelete:
		p.delete(t)
	case schema.ActionGrant:
		p.grant(t)
	case schema.ActionRevoke:
		p.revoke(t)
	case schema.ActionCreate:
		p.create(t.node, t.node.goal.parent, t.node.After.Name, t.Change)
	default:
		p.grantAdminsBeforeMoving(t.node, t.node.goal.parent)
		p.relocate(t.node, t.node.goal.parent, t.node.After.Name, "")
	}
	p.finish(t)
}

func (p *planner) finish(t *task) {
	t.done = true
	p.ready.wake(&t.finished)
}

func (p *planner) explain(cycle []wait) schema.Finding {
	var parts []string
	advice := "make room first, or split the change in two"
	for _, w := range cycle {
		if w.rule == ownerless {
			advice = "name an actor that can stand in as the owner, or split the change in two"
		}
		parts = append(parts, fmt.Sprintf("%s is held up by %s", w.task.node.describe(), w.rule))
	}
	first := cycle[0].task.node
	return schema.CodeNoOrder.Block(p.plan.Position(first.Object),
		"found no legal order: %s, with no place to park anything meanwhile; %s", strings.Join(parts, ", and "), advice).About(first.ref())
}
