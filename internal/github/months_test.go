package github_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/internal/testing/githubtest"
)

// TestRandomMonths plays a team's life with the Action, and has a [judge] watch every apply.
func TestRandomMonths(t *testing.T) {
	t.Parallel()
	for seed := range effort.Pick[uint64](1, 12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := newMonth(newWorld(t, cockroachDialect), seed)
			defer func() { t.Logf("%s\n%v", strings.Join(m.diary, "\n"), m.tally) }()
			for range effort.Pick(20, 60) {
				m.step()
			}
			m.catchUp()
		})
	}
}

type month struct {
	*world
	judge
	rand *rand.Rand
	// hasPathsFilter keeps a pull request that leaves the tree alone from being planned.
	hasPathsFilter bool
	// isOrderly keeps everyone to pull requests whose plans have run.
	isOrderly bool
	inReview  []*githubtest.Pull
	// lastPlan is by the pull request's number.
	lastPlan map[int]plan
	// waiting are the pushes whose apply runs have not started.
	waiting []string
	diary   []string
	tally   map[string]int
}

// A plan is what the last run on a pull request showed, and what the pull
// request did to the tree at that time.
type plan struct{ shown, effect facts }

// Each folder's file has three slots, far enough apart for git to merge edits to different ones.
const (
	grantSlot = iota
	folderSlot
	clusterSlot
	slotGap = "#\n#\n#\n"
)

var slottedFiles = []string{alpha, beta, gamma}

func newMonth(w *world, seed uint64) *month {
	blank := "grants: {}\n" + slotGap + "folders: {}\n" + slotGap
	w.origin.Commit(files{alpha: blank + w.leaf, beta: blank + "clusters: {}\n", gamma: blank + "clusters: {}\n"})
	return &month{
		world: w, judge: judge{shown: facts{}, unforeseen: facts{}}, rand: rand.New(rand.NewPCG(seed, 14)),
		hasPathsFilter: seed%4 >= 2, isOrderly: seed%2 == 1, lastPlan: map[int]plan{}, tally: map[string]int{},
	}
}

func (m *month) note(what string, details ...any) {
	m.tally[what]++
	m.diary = append(m.diary, fmt.Sprint(what, " ", details))
}

func (m *month) oneIn(n int) bool { return m.rand.IntN(n) == 0 }

func pick[T any](m *month, from ...T) T { return from[m.rand.IntN(len(from))] }

func (m *month) step() {
	switch n := m.rand.IntN(100); {
	case n < 3 && !m.isOrderly:
		edits := m.edit("main")
		m.note("direct push", edits)
		m.waiting, m.excuse = append(m.waiting, m.origin.Commit(edits)), "a direct push"
	case n < 6 && !m.isOrderly:
		m.editByHand()
	case n >= 6 && n < 10:
		m.note("unrelated commits")
		m.addUnrelated(pick(m, 1, 25))
	case n < 32 && len(m.waiting) > 0:
		m.runWaitingApply()
	case n < 50 || len(m.inReview) < 2:
		m.openPull()
	case n < 64:
		m.pushToPull(pick(m, m.inReview...))
	case n < 68:
		pull := pick(m, m.inReview...)
		m.note("withdrawn", pull.Number)
		pull.Withdrawn = true
		m.close(pull)
	default:
		m.mergePull(pick(m, m.inReview...))
	}
}

// edit returns a random edit of the files at rev. Now and then it is not about the tree.
func (m *month) edit(rev string) files {
	if m.oneIn(8) {
		return files{fmt.Sprintf("notes-%d.txt", len(m.diary)): "\n"}
	}
	return m.editTree(rev)
}

func (m *month) editTree(rev string) files {
	edits := files{}
	change := func(file string, slot int, choices ...string) {
		slots := strings.Split(m.origin.Git("show", rev+":"+file)+"\n", slotGap)
		if others := slices.DeleteFunc(choices, func(text string) bool { return text == slots[slot] }); len(others) > 0 {
			slots[slot] = pick(m, others...)
		}
		edits[file] = strings.Join(slots, slotGap)
	}
	switch file := pick(m, slottedFiles...); pick(m, grantSlot, grantSlot, folderSlot, clusterSlot) {
	case grantSlot:
		change(file, grantSlot, "grants: {}\n", m.grant("ann"), m.grant("bob"))
	case folderSlot:
		change(file, folderSlot, "folders: {}\n", folders("One"), folders("Two"), folders("One", "Two"))
	case clusterSlot:
		// The comment makes two moves to different places conflict, as they should.
		change(strings.TrimPrefix(m.origin.Git("grep", "-l", "pay-db", rev), rev+":"), clusterSlot, "clusters: {} # see "+file+"\n")
		change(file, clusterSlot, m.leaf)
	}
	return edits
}

func (m *month) editByHand() {
	edits := m.editTree("main")
	m.note("hand edit", edits)
	m.byHand(edits)
	m.excuse = "a hand edit"
}

func (m *month) openPull() {
	parents := slices.DeleteFunc(slices.Clone(m.inReview), func(p *githubtest.Pull) bool { return p.HeadRepo != githubtest.Repository })
	var pull *githubtest.Pull
	switch {
	case len(parents) > 0 && m.oneIn(3):
		parent := pick(m, parents...)
		pull = m.stack(parent, m.edit(parent.Head))
		m.note("stacked", pull.Number, "on", parent.Number)
	case m.oneIn(3):
		pull = m.openFromFork(m.edit("main"))
		m.note("opened from a fork", pull.Number)
	default:
		pull = m.open(m.edit("main"))
		m.note("opened", pull.Number)
	}
	m.inReview = append(m.inReview, pull)
	m.planPull(pull)
}

func (m *month) pushToPull(pull *githubtest.Pull) {
	edits := m.edit(pull.Head)
	if m.oneIn(4) { // it takes its edits back
		forkPoint := m.origin.Git("merge-base", m.baseOf(pull), pull.Head)
		for _, file := range slottedFiles {
			edits[file] = m.origin.Git("show", forkPoint+":"+file) + "\n"
		}
	}
	if own := m.hub.Own(pull.Number); len(own) > 0 && m.oneIn(3) {
		m.note("comment hidden", pull.Number)
		own[len(own)-1].Hidden = true
	}
	m.note("pushed to", pull.Number)
	m.pushTo(pull, edits)
	m.planPull(pull)
}

// planPull starts the run that GitHub would, unless that is cancelled or held back.
func (m *month) planPull(pull *githubtest.Pull) {
	base := m.baseOf(pull)
	delete(m.lastPlan, pull.Number)
	merged := m.testMerge(pull, base)
	if merged == "" || m.hasPathsFilter && m.origin.Git("diff", "--name-only", base+"..."+pull.Head, "--", "org") == "" {
		return
	}
	if !m.isOrderly && m.oneIn(8) {
		m.note("plan never ran", pull.Number)
		return
	}
	visible := m.onTestMerge(pull, merged).passes().summary
	if pull.HeadRepo == githubtest.Repository {
		visible = ""
		for _, post := range m.hub.Own(pull.Number) {
			if !post.Hidden {
				visible += post.Body
			}
		}
	}
	p := plan{readPlan(visible), difference(m.treeAt(base), m.treeAt(merged))}
	m.lastPlan[pull.Number] = p
	m.note("planned", pull.Number, "shows", p.shown, "does", p.effect)
}

// close takes a pull request out of review. Those stacked on it turn to its base, with no new run.
func (m *month) close(pull *githubtest.Pull) {
	m.inReview = slices.DeleteFunc(m.inReview, func(p *githubtest.Pull) bool { return p == pull })
	for _, child := range m.inReview {
		if child.BaseBranch == branchOf(pull) {
			child.BaseBranch = pull.BaseBranch
		}
	}
}

func (m *month) mergePull(pull *githubtest.Pull) {
	merged := m.testMerge(pull, m.baseOf(pull))
	if merged == "" {
		m.note("withdrawn for a conflict", pull.Number)
		pull.Withdrawn = true
		m.close(pull)
		return
	}
	defer m.close(pull)
	if i := slices.IndexFunc(m.inReview, func(p *githubtest.Pull) bool { return branchOf(p) == pull.BaseBranch }); i >= 0 {
		parent := m.inReview[i]
		m.note("merged into its parent", pull.Number)
		parent.Head = merged
		pull.Merged, pull.MergedAt = []string{parent.Head}, m.hub.Now()
		m.planPull(parent)
		return
	}

	how, before := pick(m, "merge", "squash", "rebase"), m.tip()
	after := m.merge(pull, how)
	effect := difference(m.treeAt(before), m.treeAt(after))
	m.note("merged", pull.Number, how, "does", effect)
	last, wasPlanned := m.lastPlan[pull.Number]
	if m.origin.Git("diff", "--name-only", before, after, "--", "org") != "" {
		maps.Copy(m.shown, last.shown)
	}
	for _, fact := range effect.notIn(last.effect) {
		m.unforeseen[fact] = true
	}
	if !wasPlanned && len(effect) > 0 {
		m.excuse = "a merge without a plan"
	}
	pull.IndexLag, pull.ListLag = pick(m, 0, 2, 1000), pick(m, 0, 0, 2)
	m.waiting = append(m.waiting, after)
}

// runWaitingApply starts any waiting run, as GitHub keeps no order, or cancels it.
func (m *month) runWaitingApply() {
	i := pick(m, len(m.waiting)-1, len(m.waiting)-1, m.rand.IntN(len(m.waiting)))
	commit := m.waiting[i]
	m.waiting = slices.Delete(m.waiting, i, i+1)
	ctx, cancel := context.WithCancel(m.Context())
	defer cancel()
	switch m.rand.IntN(8) {
	case 0:
		m.note("run cancelled while waiting")
		return
	case 1:
		m.note("run cancelled at its first write")
		m.network.Set(faults.Fault{Nth: 1, Hook: cancel})
		defer m.network.Set()
	}
	if o := m.watch(ctx, m.onPush(commit)); isRefusal(o) && m.oneIn(2) {
		m.applyByDigest(o)
	}
}

func (m *month) applyByDigest(refused outcome) {
	m.note("applied by digest")
	m.onDispatch(refused.outputs["digest"]).passes()
	m.settle()
}

// watch runs an apply before the judge.
func (m *month) watch(ctx context.Context, j *job) outcome {
	before, wanted := stateOf(m.state()), m.treeAt("main")
	o := j.run(ctx)
	done := difference(before, stateOf(m.state()))
	for _, pull := range m.hub.Pulls {
		pull.IndexLag, pull.ListLag = 0, 0 // GitHub has caught up by now
	}
	if fault := m.verdict(o, done, difference(before, wanted)); fault != "" {
		m.Fatalf("%s\n%s", fault, o.log)
	}
	switch {
	case o.outputs["applied"] == "true":
		m.note("applied", done)
		m.tally["writes and gains"] += len(done)
		m.settle()
	case isRefusal(o):
		m.note("refused after "+m.excuseOr("changes that combine"), difference(before, wanted))
	case o.err == nil:
		m.note("superseded")
	case ctx.Err() == nil:
		m.Fatalf("the apply failed: %v\n%s", o.err, o.log)
	}
	return o
}

// catchUp applies what the cancelled runs have left, after which nothing may differ.
func (m *month) catchUp() {
	if o := m.watch(m.Context(), m.onPush(m.tip())); isRefusal(o) {
		m.applyByDigest(o)
	}
	if left := difference(stateOf(m.state()), m.treeAt("main")); len(left) > 0 {
		m.Errorf("the month ends with %v not applied", left)
	}
}
