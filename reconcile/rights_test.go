package reconcile

import (
	"math/rand/v2"
	"testing"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// The planner finds carriers in a model of its own, for speed.
func TestTheModelAgreesWithTheDefinitionOfAccess(t *testing.T) {
	rights := []diff.Right{{Principal: "ann", Role: "A"}, {Principal: "ann", Role: "B"}, {Principal: "bob", Role: "A"}}
	states := map[moment]func(*diff.Object) *diff.State{
		start: func(o *diff.Object) *diff.State { return o.Before },
		goal:  func(o *diff.Object) *diff.State { return o.After },
	}
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		d := &diff.Diff{Desired: &schema.Tree{Rules: &schema.Rules{}}}
		for i := range 12 {
			o := &diff.Object{Kind: schema.Folder, Before: &diff.State{}, After: &diff.State{}}
			for _, state := range []*diff.State{o.Before, o.After} {
				if i > 0 {
					state.Parent = d.Objects[random.IntN(i)]
				}
				for _, right := range rights {
					if random.IntN(4) == 0 {
						state.Rights = append(state.Rights, right)
					}
				}
			}
			d.Objects = append(d.Objects, o)
		}

		m := newModel(d)
		for at, state := range states {
			definition := access.Tree[*diff.Object, diff.Right]{
				Parent:  func(o *diff.Object) *diff.Object { return state(o).Parent },
				Granted: func(o *diff.Object) []diff.Right { return state(o).Rights },
			}
			for _, n := range m.nodes {
				for _, right := range rights {
					got, want := at.carrier(n, m.rights.get(right)), definition.Carrier(n.Object, right)
					if (got == nil) != (want == nil) || got != nil && got.Object != want {
						t.Fatalf("seed %d: the model and the definition disagree on who carries %v", seed, right)
					}
				}
			}
		}
	}
}
