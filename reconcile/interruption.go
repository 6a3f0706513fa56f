package reconcile

import (
	"iter"
	"slices"
)

// A lapse is an interruption that has not ended yet.
type lapse struct {
	right *right
	index int // in the plan's Interruptions
}

func (p *planner) startInterruptions(s *Step, exposed iter.Seq[held]) {
	for e := range exposed {
		n := e.object
		if e.carrier != nil || slices.ContainsFunc(n.lapses, func(l lapse) bool { return l.right == e.right }) {
			continue
		}
		n.lapses = append(n.lapses, lapse{e.right, len(p.plan.Interruptions)})
		p.openLapses++
		p.plan.Interruptions = append(p.plan.Interruptions, Interruption{
			Right:       e.right.Right,
			PrincipalID: p.plan.Accounts[e.right.Principal].ID,
			Ref:         n.ref(),
			FromStep:    s.Number,
		})
	}
}

func (p *planner) endInterruptions(s *Step, top *node) {
	if p.openLapses == 0 {
		return
	}
	for n := range top.subtree() {
		n.lapses = slices.DeleteFunc(n.lapses, func(l lapse) bool {
			if now.carrier(n, l.right) == nil {
				return false
			}
			p.plan.Interruptions[l.index].UntilStep = s.Number
			p.openLapses--
			return true
		})
	}
}
