package reconcile

import (
	"time"

	"github.com/orgtree/orgtree/diff"
)

// A Plan is a diff and the steps that carry it out. Its findings
// include what ordering found. If there is no legal order it is blocked, and
// has changes but no steps.
type Plan struct {
	diff.Diff
	Steps []Step
	// Interruptions are the lasting rights that lapse on the way.
	Interruptions []Interruption
	// Duration is how long the service's move quotas make the steps take.
	Duration time.Duration
}

// IsEmpty reports whether p asks for nothing. Its steps alone do not tell: a
// plan that found no order has none.
func (p *Plan) IsEmpty() bool { return len(p.Steps) == 0 && len(p.Changes) == 0 }

// A Step is one write. The steps of a plan may run in any order or overlap
// that respects DependsOn.
type Step struct {
	// Number counts from 1.
	Number int `json:"number"`
	diff.Change
	// Temporary steps only make way for others.
	Temporary bool   `json:"temporary"`
	Origin    Origin `json:"origin"`
	// DependsOn holds the numbers of earlier steps that must succeed first.
	DependsOn []int `json:"depends_on"`
}

// An Origin says where the need for a step comes from. It is empty unless the
// plan has been compared with that of an earlier revision of the tree.
type Origin string

// The origins.
const (
	OriginChange Origin = "change" // the edit under review
	OriginDrift  Origin = "drift"  // a difference that was already there
	OriginBase   Origin = "base"   // an edit that this one builds on, and that is not merged yet
)

// An Interruption is a right that someone holds on an object before and after
// a plan, but not from one step until another.
type Interruption struct {
	diff.Right
	PrincipalID string `json:"principal_id"`
	diff.Ref
	FromStep  int `json:"from_step"`
	UntilStep int `json:"until_step"`
}
