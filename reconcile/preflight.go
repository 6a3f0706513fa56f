package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// The actor is whoever applies the plan.
type actor struct {
	name schema.Principal
	// identities are the actor and its groups, sorted.
	identities []schema.Principal
	rights     rightTable
	shortfalls []*shortfall
}

// A shortfall is a role that some steps need and the actor will not hold.
type shortfall struct {
	roles    []string // any of them would do
	scope    *node
	disputed bool
	first    *Step
	steps    []int
}

func newActor(d *diff.Diff, rights rightTable) actor {
	a := actor{name: d.Actor, rights: rights}
	if a.name == "" {
		return a
	}
	for name, account := range d.Accounts {
		if name == a.name || slices.Contains(d.Accounts[a.name].Groups, account.ID) {
			a.identities = append(a.identities, name)
		}
	}
	slices.Sort(a.identities)
	return a
}

func (a *actor) includes(principal schema.Principal) bool {
	return slices.Contains(a.identities, principal)
}

// holds finds the highest grant by which the actor has one of roles on n.
func (a *actor) holds(at moment, n *node, roles []string) (grant held, ok bool) {
	for carrier := range at.chain(n) {
		for _, identity := range a.identities {
			for _, role := range roles {
				if r := a.rights.all[diff.Right{Principal: identity, Role: role}]; r != nil && at.of(carrier).rights.has(r) {
					grant, ok = held{r, n, carrier}, true
				}
			}
		}
	}
	return grant, ok
}

// authorize checks s against the roles that the actor holds at this point on
// each of the scopes, and ties s to the steps that give and take those roles.
func (p *planner) authorize(s *Step, scopes ...*node) {
	if p.rules.HidesMembers != nil {
		recordUse(s, scopes)
	}
	// An offline plan cannot know the actor's roles: the files need not list them.
	if p.actor.name == "" || p.plan.Offline {
		return
	}
	for _, need := range p.rules.Needs {
		if need.Kind != s.Kind || !slices.Contains(need.Actions, s.Action) {
			continue
		}
		for _, scope := range scopes {
			if !p.rely(s, scope, need.AnyOf) {
				p.actor.lacks(need, scope, s, p.rely(s, scope, need.Disputed))
			}
		}
	}
}

func (p *planner) rely(s *Step, scope *node, roles []string) bool {
	grant, ok := p.actor.holds(now, scope, roles)
	if !ok {
		return scope.createdBy > 0 && slices.Contains(roles, scope.rules.CreatorRole)
	}
	if grant.carrier.grantTasks[grant.right] != nil {
		grant.carrier.grantGuard(grant.right).read(s)
	}
	if grant.carrier != p.root() {
		readChain(s, scope)
	}
	return true
}

func (a *actor) lacks(need schema.Need, scope *node, s *Step, disputed bool) {
	// One line for a subtree: a grant on its top would serve all of it.
	for _, known := range a.shortfalls {
		if !slices.Equal(known.roles, need.AnyOf) || known.disputed != disputed {
			continue
		}
		if now.within(known.scope, scope) {
			known.scope = scope
		}
		if now.within(scope, known.scope) {
			known.steps = append(known.steps, s.Number)
			return
		}
	}
	a.shortfalls = append(a.shortfalls, &shortfall{need.AnyOf, scope, disputed, s, []int{s.Number}})
}

func (p *planner) reportMissingRoles() {
	for _, lack := range p.actor.shortfalls {
		steps := listSteps(slices.Compact(lack.steps))
		// The entry that asks for the first of the steps. A temporary folder has none.
		pos := p.plan.Position(cmp.Or(p.byRef[refKey{lack.first.Ref, lack.first.Action == schema.ActionDelete}], p.root()).Object)
		enough := diff.Right{Principal: p.actor.name, Role: lack.roles[0]}
		if lack.disputed {
			p.plan.Report(schema.CodeMissingRole.Warning(pos,
				"%s may be refused: %s lacks %s on %s, and the vendor's sources disagree on whether its other roles are enough",
				steps, p.actor.name, strings.Join(lack.roles, " or "), lack.scope.ref().Describe()).About(lack.scope.ref()).Of(enough))
		} else {
			p.plan.Report(schema.CodeMissingRole.Block(pos,
				"%s would be refused: %s lacks %s on %s; grant it there or higher up",
				steps, p.actor.name, strings.Join(lack.roles, " or "), lack.scope.ref().Describe()).About(lack.scope.ref()).Of(enough))
		}
	}
}

func listSteps(numbers []int) string {
	if len(numbers) == 1 {
		return fmt.Sprintf("step %d", numbers[0])
	}
	return fmt.Sprintf("step %d and %d more", numbers[0], len(numbers)-1)
}

// reportLockout blocks a plan after which the actor could no longer do to an
// object what it can do now. Its own grants are never revoked, but it can lose
// a role with a group's grant, or by moving something out of its reach.
func (p *planner) reportLockout() {
	reported := map[diff.Right]bool{}
	for _, row := range p.plan.Access {
		if row.Change != diff.Lose || row.Routine || reported[row.Right] || !p.actor.includes(row.Principal) {
			continue
		}
		n := p.byRef[refKey{row.Ref, false}]
		locksOut := func(need schema.Need) bool {
			if need.Kind != row.Kind || !slices.Contains(need.AnyOf, row.Role) {
				return false
			}
			_, stillHeld := p.actor.holds(goal, n, need.AnyOf)
			return !stillHeld
		}
		if !p.plan.Offline && slices.ContainsFunc(p.rules.Needs, locksOut) {
			reported[row.Right] = true
			p.plan.Report(schema.CodeLockout.Block(p.plan.Position(n.Object),
				"the plan locks the actor out: %s would lose %s on %s; grant it that role there or higher up",
				p.actor.name, row.Role, row.Describe()).About(row.Ref).Of(row.Right))
		}
	}
}
