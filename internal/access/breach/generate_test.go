package breach_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing/fstest"
	"time"

	"github.com/orgtree/orgtree/schema"
)

var today = time.Date(2027, 1, 10, 12, 0, 0, 0, time.UTC)

// A service is what the random organizations of one backend are made of.
type service struct {
	name, head                 string
	top, leaf                  schema.Kind
	roles, principals, pattern []string
}

const actor = "serviceAccount:orgtree@example.com"

var (
	humans   = []string{"ann@example.com", "bob@example.com", "val@vendor.example.com", "vic@vendor.example.com", "serviceAccount:ci@example.com", actor}
	groups   = []string{"group:eng@example.com", "group:ext@vendor.example.com", "group:ops@example.com"}
	patterns = []string{"*@vendor.example.com", "user:*@example.com", "serviceAccount:*", "v*", "group:e*", "team:dbas"}
	services = []service{
		{"cockroach", "", schema.Folder, schema.Cluster,
			[]string{"CLUSTER_ADMIN", "CLUSTER_DEVELOPER", "FOLDER_ADMIN", "CLUSTER_CREATOR", "ORG_ADMIN", "AUDITOR"},
			slices.Concat(humans, groups), patterns},
		{"bigquery", "project: acme\nlocation: us-central1\n", schema.TeamFolder, schema.Asset,
			[]string{"roles/dataform.codeOwner", "roles/dataform.codeViewer"},
			slices.Concat(humans, groups, []string{"domain:example.com", "domain:vendor.example.com", "allUsers"}), patterns},
	}
	dbas = []string{"ann@example.com", "vic@vendor.example.com"}
)

// An object has a state in the service, in the files, or in both.
type object struct {
	name         string
	kind         schema.Kind
	live, listed *state
	rules        []rule
	// included puts the body in a file of its own, all but the first rule.
	included bool
}

type state struct {
	parent *object
	grants []grant
	region string // empty if the files do not write it
}

type grant struct{ role, who, until string }

type rule struct {
	name               string
	roles, only, never []string
	maxDays            int
	region             string
}

// An organization has its objects parents first, in the service and in the files alike.
type organization struct {
	*rand.Rand
	service
	objects []*object
	// members are the direct ones of each group, where the service tells them.
	members map[string][]string
}

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

func some(r *rand.Rand, from []string) []string {
	return slices.Compact(slices.Sorted(slices.Values([]string{pick(r, from), pick(r, from)})))
}

func randomOrganization(s service, seed uint64) *organization {
	org := &organization{Rand: rand.New(rand.NewPCG(seed, 15)), service: s, members: map[string][]string{}}
	if s.leaf == schema.Cluster {
		for i, group := range groups {
			org.members[group] = append(some(org.Rand, slices.Concat(humans, groups[:i])), pick(org.Rand, humans))
		}
	}
	root := &object{kind: schema.Organization, live: &state{}, listed: &state{}}
	org.objects = []*object{root}
	org.fill(root)
	for i := range 9 {
		o := &object{name: fmt.Sprint("object-", i), kind: schema.Folder, live: &state{parent: root}, listed: &state{parent: root}}
		if i < 2 {
			o.kind = s.top
		} else {
			if i >= 5 {
				o.kind = s.leaf
			}
			org.place(o)
		}
		org.fill(o)
		org.objects = append(org.objects, o)
	}
	return org
}

// place makes o new, unlisted, moved or unchanged.
func (org *organization) place(o *object) {
	holders := slices.DeleteFunc(slices.Clone(org.objects[1:]), func(h *object) bool { return h.kind.IsLeaf() })
	o.live.parent = pick(org.Rand, slices.DeleteFunc(slices.Clone(holders), func(h *object) bool { return h.live == nil }))
	o.listed.parent = o.live.parent
	switch chance := org.IntN(8); {
	case chance == 0 && o.kind != schema.Asset:
		o.live = nil
	case chance == 1 && o.kind.IsLeaf():
		o.listed = nil
	case chance <= 3:
		o.listed.parent = pick(org.Rand, holders)
	}
}

func (org *organization) fill(o *object) {
	var live, listed []grant
	for range org.IntN(3) {
		g := grant{role: pick(org.Rand, org.roles), who: pick(org.Rand, org.principals)}
		sameRight := func(other grant) bool { return other.role == g.role && other.who == g.who }
		if !org.canGrant(g.role, o.kind) || slices.ContainsFunc(slices.Concat(live, listed), sameRight) {
			continue
		}
		chance := org.IntN(6)
		if chance != 0 {
			live = append(live, g)
		}
		if chance != 1 {
			g.until = pick(org.Rand, []string{"", "", "2027-01-09", "2027-01-17", "2027-01-18"})
			listed = append(listed, g)
		}
	}
	regions := []string{"europe-west1", "europe-west1", "us-east1"}
	if o.live != nil {
		o.live.grants, o.live.region = live, pick(org.Rand, regions)
	}
	if o.listed != nil {
		o.listed.grants, o.listed.region = listed, pick(org.Rand, append(regions, ""))
	}
	for !o.kind.IsLeaf() && org.IntN(4) == 0 {
		o.rules = append(o.rules, org.randomRule(len(o.rules)))
	}
	if o.included = o.kind != schema.Organization && !o.kind.IsLeaf() && org.IntN(2) == 0; o.included && len(o.rules) > 0 {
		// The included file tries to lift the rule, with a namesake that forbids nothing real.
		o.rules = append(o.rules, rule{name: o.rules[0].name, never: []string{"nobody@example.org"}})
	}
}

func (org *organization) randomRule(number int) rule {
	r := rule{name: fmt.Sprint("rule-", number)}
	if org.IntN(2) == 0 {
		r.roles = some(org.Rand, slices.DeleteFunc(slices.Clone(org.roles), func(role string) bool { return role == "AUDITOR" }))
	}
	who := slices.Concat(org.principals, org.pattern, org.pattern)
	switch chance := org.IntN(6); {
	case chance == 0:
		r.only = slices.Concat(some(org.Rand, who), some(org.Rand, who))
	case chance == 1:
		r.maxDays = 7
	case chance == 2 && org.leaf == schema.Cluster:
		r.roles, r.region = nil, "europe-*"
	default:
		r.never = some(org.Rand, who)
	}
	return r
}

func (org *organization) canGrant(role string, kind schema.Kind) bool {
	switch role {
	case "ORG_ADMIN", "AUDITOR":
		return kind == schema.Organization
	case "FOLDER_ADMIN", "CLUSTER_CREATOR":
		return kind != schema.Cluster
	}
	return kind != schema.Organization || org.leaf == schema.Cluster
}

// files writes the tree in flow style, which needs no care for indentation.
func (org *organization) files() fstest.MapFS {
	dir := fstest.MapFS{}
	head := fmt.Sprintf("version: 1\nbackend: %s\n%sactor: %s\nteams: {dbas: %s}\nlimits: {max_depth: 9, max_removals: 99}\n", org.name, org.head, actor, list(dbas))
	dir["t.yaml"] = &fstest.MapFile{Data: []byte(head + strings.Join(org.body(org.objects[0], dir), "\n"))}
	return dir
}

func (org *organization) body(o *object, dir fstest.MapFS) (fields []string) {
	byRole, sections := map[string][]string{}, map[schema.Kind][]string{}
	for _, g := range o.listed.grants {
		who := fmt.Sprintf("%q", g.who)
		if g.until != "" {
			who = fmt.Sprintf("{who: %s, until: %s}", who, g.until)
		}
		byRole[g.role] = append(byRole[g.role], who)
	}
	var grants []string
	for _, role := range org.roles {
		if byRole[role] != nil {
			grants = append(grants, fmt.Sprintf("%s: [%s]", role, strings.Join(byRole[role], ", ")))
		}
	}
	if org.canGrant(org.roles[0], o.kind) {
		fields = append(fields, "grants: "+mapping(grants))
	}
	if o.kind == schema.Cluster && o.listed.region != "" {
		fields = append(fields, "regions: "+o.listed.region)
	}
	for _, child := range org.objects[1:] {
		if child.listed != nil && child.listed.parent == o {
			sections[child.kind] = append(sections[child.kind], child.name+": "+mapping(org.body(child, dir)))
		}
	}
	for _, kind := range []schema.Kind{schema.TeamFolder, schema.Folder, org.leaf} {
		if sections[kind] != nil {
			fields = append(fields, kind.Section()+": "+mapping(sections[kind]))
		}
	}
	rules := o.rules
	if o.included {
		beside := min(1, len(rules))
		dir[o.name+".yaml"] = &fstest.MapFile{Data: []byte(mapping(append(fields, rulesField(rules[beside:]))))}
		fields, rules = []string{"include: " + o.name + ".yaml"}, rules[:beside]
	}
	if len(rules) > 0 {
		fields = append(fields, rulesField(rules))
	}
	if o.live != nil && o.kind != schema.Organization {
		fields = append(fields, "id: "+o.name)
	}
	return fields
}

func rulesField(rules []rule) string {
	var entries []string
	for _, r := range rules {
		var fields []string
		add := func(isSet bool, format string, value any) {
			if isSet {
				fields = append(fields, fmt.Sprintf(format, value))
			}
		}
		add(r.roles != nil, "roles: %s", list(r.roles))
		add(r.only != nil, "only: %s", list(r.only))
		add(r.never != nil, "never: %s", list(r.never))
		add(r.maxDays != 0, "max_days: %d", r.maxDays)
		add(r.region != "", "require: {regions: %q}", r.region)
		entries = append(entries, r.name+": "+mapping(fields))
	}
	return "rules: " + mapping(entries)
}

func mapping(fields []string) string { return "{" + strings.Join(fields, ",\n  ") + "}" }
func list(texts []string) string     { return `["` + strings.Join(texts, `", "`) + `"]` }

func (org *organization) liveState() *schema.Live {
	nodes := map[*object]*schema.Node{}
	for _, o := range org.objects {
		if o.live == nil {
			continue
		}
		n := &schema.Node{Kind: o.kind, Name: o.name, ID: o.name}
		if o.kind == schema.Cluster {
			n.Settings = schema.Settings{Plan: "BASIC", Cloud: "GCP", Regions: []schema.Region{{Name: o.live.region}}}
		}
		for _, g := range o.live.grants {
			n.Grants = append(n.Grants, schema.Grant{Role: g.role, Principal: schema.ByID("#" + g.who)})
		}
		if nodes[o] = n; o.live.parent != nil {
			nodes[o.live.parent].Children = append(nodes[o.live.parent].Children, n)
		}
	}
	live := &schema.Live{Root: nodes[org.objects[0]]}
	for _, name := range org.principals {
		account := schema.Account{ID: "#" + name, Name: schema.Principal(name)}
		for _, other := range org.principals {
			if org.isIn(name, other) {
				account.Groups = append(account.Groups, "#"+other)
			}
			if org.isIn(other, name) && slices.Contains(humans, other) {
				account.Members++
			}
		}
		live.Accounts = append(live.Accounts, account)
	}
	return live
}

// isIn reports whether who is a member of group, directly or not.
func (org *organization) isIn(who, group string) bool {
	return slices.ContainsFunc(org.members[group], func(member string) bool { return member == who || org.isIn(who, member) })
}
