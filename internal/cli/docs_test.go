package cli

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/cloud"
	"github.com/orgtree/orgtree/schema"
)

const top = "../.."

func read(t *testing.T, file string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(top, file))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func pages(t *testing.T) []string {
	t.Helper()
	docs, err := fs.Glob(os.DirFS(top), "docs/*.md")
	if err != nil || len(docs) == 0 {
		t.Fatalf("no docs: %v", err)
	}
	return append(docs, "README.md")
}

func TestTheCommandReferenceMatchesTheCode(t *testing.T) {
	const file, marker = "docs/commands.md", "<!-- The rest is generated: go test ./internal/cli -run Reference -update -->\n"
	intro, got, _ := strings.Cut(read(t, file), marker)
	want := reference(new(app).rootCommand(""))
	if *update {
		got = want
		if err := os.WriteFile(filepath.Join(top, file), []byte(intro+marker+want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if d := cmp.Diff(want, got); d != "" {
		t.Errorf("%s is out of date; run this test with -update (-want +got):\n%s", file, d)
	}
}

func reference(root *cobra.Command) string {
	text := "\n## Shared flags\n" + flagTable(root.PersistentFlags())
	for _, cmd := range root.Commands() {
		text += fmt.Sprintf("\n## `orgtree %s`\n\n%s.\n", cmd.Use, cmd.Short)
		if cmd.Long != "" {
			text += "\n" + cmd.Long + "\n"
		}
		text += "\n```sh\n" + regexp.MustCompile(`(?m)^  `).ReplaceAllString(cmd.Example, "") + "\n```\n" + flagTable(cmd.LocalFlags())
	}
	return text
}

func flagTable(flags *pflag.FlagSet) string {
	if !flags.HasFlags() {
		return ""
	}
	table := "\n| Flag | Meaning |\n|---|---|\n"
	flags.VisitAll(func(f *pflag.Flag) {
		value, usage := pflag.UnquoteUsage(f)
		name := strings.TrimSpace("--" + f.Name + " " + value)
		if f.Shorthand != "" {
			name = "-" + f.Shorthand + ", " + name
		}
		if !slices.Contains([]string{"", "0", "0s", "false"}, f.DefValue) {
			usage += " (default `" + f.DefValue + "`)"
		}
		table += fmt.Sprintf("| `%s` | %s |\n", strings.ReplaceAll(name, "|", `\|`), usage)
	})
	return table
}

var yamlBlock = regexp.MustCompile("(?ms)^```ya?ml\n(.*?)^```")

// An example with a key of a tree is a tree, or else part of a Cockroach one.
// Any other, such as a workflow, must at least be YAML.
func TestEveryYAMLExampleIsValid(t *testing.T) {
	trees := 0
	for _, page := range pages(t) {
		for _, block := range yamlBlock.FindAllStringSubmatch(read(t, page), -1) {
			text := block[1]
			if err := yaml.Unmarshal([]byte(text), new(yaml.Node)); err != nil {
				t.Errorf("%s: %v in\n%s", page, err, text)
			}
			if !regexp.MustCompile(`(?m)^(version|folders|clusters|grants|teams|ignore|destroy|limits):`).MatchString(text) {
				continue
			}
			trees++
			if _, err := schema.LoadFS(exampleFiles(text), "example.yaml", cloud.Rules()...); err != nil {
				t.Errorf("%s: %v in\n%s", page, err, text)
			}
		}
	}
	if trees == 0 {
		t.Error("found no example of a tree")
	}
}

// exampleFiles completes a fragment, and makes up the files that it includes.
func exampleFiles(text string) fstest.MapFS {
	if !regexp.MustCompile(`(?m)^version:`).MatchString(text) {
		text += "version: 1\nbackend: cockroach\n"
	}
	if !regexp.MustCompile(`(?m)^(folders|clusters|team_folders):`).MatchString(text) {
		text += "folders: {}\n"
	}
	files := fstest.MapFS{"example.yaml": {Data: []byte(text)}}
	for _, include := range regexp.MustCompile(`include: ([\w/.-]+)`).FindAllStringSubmatch(text, -1) {
		files[include[1]] = &fstest.MapFile{Data: []byte("folders: {}\n")}
	}
	return files
}

func TestEveryLinkInTheDocsLeadsToAFile(t *testing.T) {
	for _, page := range pages(t) {
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`).FindAllStringSubmatch(read(t, page), -1) {
			if _, err := os.Stat(filepath.Join(top, filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}

func TestTheREADMEShowsWhatItsCommandPrints(t *testing.T) {
	_, shown, _ := strings.Cut(read(t, "README.md"), "```text\n")
	shown, _, _ = strings.Cut(shown, "```")
	printed := read(t, "internal/cli/testdata/acme.txtar")
	for line := range strings.Lines(shown) {
		if strings.TrimSpace(line) != "…" && !strings.Contains(printed, line) {
			t.Errorf("the command does not print %q", line)
		}
	}
}
