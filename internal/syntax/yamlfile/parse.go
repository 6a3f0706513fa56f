// Package yamlfile reads, writes and edits YAML as people keep it: in any
// common encoding, with every scalar taken as typed, and with mistakes put in
// plain words. It knows nothing of what the YAML means.
package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"
)

// Limits on a document, counted with its aliases expanded.
const (
	MaxValues  = 3_000_000
	MaxNesting = 200
	// ValueBytes is how much text counts as one more value.
	ValueBytes = 64
)

// A Problem is a mistake at a place in a file.
type Problem struct {
	Line, Column int
	Message      string
}

func (p *Problem) Error() string { return fmt.Sprintf("%d:%d: %s", p.Line, p.Column, p.Message) }

func problemAt(n *yaml.Node, format string, args ...any) *Problem {
	return &Problem{n.Line, n.Column, fmt.Sprintf(format, args...)}
}

func problemAtOffset(text string, offset int, message string) *Problem {
	starts := lineStarts(text[:offset])
	return &Problem{len(starts), 1 + utf8.RuneCountInString(text[starts[len(starts)-1]:offset]), message}
}

// lineStarts returns the offset of each line, as the YAML parser counts them.
func lineStarts(text string) []int {
	starts := []int{0}
	for i, r := range text {
		switch r {
		case '\r':
			if !strings.HasPrefix(text[i:], "\r\n") {
				starts = append(starts, i+1)
			}
		case '\n', '\u0085', '\u2028', '\u2029':
			starts = append(starts, i+utf8.RuneLen(r))
		}
	}
	return starts
}

// A Document is the one YAML document of a file. Its aliases form no cycle.
type Document struct {
	// Root is nil if the file holds nothing but comments.
	Root *yaml.Node
	// Values is the size of the document with its aliases expanded.
	Values int
}

// Parse reads the text of a file. It returns a Document along with problems
// if they leave the rest of it readable.
func Parse(text string) (*Document, []*Problem) {
	if problem := checkText(text); problem != nil {
		return nil, []*Problem{problem}
	}
	text = forParser(text)
	documents, err := parseDocuments(text)
	if err != nil {
		return nil, []*Problem{explain(text, err)}
	}
	switch len(documents) {
	case 0:
		return &Document{}, nil
	case 1:
		return inspect(documents[0].Content[0])
	}
	return nil, []*Problem{problemAt(documents[1], `a second YAML document starts here, and a file holds only one; remove the "---" and join the two`)}
}

var (
	leadingTabs = regexp.MustCompile(`(?m)^[ \t]*\t[ \t]*(#|\r|$)`)
	// pastedKey is a key at the start of a line, with a no-break space after its colon.
	pastedKey = regexp.MustCompile(`(?m)^( *(?:[\pL\pN<][^#:\n]*|"[^"\n]*"|'[^'\n]*'):)\x{A0}`)
)

// forParser replaces characters whose meaning is clear, but which the parser refuses
// or misreads. Each becomes exactly one other, so that positions stay true.
func forParser(text string) string {
	if head, _, found := strings.Cut(text, "%YAML 1.2"); found && (head == "" || strings.HasSuffix(head, "\n")) {
		text = strings.Replace(text, "%YAML 1.2", "%YAML 1.1", 1)
	}
	if strings.Contains(text, "\t") {
		text = leadingTabs.ReplaceAllStringFunc(text, func(s string) string { return strings.ReplaceAll(s, "\t", " ") })
	}
	if strings.Contains(text, ":\u00A0") {
		text = pastedKey.ReplaceAllString(text, "$1 ")
	}
	return text
}

// parseDocuments returns the first two documents that are not empty.
func parseDocuments(text string) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); len(documents) < 2; {
		document := new(yaml.Node)
		if err := decoder.Decode(document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if !IsBare(document.Content[0]) {
			documents = append(documents, document)
		}
	}
	return documents, nil
}
