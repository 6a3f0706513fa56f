package schema_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/orgtree/orgtree/schema"
)

var rewrite = flag.Bool("update", false, "rewrite the expected messages in testdata")

func mistakes(t *testing.T, root string, others ...string) string {
	t.Helper()
	tree, err := load(root, others...)
	if _, ok := errors.AsType[schema.Diagnostics](err); !ok || tree != nil {
		t.Fatalf("got a tree or no diagnostics: %v", err)
	}
	return err.Error()
}

// Each archive holds the root file, its includes, and last the messages.
func TestAllMistakesAreReportedAtOnce(t *testing.T) {
	names, err := filepath.Glob("testdata/mistakes/*.txtar")
	if err != nil || len(names) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, name := range names {
		t.Run(filepath.Base(name), func(t *testing.T) {
			archive, err := txtar.ParseFile(name)
			if err != nil {
				t.Fatal(err)
			}
			var others []string
			for _, f := range archive.Files[1:] {
				others = append(others, f.Name, string(f.Data))
			}
			got, want := mistakes(t, string(archive.Files[0].Data), others...)+"\n", &archive.Files[len(archive.Files)-1]
			if *rewrite {
				want.Data = []byte(got)
				if err := os.WriteFile(name, txtar.Format(archive), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			if diff := cmp.Diff(string(want.Data), got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestFilesThatAreRefused(t *testing.T) {
	const (
		folders    = cockroachHead + "folders:\n"
		empty      = `1:1: the file is empty or holds only comments; restore it, or start one with "orgtree import"`
		misaligned = `this line does not fit under those above it; check its indentation, and put quotes round a value that holds ": "`
	)
	for name, test := range map[string]struct{ file, want string }{
		"no bytes":         {"", empty},
		"only comments":    {"# folders:\n---\n...\n", empty},
		"only a mark":      {"\uFEFF", empty},
		"a list":           {"- version: 1\n", `1:1: a tree file must be a mapping that starts with "version: 1"`},
		"newer version":    {"version: 2\nbackend: spanner\nrealms: {}\n", `1:10: the file has version 2, and this orgtree reads version 1; upgrade orgtree`},
		"odd version":      {"version: v1\nbackend: cockroach\nfolders: {}", `1:1: "version" must be 1`},
		"no version":       {"backend: cockroach\nfolders: {}", `1:1: "version" is missing; start the file with "version: 1"`},
		"no backend":       {"version: 1\nfolders: {}", `1:1: "backend" is missing; add it, with the value cockroach or bigquery`},
		"unknown backend":  {"version: 1\nbackend: cockroachdb\n", `2:10: unknown backend "cockroachdb"; did you mean "cockroach"?`},
		"cut before lists": {cockroachHead, `1:1: the file lists nothing, as if it were cut short; add "folders", or "folders: {}" if there are none`},
		"cut after a key":  {folders, `3:1: "folders" has nothing under it, as if the file were cut short; write "folders: {}" if there are none`},
		"second document":  {folders + "  One:\n---\nfolders:\n  Two:\n", `5:1: a second YAML document starts here, and a file holds only one; remove the "---" and join the two`},
		"tab":              {folders + "  One:\n\tTwo:\n", `5:1: this line is indented with a tab, which YAML forbids; use spaces`},
		"tab after text":   {folders + "  One:\n    id: x\n\tTwo:\n", `6:1: this line is indented with a tab, which YAML forbids; use spaces`},
		"no-break indent":  {folders + "  One:\n  \u00A0\u00A0Two:\n", `5:3: this line is indented with a no-break or other special space; use plain spaces`},
		"merge conflict":   {folders + "<<<<<<< HEAD\n  One:\n=======\n  Two:\n>>>>>>> main\n", `4:1: merge conflict marker; finish the merge and remove the markers`},
		"code fence":       {"```yaml\n" + folders, `1:1: a Markdown code fence was copied along with the YAML; remove this line`},
		"control":          {folders + "  On\x1be:\n", `4:5: invisible character U+001B; delete it, and save the file as UTF-8 text`},
		"mixed encodings":  {folders + "  Caf\u00e9: # caf\xe9\n", `4:14: the file is damaged here, or mixes encodings; retype this character and save the file as UTF-8`},
		"bad indent":       {folders + "  One:\n    grants: {}\n  Two:\n Three:\n", "7:2: " + misaligned},
		"no colon":         {folders + "  One:\n  Two\n  Three:\n", `5:3: this key lacks its colon; write "key: value", with a space after the colon`},
		"open bracket":     {folders + "  One:\n    grants:\n      FOLDER_ADMIN: [ann@example.com\n  Two:\n", `6:7: a list in brackets is not closed, or lacks a comma; add the "]" or ","`},
		"open quote":       {folders + "  One:\n    id: \"x\n  Two:\n", `5:5: a quote is never closed; add the closing quote`},
		"unknown anchor":   {folders + "  One:\n  Two: *usual\n  Three:\n", `5:3: *usual refers to no anchor; define &usual above it in the same file, or put quotes round the value`},
		"alias cycle":      {folders + "  One: &a {folders: {Two: *a}}\n", `4:27: *a is inside its own anchor, so it would never end; remove it`},
		"merge of text":    {folders + "  One: {<<: usual}\n", `4:9: "<<" merges mappings only; write "<<: *anchor"`},
		"tag":              {folders + "  One: !include one.yaml\n", `4:8: the tag "!include" means nothing here; remove it, or put quotes round a value that starts with "!"`},
		"list as key":      {folders + "  [One]:\n  Two:\n", `4:3: a key must be plain text; put quotes round it`},
	} {
		t.Run(name, func(t *testing.T) {
			if got := mistakes(t, test.file); got != "t.yaml:"+test.want {
				t.Errorf("got  %s\nwant t.yaml:%s", got, test.want)
			}
		})
	}
}

func TestNamesThatDifferInCaseAreAWarning(t *testing.T) {
	got := mustLoad(t, cockroachHead+"folders:\n  Prod:\n  PROD:\n").Warnings.Error()
	if want := `t.yaml:5:3: "PROD" differs only in case from "Prod" on line 4; the service may take them for one name`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// repeat joins format applied to i and i+1, for each i below n.
func repeat(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i, i+1)
	}
	return text.String()
}

func TestHostileFilesAreRefused(t *testing.T) {
	const tree = cockroachHead + "folders: {Top: {include: 0.yaml}}\n"
	includes := func(n int, format string) (files []string) {
		for i := range n {
			files = append(files, fmt.Sprint(i, ".yaml"), fmt.Sprintf(format, i+1))
		}
		return append(files, fmt.Sprint(n, ".yaml"), "{}")
	}
	for name, test := range map[string]struct {
		root   string
		others []string
		want   string
	}{
		"size":            {strings.Repeat("#", 32<<20+1), nil, "more than 32 MiB"},
		"values":          {"x-a: [" + strings.Repeat("a,", 3_000_000) + "]", nil, "more than 3000000 values"},
		"nesting":         {"x-a: " + strings.Repeat("[", 201) + "a" + strings.Repeat("]", 201), nil, "nested more than 200 deep"},
		"endless nesting": {"x-a: " + strings.Repeat("[", 20_000), nil, "nested more than 200 deep"},
		"nested aliases":  {"x-0: &a0 []\n" + repeat(300, "x-%[2]d: &a%[2]d [*a%[1]d]\n"), nil, "nested more than 200 deep"},
		"alias bomb":      {"x-0: &a0 []\n" + repeat(60, "x-%[2]d: &a%[2]d [*a%[1]d, *a%[1]d]\n"), nil, "more than 3000000 values"},
		"merge bomb":      {"x-0: &a0 {a: b}\n" + repeat(60, "x-%[2]d: &a%[2]d {<<: [*a%[1]d, *a%[1]d]}\n"), nil, "more than 3000000 values"},
		"include bomb":    {tree, includes(60, "folders: {One: {include: %d.yaml}, Two: {include: %[1]d.yaml}}"), "more than 10000 includes"},
		"include chain":   {tree, includes(150, "folders: {One: {include: %d.yaml}}"), "nested more than 100 deep"},
		"team bomb": {
			tree + "teams:\n  all: [" + repeat(2000, "p%[1]d@example.com, ") + "]\n" + repeat(2000, "  t%[1]d: team:all\n"),
			[]string{"0.yaml", "{}"}, "more than 3000000 values",
		},
		"team chain":   {cockroachHead + "teams:\n" + repeat(300, "  t%d: team:t%d\n"), nil, "teams are nested more than 200 deep"},
		"pattern bomb": {cockroachHead + "ignore: {paths: '" + strings.Repeat("{a,a}", 60) + "'}", nil, "more than 10000 patterns"},
		"mistakes":     {cockroachHead + repeat(5000, "key%[1]d:\n"), nil, "stopped after 1000 mistakes"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := mistakes(t, test.root, test.others...); !strings.Contains(got, test.want) {
				t.Errorf("got %.500s\nwant %s", got, test.want)
			}
		})
	}
}
