package schema_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/orgtree/orgtree/schema"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = bigqueryHead + "team_folders:\n  Größe – Café: # Déjà vu.\n    folders:\n      Zoë’s:\n"
	encode := func(charset encoding.Encoding) string {
		text, err := charset.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	want := mustLoad(t, clean)
	for name, file := range map[string]string{
		"CRLF":                encode(unicode.UTF8),
		"CR":                  strings.ReplaceAll(clean, "\n", "\r"),
		"byte-order mark":     encode(unicode.UTF8BOM),
		"UTF-16":              encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16, big-endian":  encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16, no mark":     encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-32":              encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Windows-1252":        encode(charmap.Windows1252),
		"markers":             "---\n" + clean + "...\n",
		"empty last document": clean + "---\n# More to come.\n",
		"directive":           "%YAML 1.2\n---\n" + clean,
		"no last newline":     strings.TrimSpace(clean),
		"trailing blanks":     strings.ReplaceAll(clean, "\n", " \t\n"),
		"no-break spaces":     strings.NewReplacer(": ", ":\u00A0", "\n", "\u00A0\n").Replace(clean),
		"lines of tabs":       strings.ReplaceAll(clean, "\n", "\n\t\n\t# Note.\n"),
		"all indented":        "  " + strings.ReplaceAll(clean, "\n", "\n  "),
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(want, mustLoad(t, file), sameMeaning); diff != "" {
				t.Error(diff)
			}
		})
	}
}

// spellings pairs files with their plainest form, after the cockroach head.
var spellings = map[string]struct{ typed, plain string }{
	"roles and emails in another case": {
		"folders: {One: {grants: {cluster admin: [User:Ann@Example.COM], Cluster Administrator: ann@example.com, folder-mover: Bob@example.com}}}",
		"folders: {One: {grants: {CLUSTER_ADMIN: [ann@example.com], FOLDER_MOVER: [bob@example.com]}}}",
	},
	"stray spaces": {
		"folders: {One\u00a0: {moved_from: ' /Old / Older/ ', grants: {' FOLDER_ADMIN ': [' ann@example.com\u00a0']}}}\nignore: {paths: ' Lab / ** '}",
		"folders: {One: {moved_from: Old/Older, grants: {FOLDER_ADMIN: [ann@example.com]}}}\nignore: {paths: [Lab/**]}",
	},
	"nobody": {
		"folders: {One: {grants: }, Two: {grants: []}, Three: {grants: {FOLDER_ADMIN: }}, Four: ~, Five: []}\ngrants:",
		"folders: {One: {}, Two: {}, Three: {}, Four: {}, Five: {}}\ngrants: {}",
	},
	"bare keys between braces": {"folders: {One:, Two:}", "folders: {One: {}, Two: {}}"},
	"merge with an override": {
		"x-a: &a {plan: BASIC, cloud: GCP}\nx-b: &b {<<: *a, cloud: AZURE}\nclusters: {first-db: {cloud: AWS, <<: *a}, second-db: {<<: [*b, *a]}}",
		"clusters: {first-db: {plan: BASIC, cloud: AWS}, second-db: {plan: BASIC, cloud: AZURE}}",
	},
	"nested teams": {
		"teams: {on call: [team:dbas, cy@example.com], dbas: ann@example.com}\nfolders: {One: {grants: {FOLDER_ADMIN: [Team:on call, ann@example.com]}}}",
		"teams: {on call: [ann@example.com, cy@example.com], dbas: [ann@example.com]}\nfolders: {One: {grants: {FOLDER_ADMIN: [ann@example.com, cy@example.com]}}}",
	},
	"settings": {
		"clusters: {first-db: {plan: standard, cloud: Gcp, regions: us-east1, vcpus: 4.0, delete_protection: True, labels: {a: 007, b: no, c: null, d: , e: 1e3}}}",
		`clusters: {first-db: {plan: STANDARD, cloud: GCP, regions: [us-east1], vcpus: 4, delete_protection: true, labels: {a: "007", b: "no", c: "null", d: "", e: "1e3"}}}`,
	},
	"a namesake of a destroyed cluster": {
		"clusters: {first-db: {id: new}}\ndestroy: {first-db: [6B1F0C52-2A4E-4D0B-8A11-5C7E9F3D2B40]}",
		"clusters: {first-db: {id: new}}\ndestroy: {first-db: 6b1f0c52-2a4e-4d0b-8a11-5c7e9f3d2b40}",
	},
}

func TestSpellingsThatMeanTheSame(t *testing.T) {
	for name, test := range spellings {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(mustLoad(t, cockroachHead+test.plain), mustLoad(t, cockroachHead+test.typed), sameMeaning); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestIncludeIsTheFoldersBody(t *testing.T) {
	want := mustLoad(t, cockroachHead+"teams: {dbas: ann@example.com}\nfolders: {One: {id: x, grants: {FOLDER_ADMIN: ann@example.com}}}")
	got := mustLoad(t, cockroachHead+"teams: {dbas: ann@example.com}\n"+`folders: {One: {id: x, include: .\teams\one.yaml}}`,
		"teams/one.yaml", "x-who: &who team:dbas\ngrants: {FOLDER_ADMIN: *who}")
	if diff := cmp.Diff(want, got, sameMeaning); diff != "" {
		t.Error(diff)
	}
}

func TestNamesStayTextAsTyped(t *testing.T) {
	names := []string{"007", "0x1F", "1e3", "2024-01-01", "25.10", "72225e2", "no", "null", "on", "true"}
	tree := mustLoad(t, bigqueryHead+"team_folders:\n  "+strings.Join(names, ":\n  ")+":\n")
	var got []string
	for _, n := range tree.Root.Children {
		got = append(got, n.Name)
	}
	if !slices.Equal(got, names) {
		t.Errorf("got %q", got)
	}
	data, err := schema.Marshal(tree)
	if want := "team_folders:\n  \"" + strings.Join(names, "\":\n  \"") + "\":\n"; err != nil || !strings.HasSuffix(string(data), want) {
		t.Errorf("other readers of YAML would misread:\n%s%v", data, err)
	}
}

func assertRoundTrips(t rapid.TB, tree *schema.Tree) {
	t.Helper()
	data, err := schema.Marshal(tree)
	if err != nil {
		t.Fatal(err)
	}
	again, err := load(string(data))
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, data)
	}
	if diff := cmp.Diff(tree, again, sameMeaning); diff != "" {
		t.Fatalf("%s\nin:\n%s", diff, data)
	}
}

func TestAnyPinnedNameRoundTrips(t *testing.T) {
	awkward := rapid.StringOf(rapid.RuneFrom([]rune("a1 \u00a0\t\n\r\u0085\u2028\uFEFF\u200B:#-?,[]{}&*!|>'\"%@`\\/~<=.é")))
	names := rapid.OneOf(awkward, rapid.String(), rapid.Just(strings.Repeat("long\n", 300)))
	rapid.Check(t, func(t *rapid.T) {
		name := names.Draw(t, "name")
		team := &schema.Node{Kind: schema.TeamFolder, Name: "Team", Children: []*schema.Node{
			{Kind: schema.Asset, Name: name, ID: "1", MovedFrom: schema.Path("Old").Child(name + "x").Child("x" + name)},
			{Kind: schema.Asset, Name: name, ID: "2"},
		}}
		rules := services[1]
		root := &schema.Node{Kind: schema.Organization, Children: []*schema.Node{team}}
		assertRoundTrips(t, &schema.Tree{Rules: rules, Limits: rules.Limits, Project: "acme", Location: "europe-west1", Root: root})
	})
}
