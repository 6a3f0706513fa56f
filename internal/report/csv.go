package report

import "strings"

// textCell keeps a spreadsheet from taking someone's text for a formula.
func textCell(text string) string {
	text = Printable(text)
	if strings.ContainsAny(strings.TrimSpace(text + " x")[:1], "=+-@") {
		return "'" + text
	}
	return text
}
