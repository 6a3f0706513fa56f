package adopt

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

// emailInText leaves out some characters that are legal in an address, such as
// "|" and "=", because in a file they far more often stand between two fields.
var emailInText = regexp.MustCompile(`[\p{Latin}\d_][\p{Latin}\d_.+%&'-]*@[\p{Latin}\d-]+(?:\.[\p{Latin}\d-]+)+`)

// Spreadsheets start with the mark of a zip archive, or of Office's older format.
var spreadsheetMarks = []string{"PK\x03\x04", "\xD0\xCF\x11\xE0"}

// People returns every email in a file, sorted and in lower case. It searches
// the text rather than parsing it, so columns, separators and headers do not matter.
func People(file []byte) ([]schema.Principal, error) {
	if slices.ContainsFunc(spreadsheetMarks, func(mark string) bool { return bytes.HasPrefix(file, []byte(mark)) }) {
		return nil, errors.New("this is a spreadsheet or an archive, not text; save it as CSV")
	}
	text, _, problem := yamlfile.Decode(file)
	if problem != nil {
		// Some other encoding garbles the names, but not the addresses, which are ASCII.
		text = string(file)
	}
	// Text pasted from a page may hold invisible marks, full-width letters or curly apostrophes.
	text = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case r == '’':
			return '\''
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(text))

	var people []schema.Principal
	for _, email := range emailInText.FindAllString(text, -1) {
		people = append(people, schema.Principal(email))
	}
	if len(people) == 0 {
		return nil, errors.New("there is no email address in it; give a list of addresses, or a CSV file with a column of them")
	}
	slices.Sort(people)
	return slices.Compact(people), nil
}
