package schema_test

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var updateCodes = flag.Bool("update-codes", false, "rewrite the manual's table of findings")

func TestTheManualListsEveryCode(t *testing.T) {
	const page, marker = "../docs/findings.md", "<!-- The rest is generated: go test ./schema -run EveryCode -update-codes -->\n"
	read := func(file string) string {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	var table strings.Builder
	table.WriteString("\n| Code | Meaning |\n|---|---|\n")
	for _, code := range regexp.MustCompile(`Code = "(.*?)" *(?:// (.*))?`).FindAllStringSubmatch(read("codes.go"), -1) {
		if code[2] == "" {
			t.Errorf("code %s has no comment on its line", code[1])
		}
		fmt.Fprintf(&table, "| `%s` | %s |\n", code[1], code[2])
	}
	intro, got, _ := strings.Cut(read(page), marker)
	if *updateCodes {
		got = table.String()
		if err := os.WriteFile(page, []byte(intro+marker+got), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if d := cmp.Diff(table.String(), got); d != "" {
		t.Errorf("%s is out of date; run this test with -update-codes (-want +got):\n%s", page, d)
	}
}
