package conformance

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"slices"
	"testing"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/stored/review"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

var reachPair = filepath.Join("testdata", "reach")

// A connection is an address that can reach a cluster in one way.
type connection struct {
	cluster string
	from    netip.Addr
	ui      bool
}

// probes are the addresses that the judges try: the sixteen that random lists
// are drawn from, and one in and one outside each range of the reach pair.
var probes = func() (all []netip.Addr) {
	for n := range 16 {
		all = append(all, netip.AddrFrom4([4]byte{192, 0, 2, byte(n)}))
	}
	return append(all, netip.MustParseAddr("203.0.113.9"), netip.MustParseAddr("198.51.100.7"), netip.MustParseAddr("198.51.100.8"))
}()

func connections(root *schema.Node) map[connection]bool {
	all := map[connection]bool{}
	for _, n := range root.All() {
		for _, e := range n.Settings.Allowlist {
			for _, from := range probes {
				if e.CIDR.Contains(from) && *e.SQL {
					all[connection{n.Name, from, false}] = true
				}
				if e.CIDR.Contains(from) && *e.UI {
					all[connection{n.Name, from, true}] = true
				}
			}
		}
	}
	return all
}

// judgeReach fails if one of the states admits a connection that neither the
// first nor the last does. It reports whether one lacks a connection that both have.
func judgeReach(t testing.TB, states []*schema.Node) (cutOff bool) {
	t.Helper()
	before, after := connections(states[0]), connections(states[len(states)-1])
	for i, state := range states {
		now := connections(state)
		for c := range now {
			if !before[c] && !after[c] {
				t.Fatalf("write %d admits %+v", i, c)
			}
		}
		for c := range before {
			cutOff = cutOff || after[c] && !now[c]
		}
	}
	return cutOff
}

func TestTheReviewOfAHalfAppliedReachCoversTheRest(t *testing.T) {
	p := loadPair(t, reachPair)
	for write, stopped := 1, true; stopped; write++ {
		svc, network := startFaultySandbox(t, p)
		plan := mustPlan(t, svc, p.desired)
		network.Set(faults.Fault{Nth: write, Mode: faults.Refuse})
		_, err := workflow.Apply(t.Context(), svc, plan, nil)
		if stopped = err != nil; stopped != (write <= len(plan.Steps)) {
			t.Fatalf("write %d of %d: %v", write, len(plan.Steps), err)
		}
		if changes, gains := review.NewRecord(plan).Unreviewed(&mustPlan(t, svc, p.desired).Diff); len(changes)+len(gains) > 0 {
			t.Fatalf("after write %d is refused, these count as unreviewed: %+v %+v", write, changes, gains)
		}
	}
}

// An allowlistTrial is one cluster's random list, and a random list to give it.
type allowlistTrial struct {
	tree    *schema.Tree
	live    *schema.Live
	cluster *schema.Node
}

// The trial's cluster has room for 20 entries. Both lists have the same 15 far
// from the probes, so that five more fill it.
const trialRoom = 20

func (trial allowlistTrial) draw(random *rand.Rand) {
	list := func(written func() *bool) (list schema.Allowlist) {
		for n := range trialRoom - 5 {
			list = append(list, schema.AllowlistEntry{CIDR: netip.MustParsePrefix(fmt.Sprintf("10.%d.0.0/16", n)), SQL: new(true), UI: new(false)})
		}
		for range 2 + random.IntN(4) {
			cidr := netip.PrefixFrom(probes[random.IntN(16)], 28+random.IntN(4)).Masked()
			if _, taken := list.Find(cidr); !taken {
				list = append(list, schema.AllowlistEntry{CIDR: cidr, SQL: written(), UI: written()})
			}
		}
		return list
	}
	trial.cluster.Settings.Allowlist = list(func() *bool { return new(random.IntN(3) > 0) })
	trial.tree.Root.Children[0].Settings.Allowlist = list(func() *bool { return []*bool{nil, new(true), new(false)}[random.IntN(3)] })
}

// do carries out a step as the service would, and returns the state after it.
func (trial allowlistTrial) do(t *testing.T, step reconcile.Step) *schema.Node {
	list := slices.Clone(trial.cluster.Settings.Allowlist)
	i := slices.IndexFunc(list, func(e schema.AllowlistEntry) bool { return e.CIDR == step.Entry.CIDR })
	switch {
	case step.Action == schema.ActionAllow && i < 0 && len(list) < trialRoom:
		list = append(list, *step.Entry)
	case step.Action == schema.ActionDisallow && i >= 0:
		list = slices.Delete(list, i, i+1)
	case step.Action == schema.ActionUpdate && i >= 0:
		list[i] = list[i].With(*step.Entry)
	default:
		t.Fatalf("the service would refuse to %s %v in %v", step.Action, step.Entry.CIDR, list)
	}
	trial.cluster.Settings.Allowlist = list
	return new(*trial.cluster)
}

func TestRandomAllowlists(t *testing.T) {
	const body = "clusters: {some-db: {plan: ADVANCED, cloud: AWS}}"
	trial := allowlistTrial{tree: treetest.Tree(t, body), live: treetest.Live(t, body)}
	trial.cluster = trial.live.Root.Children[0]
	plan := func() *reconcile.Plan {
		plan, err := workflow.PlanAgainst(trial.tree, trial.live)
		if err != nil {
			t.Fatal(err)
		}
		return plan
	}
	warnings := 0
	for seed := range effort.Pick[uint64](100, 1000) {
		trial.draw(rand.New(rand.NewPCG(seed, 3)))
		first, states := plan(), []*schema.Node{new(*trial.cluster)}
		record := review.NewRecord(first)
		for i, step := range first.Steps {
			if i > 0 && !slices.Contains(step.DependsOn, i) {
				t.Fatalf("seed %d: step %d does not wait for the one before", seed, step.Number)
			}
			states = append(states, trial.do(t, step))
			if changes, _ := record.Unreviewed(&plan().Diff); len(changes) > 0 {
				t.Fatalf("seed %d: after step %d, the review does not cover %+v", seed, step.Number, changes)
			}
		}
		warned := slices.ContainsFunc(first.Findings, func(f schema.Finding) bool { return f.Code == schema.CodeAllowlistFull })
		if cutOff := judgeReach(t, states); cutOff != warned || !plan().IsEmpty() {
			t.Fatalf("seed %d: someone is cut off: %t, warned: %t, converged: %t", seed, cutOff, warned, plan().IsEmpty())
		}
		if warned {
			warnings++
		}
		before, after := connections(states[0]), connections(states[len(states)-1])
		judgeReachRows(t, seed, first.Reach, diff.Gain, after, before)
		judgeReachRows(t, seed, first.Reach, diff.Lose, before, after)
	}
	if warnings == 0 {
		t.Error("no list was ever too full, so that case was not tried")
	}
}

// judgeReachRows fails unless the rows of one direction stand for exactly the
// connections that are in have and not in other.
func judgeReachRows(t *testing.T, seed uint64, rows []diff.ReachChange, direction diff.Direction, have, other map[connection]bool) {
	t.Helper()
	want := maps.Clone(have)
	maps.DeleteFunc(want, func(c connection, _ bool) bool { return other[c] })
	got := map[connection]bool{}
	for _, row := range slices.DeleteFunc(slices.Clone(rows), func(row diff.ReachChange) bool { return row.Change != direction }) {
		changed, kept := false, false
		for c := range have {
			if row.CIDR.Contains(c.from) && (c.ui && row.UI || !c.ui && row.SQL) {
				if kept = kept || other[c]; !other[c] {
					changed, got[c] = true, true
				}
			}
		}
		if !changed || kept != row.Partly {
			t.Fatalf("seed %d: %+v changes something: %t, and leaves something: %t", seed, row, changed, kept)
		}
	}
	if !maps.Equal(want, got) {
		t.Fatalf("seed %d: the rows of %s stand for %v, want %v", seed, direction, got, want)
	}
}
