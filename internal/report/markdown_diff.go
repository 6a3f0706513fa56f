package report

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sergi/go-diff/diffmatchpatch"
)

// An edit is a line that is removed (-), added (+) or kept (a space).
type edit[Line any] struct {
	sign rune
	line Line
}

func diffLines[Line comparable](before, after []Line) []edit[Line] {
	// The library compares runes. Those from here on leave out the surrogates.
	const firstRune = 0xE000
	runes := map[Line]rune{}
	encode := func(line Line) rune {
		if runes[line] == 0 {
			runes[line] = firstRune + rune(len(runes))
		}
		return runes[line]
	}
	differ := diffmatchpatch.New()
	differ.DiffTimeout = 10 * time.Second // after which it settles for a longer diff

	var edits []edit[Line]
	take := func(sign rune, lines []Line, n int) []Line {
		for _, line := range lines[:n] {
			edits = append(edits, edit[Line]{sign, line})
		}
		return lines[n:]
	}
	for _, run := range differ.DiffMainRunes(mapped(before, encode), mapped(after, encode), false) {
		switch n := utf8.RuneCountInString(run.Text); run.Type {
		case diffmatchpatch.DiffDelete:
			before = take('-', before, n)
		case diffmatchpatch.DiffInsert:
			after = take('+', after, n)
		case diffmatchpatch.DiffEqual:
			before, after = take(' ', before, n), after[n:]
		}
	}
	return edits
}

// Patch returns the change to one file in the form that git apply takes.
func Patch(file, before, after string) string {
	const context = 3
	edits := diffLines(slices.Collect(strings.Lines(before)), slices.Collect(strings.Lines(after)))
	nearChange := func(i int) bool {
		around := edits[max(0, i-context):min(len(edits), i+context+1)]
		return slices.ContainsFunc(around, func(e edit[string]) bool { return e.sign != ' ' })
	}

	var patch strings.Builder
	oldLine, newLine := 1, 1
	for i := 0; i < len(edits); {
		if !nearChange(i) {
			i, oldLine, newLine = i+1, oldLine+1, newLine+1
			continue
		}
		var hunk strings.Builder
		counts := map[rune]int{}
		for ; i < len(edits) && nearChange(i); i++ {
			counts[edits[i].sign]++
			hunk.WriteString(string(edits[i].sign) + edits[i].line)
			if !strings.HasSuffix(edits[i].line, "\n") {
				hunk.WriteString("\n\\ No newline at end of file\n")
			}
		}
		oldCount, newCount := counts[' ']+counts['-'], counts[' ']+counts['+']
		fmt.Fprintf(&patch, "@@ -%d,%d +%d,%d @@\n%s", oldLine, oldCount, newLine, newCount, &hunk)
		oldLine, newLine = oldLine+oldCount, newLine+newCount
	}
	if patch.Len() == 0 {
		return ""
	}
	return fmt.Sprintf("--- a/%s\n+++ b/%[1]s\n%s", file, &patch)
}
