package yamlfile

import (
	"fmt"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode"
)

var tooManyValues = fmt.Sprintf("the file holds more than %d values, counting each use of an alias; no tree needs that many", MaxValues)

// checkText finds what the parser would misread, report without a place, or
// run out of memory on.
func checkText(text string) *Problem {
	separators := 0
	for _, separator := range []string{"\n", ",", "[", "{", "- ", "? "} {
		separators += strings.Count(text, separator)
	}
	if separators > MaxValues {
		return &Problem{1, 1, tooManyValues}
	}
	if i := strings.IndexFunc(text, isForbidden); i >= 0 {
		return problemAtOffset(text, i, fmt.Sprintf("invisible character %U; delete it, and save the file as UTF-8 text", []rune(text[i:min(i+4, len(text))])[0]))
	}
	offset := 0
	for line := range strings.Lines(text) {
		if column, message := checkLine(line); message != "" {
			return problemAtOffset(text, offset+column, message)
		}
		offset += len(line)
	}
	return nil
}

func isForbidden(r rune) bool {
	return unicode.IsControl(r) && r != '\t' && r != '\n' && r != '\r' || r == '\uFEFF' || r == '\uFFFE' || r == '\uFFFF'
}

func checkLine(line string) (offset int, message string) {
	for _, marker := range []string{"<<<<<<<", "=======", ">>>>>>>", "|||||||"} {
		if rest, ok := strings.CutPrefix(line, marker); ok && (rest == "" || unicode.IsSpace(rune(rest[0]))) {
			return 0, "merge conflict marker; finish the merge and remove the markers"
		}
	}
	if strings.HasPrefix(line, "```") {
		return 0, "a Markdown code fence was copied along with the YAML; remove this line"
	}
	// To YAML this space is part of a key, which would land in the wrong parent.
	content := strings.TrimLeft(line, " \t")
	if strings.IndexFunc(content, func(r rune) bool { return unicode.Is(unicode.Zs, r) }) == 0 {
		return len(line) - len(content), "this line is indented with a no-break or other special space; use plain spaces"
	}
	return 0, ""
}

var (
	parserError   = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)' referenced`)
)

const misaligned = "this line does not fit under those above it; check its indentation, and put quotes round a value that holds \": \""

// explanations reword the parser's messages, by how they start.
var explanations = []struct{ parser, plain string }{
	{"did not find expected key", misaligned},
	{"did not find expected '-' indicator", misaligned},
	{"did not find expected <document start>", misaligned},
	{"block sequence entries are not allowed", `a list cannot start here; put each "- " on a line of its own, or write [a, b]`},
	{"mapping values are not allowed", `unexpected ":"; check the indentation of this line and the colon after the key above, and put quotes round a value that holds ": "`},
	{"could not find expected ':'", `this key lacks its colon; write "key: value", with a space after the colon`},
	{"did not find expected ',' or ']'", `a list in brackets is not closed, or lacks a comma; add the "]" or ","`},
	{"did not find expected ',' or '}'", `a mapping in braces is not closed, or lacks a comma; add the "}" or ","`},
	{"did not find expected node content", "a value is missing; close the bracket, or remove the extra comma"},
	{"found unexpected end of stream", "a quote is never closed; add the closing quote"},
	{"found unknown escape character", `"\" starts an escape between double quotes; use single quotes`},
	{"found character that cannot start any token", "a value cannot start with @, % or `; put quotes round it"},
	{"did not find expected alphabetic or numeric", "* and & start an alias and an anchor; put quotes round a value that starts with one"},
	{"exceeded max depth", tooDeep},
}

// explain turns an error of the parser into a problem.
func explain(text string, err error) *Problem {
	parts := parserError.FindStringSubmatch(err.Error())
	reported, _ := strconv.Atoi(parts[1])
	starts := append(lineStarts(text), len(text))
	number := min(failingLine(text, starts, reported), len(starts)-1)
	line := text[starts[number-1]:starts[number]]
	indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]

	if tab := strings.IndexByte(indent, '\t'); tab >= 0 {
		return &Problem{number, tab + 1, "this line is indented with a tab, which YAML forbids; use spaces"}
	}
	return &Problem{number, len(indent) + 1, reword(parts[2])}
}

func reword(message string) string {
	if m := unknownAnchor.FindStringSubmatch(message); m != nil {
		return fmt.Sprintf("*%s refers to no anchor; define &%[1]s above it in the same file, or put quotes round the value", m[1])
	}
	for _, e := range explanations {
		if strings.HasPrefix(message, e.parser) {
			return e.plain
		}
	}
	return "this is not valid YAML (" + message + "); check the quotes and indentation here"
}

// failingLine finds the first line by which the text fails as it does in
// full. The parser itself names the start of the enclosing block, or no line.
func failingLine(text string, starts []int, reported int) int {
	const worthSearching = 1 << 20
	if len(text) > worthSearching {
		return max(reported, 1)
	}
	failure := func(end int) string {
		// The parser reports differently on what starts on the first line.
		_, err := parseDocuments("\n" + text[:end])
		return fmt.Sprint(err)
	}
	whole := failure(len(text))
	return max(1, sort.Search(len(starts), func(i int) bool { return failure(starts[i]) == whole }))
}
