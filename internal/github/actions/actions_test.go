package actions

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/schema"
)

func TestLogKeepsTextAsText(t *testing.T) {
	for text, want := range map[string]string{
		"::error::x":                 ": :error::x",
		"a\n  \u00a0::add-mask::b\n": "a\n  \u00a0: :add-mask::b",
		"a\r::stop-commands::b":      "a\r: :stop-commands::b",
		"create ##[error]x":          "create ## [error]x",
		"::::error::x":               ": :::error::x",
		"folder ::error::x":          "folder ::error::x",
	} {
		var out strings.Builder
		NewLog(&out).Print(text)
		if out.String() != want+"\n" {
			t.Errorf("Print(%q) wrote %q, want %q", text, &out, want)
		}
	}
}

func TestAnnotationIsOneCommand(t *testing.T) {
	var out strings.Builder
	NewLog(&out).Annotate(Error, schema.Position{File: "a,b:c.yaml", Line: 3, Column: 5}, "100%\r\n::warning::x ##[y]")
	if want := "::error file=a%2Cb%3Ac.yaml,line=3,col=5::100%25%0D%0A::warning::x ## [y]\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestOutputCannotSetAnother(t *testing.T) {
	job := Job{outputFile: filepath.Join(t.TempDir(), "output")}
	if err := job.SetOutputs(map[string]string{"a": "1", "b": "x\nEOF\napplied=true"}); err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(job.outputFile)
	parts := regexp.MustCompile(`^a=1\nb<<(\w{20,})\nx\nEOF\napplied=true\n(\w+)\n$`).FindStringSubmatch(string(got))
	if err != nil || parts == nil || parts[1] != parts[2] {
		t.Errorf("got %q, %v; want b between two random delimiters", got, err)
	}
}

func TestReadJobOutsideActions(t *testing.T) {
	if _, err := ReadJob(func(string) string { return "" }); err == nil || !strings.Contains(err.Error(), "for GitHub Actions") {
		t.Errorf("got %v, want to be told that this is for GitHub Actions", err)
	}
}
