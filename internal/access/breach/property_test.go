package breach_test

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

// A fact is the smallest part of a breach: one rule, one object, one person.
type fact struct{ owner, rule, clause, object, role, granted, member, value string }

type facts map[fact]bool

func (all facts) sorted() (lines []string) {
	for f := range all {
		lines = append(lines, fmt.Sprintf("%+v", f))
	}
	slices.Sort(lines)
	return lines
}

func (all facts) without(others facts) facts {
	rest := maps.Clone(all)
	maps.DeleteFunc(rest, func(f fact, _ bool) bool { return others[f] })
	return rest
}

// A view is the organization at one time. It returns nil for an object that is not there.
type view func(*object) *state

func liveView(o *object) *state { return o.live }

func filesView(o *object) *state {
	if o.listed == nil {
		return nil
	}
	s := *o.listed
	s.grants = slices.DeleteFunc(slices.Clone(s.grants), func(g grant) bool { return g.until != "" && g.until < "2027-01-10" })
	return &s
}

func endView(o *object) *state {
	if o.listed == nil {
		return o.live
	}
	return filesView(o)
}

func (v view) lineage(o *object) (all []*object) {
	for ; o != nil; o = v(o).parent {
		all = append(all, o)
	}
	return all
}

// bruteForce tries every rule on every object, with every grant above it and
// every person. It shares no code with the product.
func (org *organization) bruteForce(v view) facts {
	found := facts{}
	for _, o := range org.objects {
		if v(o) == nil {
			continue
		}
		for _, owner := range v.lineage(o) {
			for _, r := range owner.rules {
				f := fact{owner: owner.name, rule: r.name, object: o.name}
				if region := v(o).region; r.region != "" && o.kind == schema.Cluster {
					if o.listed != nil && o.listed.region == "" {
						region = ""
					}
					if !matches(r.region, region) {
						found[fact{owner: f.owner, rule: f.rule, clause: "require", object: o.name, value: region}] = true
					}
				}
				for _, carrier := range v.lineage(o) {
					for _, g := range v(carrier).grants {
						if g.who != actor && (r.roles == nil || slices.Contains(r.roles, g.role)) {
							f.role, f.granted = g.role, g.who
							org.judgeGrant(found, f, r, o, carrier == o)
						}
					}
				}
			}
		}
	}
	return found
}

func (org *organization) judgeGrant(found facts, f fact, r rule, o *object, isOwn bool) {
	add := func(clause, member string) {
		f.clause, f.member = clause, member
		found[f] = true
	}
	isBrief := func(g grant) bool {
		return g.role == f.role && g.who == f.granted && g.until != "" && g.until <= "2027-01-17"
	}
	if r.maxDays != 0 && isOwn && (o.listed == nil || !slices.ContainsFunc(o.listed.grants, isBrief)) {
		add("max_days", "")
	}
	if f.role == "AUDITOR" && o.kind != schema.Organization || f.role == "ORG_ADMIN" && o.kind == schema.Folder || f.role == "CLUSTER_CREATOR" && o.kind == schema.Cluster {
		return // the role means nothing here
	}
	if r.only != nil && !matchesAny(r.only, f.granted) {
		add("only", "")
	}
	if r.never == nil {
		return
	}
	if org.isForbidden(r.never, f.granted) || f.granted == "allUsers" {
		add("never", "")
		return
	}
	for _, person := range append([]string{"vera@example.com", "vera@vendor.example.com", "nobody@example.org"}, humans...) {
		switch {
		case person == actor || !org.isForbidden(r.never, person):
		case org.isIn(person, f.granted):
			add("never", person)
		case f.granted == domainOf(person):
			add("never", "")
		}
	}
}

func (org *organization) isForbidden(never []string, who string) bool {
	return matchesAny(never, who) || slices.Contains(never, domainOf(who)) ||
		slices.ContainsFunc(groups, func(group string) bool { return org.isIn(who, group) && matchesAny(never, group) })
}

func domainOf(who string) string {
	if _, domain, isEmail := strings.Cut(who, "@"); isEmail && !strings.Contains(who, ":") {
		return "domain:" + domain
	}
	return ""
}

func matchesAny(patterns []string, who string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		if email, onlyPeople := strings.CutPrefix(pattern, "user:"); onlyPeople {
			return domainOf(who) != "" && matches(email, who)
		}
		return matches(pattern, who) || pattern == "team:dbas" && slices.Contains(dbas, who)
	})
}

func matches(pattern, text string) bool {
	ok, _ := path.Match(pattern, text) // no pattern here is malformed
	return ok
}

func factsOf(d *diff.Diff, statuses ...diff.BreachStatus) facts {
	name := func(path schema.Path) string {
		_, name := path.Split()
		return name
	}
	found := facts{}
	for _, b := range d.Breaches {
		members := b.Members
		if members == nil {
			members = []schema.Principal{""}
		}
		for _, ref := range b.Objects {
			for _, member := range members {
				if slices.Contains(statuses, b.Status) {
					found[fact{name(b.RuleOn), b.Rule, b.Clause, name(ref.Path), b.Role, string(b.Principal), string(member), b.Value}] = true
				}
			}
		}
	}
	return found
}

func TestBreachesAreThoseThatBruteForceFinds(t *testing.T) {
	for _, service := range services {
		t.Run(service.name, func(t *testing.T) {
			seen := map[string]int{}
			for seed := range effort.Pick[uint64](300, 5000) {
				org := randomOrganization(service, seed)
				d, err := org.check()
				if err != nil {
					for name, file := range org.files() {
						t.Logf("%s:\n%s", name, file.Data)
					}
					t.Fatalf("seed %d: %v", seed, err)
				}
				for _, b := range d.Breaches {
					seen[fmt.Sprint(b.Clause, " ", b.Status)]++
				}
			}
			t.Log(seen)
			if want := map[string]int{"cockroach": 12, "bigquery": 9}[service.name]; len(seen) != want {
				t.Errorf("the seeds do not try every clause in every status: %v", seen)
			}
		})
	}
}

func (org *organization) check() (*diff.Diff, error) {
	tree, err := schema.LoadFS(org.files(), "t.yaml", cloud.Rules()...)
	if err != nil {
		return nil, err
	}
	tree = tree.At(today)
	d, err := diff.Compare(tree, org.liveState())
	if d == nil { // beside an error, as for a cluster that cannot be created, the Diff is still whole
		return nil, err
	}
	before, after := org.bruteForce(liveView), org.bruteForce(endView)
	if wrong := cmp.Diff(after.sorted(), factsOf(d, diff.BreachCaused, diff.BreachStanding).sorted()); wrong != "" {
		return nil, fmt.Errorf("the end state (-want +got):\n%s", wrong)
	}
	if wrong := cmp.Diff(before.without(after).sorted(), factsOf(d, diff.BreachMended).sorted()); wrong != "" {
		return nil, fmt.Errorf("what is mended (-want +got):\n%s", wrong)
	}

	isBlocked := slices.ContainsFunc(d.FindingsOf(schema.SeverityBlocked), func(f schema.Finding) bool { return f.Code == schema.CodeRuleBroken })
	caused := factsOf(d, diff.BreachCaused)
	for f := range after.without(before) {
		isNewFolder := slices.ContainsFunc(org.objects, func(o *object) bool { return o.name == f.object && o.live == nil && !o.kind.IsLeaf() })
		if !isNewFolder && (!caused[f] || !isBlocked) {
			return nil, fmt.Errorf("%+v is new, and does not block the plan", f)
		}
	}

	// The files tell no members.
	onPaper := *org
	onPaper.members = nil
	written := onPaper.bruteForce(filesView)
	if err := workflow.CheckRules(tree); (err != nil) != (len(written) > 0) {
		return nil, fmt.Errorf("the files have the breaches %q, and validation gives: %w", written.sorted(), err)
	}
	if isBlocked && len(caused) == 0 && len(factsOf(d, diff.BreachMended)) > 0 {
		return nil, fmt.Errorf("a plan that mends a breach and causes none is blocked: %q", d.Blocked)
	}
	return d, nil
}
