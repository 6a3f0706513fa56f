package adopt_test

import (
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

var rewrite = flag.Bool("update", false, "rewrite the expected files in testdata")

func update(t testing.TB, f files, live *schema.Live) map[string][]byte {
	t.Helper()
	changed, err := adopt.Update(f.dir(), f.load(t), live)
	if err != nil {
		t.Fatalf("%v\n%v\nlive:\n%s", err, f, strings.Join(facts(live.Root), "\n"))
	}
	return changed
}

// Each archive holds a tree's files, the live state, and under want/ the files that change.
func TestUpdateChangesJustTheDrift(t *testing.T) {
	names, err := filepath.Glob("testdata/update/*.txtar")
	if err != nil || len(names) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, name := range names {
		t.Run(filepath.Base(name), func(t *testing.T) {
			archive, err := txtar.ParseFile(name)
			if err != nil {
				t.Fatal(err)
			}
			want := string(txtar.Format(archive))
			archive.Files = slices.DeleteFunc(archive.Files, func(f txtar.File) bool { return strings.HasPrefix(f.Name, "want/") })
			given := files{}
			for _, f := range archive.Files {
				given[f.Name] = string(f.Data)
			}
			changed := update(t, given, liveFrom(t, given["live"]))
			for _, name := range slices.Sorted(maps.Keys(changed)) {
				archive.Files = append(archive.Files, txtar.File{Name: "want/" + name, Data: changed[name]})
			}
			if got := txtar.Format(archive); *rewrite {
				err = os.WriteFile(name, got, 0o600)
			} else if diff := cmp.Diff(want, string(got)); diff != "" {
				t.Error(diff)
			}
			if err != nil {
				t.Fatal(err)
			}
		})
	}
}

func TestUpdateKeepsEncodingAndLineEndings(t *testing.T) {
	const before = bigqueryHead + "team_folders:\n  Café: # Größe\n"
	live := liveFrom(t, bigqueryHead+"team_folders: {Café: {folders: {Crème: }}}")
	for name, charset := range map[string]encoding.Encoding{
		"UTF-8 with a mark": unicode.UTF8BOM,
		"UTF-16":            unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"Windows-1252":      charmap.Windows1252,
	} {
		for _, newline := range []string{"\n", "\r\n", "\r"} {
			save := func(text string) string {
				saved, err := charset.NewEncoder().String(strings.ReplaceAll(text, "\n", newline))
				if err != nil {
					t.Fatal(err)
				}
				return saved
			}
			got := update(t, files{"t.yaml": save(before)}, live)["t.yaml"]
			if want := save(before + "    folders:\n      Crème:\n"); string(got) != want {
				t.Errorf("%s, %q:\ngot  %q\nwant %q", name, newline, got, want)
			}
		}
	}
}

func TestUpdateTurnsToUTF8ForANameThatTheEncodingLacks(t *testing.T) {
	live := liveFrom(t, bigqueryHead+"team_folders: {Café: {folders: {東京: }}}")
	got := update(t, files{"t.yaml": bigqueryHead + "team_folders:\n  Caf\xe9:\n"}, live)["t.yaml"]
	if want := bigqueryHead + "team_folders:\n  Café:\n    folders:\n      東京:\n"; string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestUpdateFailsRatherThanWriteAWrongFile(t *testing.T) {
	tests := map[string]struct {
		tree  string
		drift func(*schema.Node)
		want  string
	}{
		"interrupted apply": {
			"folders: {One: }",
			func(one *schema.Node) { one.Name = reserved.Holding("x") },
			"orgtree-hold-x has a temporary name that an interrupted apply left; run that apply again to finish it, or rename it by hand, then import",
		},
		"the actor is gone": {
			"actor: serviceAccount:gone\nfolders: {One: }",
			func(*schema.Node) {},
			"t.yaml:3:1: the actor serviceAccount:gone is not in the organization, and no file was changed",
		},
		"explicit key": {
			"folders:\n  ? One\n",
			func(one *schema.Node) { one.Name = "Two" },
			`t.yaml:4:5: this YAML is in a form that cannot be edited in place; write it with plain "key: value" lines`,
		},
		"a label that no tree may hold": {
			"folders: {One: {labels: {a: b}}}",
			func(one *schema.Node) { one.Settings.Labels = map[string]string{"a": "B"} },
			"the updated tree would not be valid, so no file was changed; edit the tree by hand, or import it afresh:\nt.yaml:3:17: label value \"B\"",
		},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			f, live := files{"t.yaml": cockroachHead + test.tree}, liveFrom(t, cockroachHead+"folders: {One: }")
			test.drift(live.Root.Children[0])
			changed, err := adopt.Update(f.dir(), f.load(t), live)
			if changed != nil || err == nil || !strings.HasPrefix(err.Error(), test.want) {
				t.Errorf("got %q, %v\nwant %s", changed, err, test.want)
			}
		})
	}
}

func TestUpdateResolvesNamesThatNoLongerFit(t *testing.T) {
	const ops = "group:ops@example.com"
	const tree = "teams: {ops: ['" + ops + "']}\nfolders: {One: {grants: {CLUSTER_ADMIN: team:ops}}}\n"
	for name, test := range map[string]struct {
		tree     string
		accounts []schema.Account
		holders  []int // of CLUSTER_ADMIN on One
		want     string
	}{
		"a namesake that holds nothing": {
			tree, []schema.Account{{ID: uuid(1), Name: ops}, {ID: uuid(2), Name: ops}}, []int{2},
			"teams: {ops: ['id:" + uuid(2) + "']}\nfolders: {One: {grants: {CLUSTER_ADMIN: team:ops}}}\n",
		},
		"a namesake that holds the same": {
			tree, []schema.Account{{ID: uuid(1), Name: ops}, {ID: uuid(2), Name: ops}}, []int{1, 2},
			"teams: {ops: ['id:" + uuid(1) + "']}\nfolders: {One: {grants: {CLUSTER_ADMIN: [id:" + uuid(2) + ", team:ops]}}}\n",
		},
		"a renamed actor": {
			"actor: serviceAccount:old\nfolders: {One: {grants: {CLUSTER_ADMIN: serviceAccount:old}}}\n",
			[]schema.Account{{ID: uuid(1), Name: "serviceAccount:new"}}, []int{1},
			"actor: serviceAccount:new\nfolders: {One: {grants: {CLUSTER_ADMIN: serviceAccount:new}}}\n",
		},
		"a renamed holder of an overdue grant, which keeps its date": {
			"folders: {One: {grants: {CLUSTER_ADMIN: {who: serviceAccount:old, until: 2020-01-01}}}}\n",
			[]schema.Account{{ID: uuid(1), Name: "serviceAccount:new"}}, []int{1},
			"folders: {One: {grants: {CLUSTER_ADMIN: {who: serviceAccount:new, until: 2020-01-01}}}}\n",
		},
		"a renamed account, one of whose grants has ended": {
			"folders: {One: {grants: {CLUSTER_ADMIN: serviceAccount:old, FOLDER_ADMIN: {who: serviceAccount:old, until: 2020-01-01}}}}\n",
			[]schema.Account{{ID: uuid(1), Name: "serviceAccount:new"}}, []int{1},
			"folders: {One: {grants: {CLUSTER_ADMIN: serviceAccount:new, FOLDER_ADMIN: {who: serviceAccount:new, until: 2020-01-01}}}}\n",
		},
		"a renamed account, which breaks no rule by that": {
			"teams: {ops: serviceAccount:old}\nrules: {r: {only: team:ops, max_days: 36500}}\nfolders: {One: {grants: {CLUSTER_ADMIN: {who: team:ops, until: 2100-01-01}}}}\n",
			[]schema.Account{{ID: uuid(1), Name: "serviceAccount:new"}}, []int{1},
			"teams: {ops: serviceAccount:new}\nrules: {r: {only: team:ops, max_days: 36500}}\nfolders: {One: {grants: {CLUSTER_ADMIN: {who: team:ops, until: 2100-01-01}}}}\n",
		},
		"an account that a pattern may cover": {
			"ignore: {principals: '*@example.com'}\nfolders: {One: {grants: {CLUSTER_ADMIN: []}}}\n", []schema.Account{{ID: uuid(1)}}, []int{1},
			"ignore: {principals: '*@example.com'}\nfolders: {One: {grants: {CLUSTER_ADMIN: [id:" + uuid(1) + "]}}}\n",
		},
	} {
		t.Run(name, func(t *testing.T) {
			live := liveFrom(t, cockroachHead+"folders: {One: }")
			live.Accounts = test.accounts
			for _, holder := range test.holders {
				one := live.Root.Children[0]
				one.Grants = append(one.Grants, schema.Grant{Role: "CLUSTER_ADMIN", Principal: schema.ByID(uuid(holder))})
			}
			f := files{"t.yaml": cockroachHead + test.tree}
			if found, err := drift.Find(f.load(t), live); err != nil || found.Acceptable() != len(test.holders) {
				t.Errorf("%v: %+v", err, found.Differences)
			}
			if d := cmp.Diff(cockroachHead+test.want, string(update(t, f, live)["t.yaml"])); d != "" {
				t.Error(d)
			}
		})
	}
}

func TestUpdateWarnsOfAGrantThatLosesItsEndWithItsFolder(t *testing.T) {
	f := files{"t.yaml": cockroachHead + "folders: {Old: {grants: {CLUSTER_ADMIN: {who: ann@example.com, until: 2100-01-01}}}}\n"}
	for grants, want := range map[string]int{"{CLUSTER_ADMIN: ann@example.com}": 1, "{}": 0} {
		live := liveFrom(t, cockroachHead+"folders: {New: {grants: "+grants+"}}")
		findings, err := adopt.Consequences(f.dir(), update(t, f, live), f.load(t), live)
		if err != nil || len(findings) != want || want > 0 && findings[0].Code != schema.CodeGrantExtended {
			t.Errorf("with grants %s: %v, %v; want %d of %s", grants, findings, err, want, schema.CodeGrantExtended)
		}
	}
}

func TestUpdateDropsAnEntryThatWasMovedUnderAnIgnoredPath(t *testing.T) {
	const ignore = "ignore: {paths: Lab/**}\n"
	f := files{"t.yaml": cockroachHead + ignore + "folders: {Lab: , One: {clusters: {alpha-1: }}}\n"}
	live := liveFrom(t, cockroachHead+"folders: {Lab: {clusters: {alpha-1: }}, One: }")
	if got := string(update(t, f, live)["t.yaml"]); strings.Contains(got, "alpha-1") || !strings.Contains(got, ignore) {
		t.Error(got)
	}
}
