package diff_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/schema"
)

// A ruleStory is told on 10 January 2027. Its base is the revision that desired edits.
type ruleStory struct {
	name, live, base, desired string
	adjust                    func(*schema.Live)
	onlyExpired               bool
	want                      string
}

func tellOfRules(t *testing.T, stories []ruleStory) {
	for _, s := range stories {
		t.Run(s.name, func(t *testing.T) {
			live, opts := treetest.Live(t, s.live), diff.Options{OnlyExpired: s.onlyExpired}
			if s.adjust != nil {
				s.adjust(live)
			}
			if s.base != "" {
				opts.Base = treetest.Tree(t, s.base)
			}
			d, err := diff.CompareWith(treetest.Tree(t, s.desired).At(time.Date(2027, 1, 10, 0, 0, 0, 0, time.UTC)), live, opts)
			if err != nil {
				t.Fatal(err)
			}
			var got strings.Builder
			for _, c := range d.Changes {
				fmt.Fprintln(&got, c.Action, c.Role, c.Principal, c.Path, c.Until)
			}
			for _, f := range d.Findings {
				fmt.Fprintln(&got, f.Severity, f.Code, "line", f.Pos.Line, f.Object.Path, f.Principal)
			}
			if wrong := cmp.Diff(treetest.Lines(s.want), treetest.Lines(got.String())); wrong != "" {
				t.Errorf("(-want +got):\n%s", wrong)
			}
		})
	}
}

const (
	noBob    = "rules: {no-bob: {never: bob@example.com}}"
	bobHolds = "grants: {CLUSTER_DEVELOPER: bob@example.com}"

	brief           = "rules: {brief: {max_days: 14}}"
	bobHoldsBriefly = "grants: {CLUSTER_DEVELOPER: {who: bob@example.com, until: 2027-01-15}}"
)

func TestWhichBreachesBlock(t *testing.T) {
	tellOfRules(t, []ruleStory{
		{
			name:    "a folder with a rule moves under a grant",
			live:    "folders: {Open: {" + bobHolds + "}, Closed: }",
			desired: "folders:\n Open:\n  " + bobHolds + "\n  folders:\n   Closed: {moved_from: Closed, " + noBob + "}",
			want:    "move Open/Closed\nblocked rule-broken line 5 Open/Closed bob@example.com",
		},
		{
			name:    "a grant made by hand first is not written into the files",
			live:    "folders: {Closed: {" + bobHolds + "}}",
			base:    "folders: {Closed: {" + noBob + "}}",
			desired: "folders: {Closed: {" + noBob + ", " + bobHolds + "}}",
			want:    "blocked rule-broken line 1 Closed bob@example.com",
		},
		{
			name:    "a grant does not lose its end by becoming unmanaged",
			live:    "folders: {Closed: {" + bobHolds + "}}",
			base:    "folders: {Closed: {" + brief + ", " + bobHoldsBriefly + "}}",
			desired: "folders: {Closed: {" + brief + ", grants: unmanaged}}",
			want:    "warning grant-extended line 1 Closed bob@example.com\nblocked rule-broken line 1 Closed bob@example.com",
		},
		{
			name:    "nor by its cluster's leaving the files",
			live:    "clusters: {pay-db: {" + bobHolds + "}}",
			base:    brief + "\nclusters: {pay-db: {" + bobHoldsBriefly + "}}",
			desired: brief + "\nclusters: {}",
			want: `warning grant-extended line 1 pay-db bob@example.com
				blocked rule-broken line 1 pay-db bob@example.com
				drift unlisted line 0 pay-db
				drift unlisted-grant line 0 pay-db bob@example.com`,
		},
		{
			name:    "one that had none blocks nothing",
			live:    "folders: {Closed: {" + bobHolds + "}}",
			base:    "folders: {Closed: {" + brief + ", grants: unmanaged}}",
			desired: "folders: {Closed: {" + brief + ", grants: unmanaged}}",
			want:    "drift rule-broken line 1 Closed bob@example.com",
		},
		{
			name:    "unmanaged grants are judged, and a new folder makes them no worse",
			live:    "folders: {Closed: {" + bobHolds + "}}",
			desired: "folders: {Closed: {" + noBob + ", grants: unmanaged, folders: {New: }}}",
			want:    "create Closed/New\ndrift rule-broken line 1 Closed bob@example.com",
		},
		{
			name:    "but a cluster does",
			live:    "folders: {Closed: {" + bobHolds + "}}\nclusters: {pay-db: }",
			desired: "folders:\n Closed:\n  " + noBob + "\n  grants: unmanaged\n  clusters: {pay-db: }",
			want:    "move Closed/pay-db\nblocked rule-broken line 5 Closed/pay-db bob@example.com\ndrift rule-broken line 3 Closed bob@example.com",
		},
		{
			name:    "ignoring a principal does not exempt it",
			live:    "folders: {Closed: {" + bobHolds + "}}",
			desired: "folders: {Closed: {" + noBob + "}}\nignore: {principals: bob@example.com}",
			want:    "drift rule-broken line 1 Closed bob@example.com",
		},
		{
			name:    "an id in place of an email gets nobody past a pattern",
			live:    "folders: {Closed: }",
			adjust:  func(live *schema.Live) { live.Accounts = append(live.Accounts, schema.Account{ID: id1}) },
			desired: "folders: {Closed: {rules: {r: {never: '*@vendor.example.com'}}, grants: {CLUSTER_DEVELOPER: 'id:" + id1 + "'}}}",
			want:    "grant CLUSTER_DEVELOPER id:" + id1 + " Closed\nblocked rule-in-doubt line 1 Closed id:" + id1,
		},
		{
			name: "a misspelt group is pointed out, and a person who has left is not",
			live: "folders: {Closed: }",
			adjust: func(live *schema.Live) {
				live.Accounts = append(live.Accounts, schema.Account{ID: id1, Name: "group:Vendors"})
			},
			desired: "folders: {Closed: {rules: {r: {never: [group:Vendors, group:Vendros, gone@example.com]}}}}",
			want:    "warning rule-in-doubt line 1 group:Vendros",
		},
		{
			name: "forbidding grants to groups says nothing against their members",
			live: "folders: {Closed: }",
			adjust: func(live *schema.Live) {
				live.Accounts = append(live.Accounts, schema.Account{ID: id1, Name: "group:Staff", Members: 1})
				live.Accounts[slices.IndexFunc(live.Accounts, func(a schema.Account) bool { return a.Name == "bob@example.com" })].Groups = []string{id1}
			},
			desired: "folders: {Closed: {rules: {r: {never: 'group:*'}}, " + bobHolds + "}}",
			want:    "grant CLUSTER_DEVELOPER bob@example.com Closed",
		},
	})
}

func TestEditsToRulesAndDatesAreTold(t *testing.T) {
	const (
		live = "folders: {One: {" + bobHolds + ", clusters: {pay-db: }}, Two: }"
		rule = "rules: {r: {never: ann@example.com}}"
		base = "folders: {One: {" + rule + ", " + bobHolds + ", clusters: {pay-db: }}, Two: }"
	)
	until := func(date string) string {
		return "folders: {One: {grants: {CLUSTER_DEVELOPER: {who: bob@example.com, until: " + date + "}}, clusters: {pay-db: }}, Two: }"
	}
	tellOfRules(t, []ruleStory{
		{
			name: "a renamed folder keeps its rule", live: live, base: base,
			desired: strings.Replace(base, "One: {", "Uno: {moved_from: One, ", 1),
			want:    "rename Uno",
		},
		{
			name: "so does one whose rule moves up", live: live, base: base,
			desired: rule + "\n" + live,
			want:    "warning rule-added line 1",
		},
		{
			name: "a rule moves to another folder", live: live, base: base,
			desired: strings.Replace(live, "Two: ", "Two: {"+rule+"}", 1),
			want:    "warning rule-removed line 1 One\nwarning rule-added line 1 Two",
		},
		{
			name: "a move made by hand is accepted, which takes no step", base: base,
			live:    "folders: {One: {" + bobHolds + "}, Two: {clusters: {pay-db: }}}",
			desired: "folders:\n One: {" + rule + ", " + bobHolds + "}\n Two: {clusters: {pay-db: }}",
			want:    "warning rule-escaped line 3 Two/pay-db",
		},
		{
			name: "a team lists another's unlisted cluster as its own", live: live,
			base:    "folders: {One: {" + rule + ", " + bobHolds + "}, Two: }",
			desired: "folders:\n One: {" + rule + ", " + bobHolds + "}\n Two: {clusters: {pay-db: }}",
			want:    "move Two/pay-db\nwarning rule-escaped line 3 Two/pay-db",
		},
		{
			name:    "a team folder is no longer listed",
			live:    "team_folders: {One: , Two: }",
			base:    rule + "\nteam_folders: {One: , Two: }",
			desired: rule + "\nteam_folders: {Two: }",
			want:    "warning rule-escaped line 1 One",
		},
		{
			name: "someone becomes the actor", live: live, base: base,
			desired: "actor: ann@example.com\n" + base,
			want:    "warning rule-changed line 1",
		},
		{name: "a date is taken off", live: live, base: until("2027-01-15"), desired: live, want: "warning grant-extended line 1 One bob@example.com"},
		{
			name: "a dated grant becomes unmanaged", live: live, base: until("2027-01-15"),
			desired: strings.Replace(live, bobHolds, "grants: unmanaged", 1),
			want:    "warning grant-extended line 1 One bob@example.com",
		},
		{name: "a date is put on", live: live, base: live, desired: until("2027-01-15"), want: "warning grant-shortened line 1 One bob@example.com"},
		{name: "a date is respelt", live: live, base: until("2027-01-15"), desired: until("2027-01-16T01:00:00+01:00")},
		{
			name: "an ignored principal's date would do nothing", live: live,
			desired: until("2027-01-15") + "\nignore: {principals: bob@example.com}",
			want:    "warning never-ends line 1 One bob@example.com",
		},
	})
}

func TestAccessThatLastsLongerByAnotherWayIsTold(t *testing.T) {
	const (
		live     = "folders: {One: {" + bobHolds + ", clusters: {pay-db: }}, Two: {" + bobHolds + "}}"
		one      = "folders:\n One:\n  " + bobHoldsBriefly + "\n"
		two      = " Two:\n  " + bobHolds + "\n"
		extended = "\nwarning grant-extended line 4 One/pay-db bob@example.com"
	)
	tellOfRules(t, []ruleStory{
		{name: "nothing changes", live: live, desired: one + "  clusters: {pay-db: }\n" + two},
		{
			name: "a second grant", live: live,
			desired: one + "  clusters: {pay-db: {" + bobHolds + "}}\n" + two,
			want:    "grant CLUSTER_DEVELOPER bob@example.com One/pay-db" + extended,
		},
		{
			name: "one that ends no later", live: live,
			desired: one + "  clusters: {pay-db: {" + bobHoldsBriefly + "}}\n" + two,
			want:    "grant CLUSTER_DEVELOPER bob@example.com One/pay-db 2027-01-15",
		},
		{
			name: "a move", live: live,
			desired: one + two + "  clusters: {pay-db: }",
			want:    "move Two/pay-db\nwarning grant-extended line 6 Two/pay-db bob@example.com",
		},
		{
			name: "a grant that takes the place of the dated one", live: live,
			base:    one + "  clusters: {pay-db: }\n" + two,
			desired: "folders:\n One:\n  clusters:\n   pay-db: {" + bobHolds + "}\n" + two,
			want:    "revoke CLUSTER_DEVELOPER bob@example.com One\ngrant CLUSTER_DEVELOPER bob@example.com One/pay-db" + extended,
		},
		{
			name: "a grant to the holder's group, told once for all that is inside", live: live,
			adjust: func(live *schema.Live) {
				live.Accounts = append(live.Accounts, schema.Account{ID: id1, Name: "group:Staff", Members: 1})
				live.Accounts[slices.IndexFunc(live.Accounts, func(a schema.Account) bool { return a.Name == "bob@example.com" })].Groups = []string{id1}
			},
			desired: "folders:\n One:\n  grants: {CLUSTER_DEVELOPER: [group:Staff, {who: bob@example.com, until: 2027-01-15}]}\n  clusters: {pay-db: }\n" + two,
			want:    "grant CLUSTER_DEVELOPER group:Staff One\nwarning grant-extended line 3 One group:Staff",
		},
	})
}

func TestOnlyExpiredGrantsAreRevoked(t *testing.T) {
	const expired = "grants: {CLUSTER_DEVELOPER: {who: bob@example.com, until: 2027-01-09}}"
	tellOfRules(t, []ruleStory{
		{
			name: "where the object is now, whatever else differs", onlyExpired: true,
			live:    "folders: {Old: {" + bobHolds + ", clusters: {pay-db: {grants: {CLUSTER_ADMIN: ann@example.com}}}}, Stray: }",
			desired: noBob + "\nfolders: {Top: {grants: {CLUSTER_ADMIN: gone@example.com}, folders: {New: {moved_from: Old, " + expired + "}}}}",
			want:    "revoke CLUSTER_DEVELOPER bob@example.com Old 2027-01-09",
		},
		{
			name: "and not on an object that only may be the one", onlyExpired: true,
			live:    "folders: {Renamed: {" + bobHolds + "}, Other: }",
			desired: "folders: {One: {" + expired + "}}",
			want:    "drift ambiguous line 1 One",
		},
		{
			name: "nor from an account that only may be the one", onlyExpired: true,
			live:    "folders: {One: {grants: {CLUSTER_DEVELOPER: serviceAccount:new}}}",
			desired: "folders: {One: {grants: {CLUSTER_DEVELOPER: {who: serviceAccount:old, until: 2027-01-09}}}}",
			want:    "drift ambiguous line 1 One serviceAccount:old",
		},
	})
}
