package yamlfile

import (
	"slices"
	"strings"
)

// comments returns all the comments in and round the item, in the order of the text.
func (it *Item) comments() []string {
	before, after := commentsIn(it.above, it.colon, it.gap), commentsIn(it.beforeComma, it.comment)
	if it.value.isBlock() {
		before, after = append(before, after...), nil
	}
	return slices.Concat(it.orphans, before, it.innerComments(), after, commentsIn(it.below, it.closing))
}

// innerComments returns the comments inside the item's value. Those of an alias
// stand at its anchor, and are not the item's.
func (it *Item) innerComments() []string {
	if it.alias {
		return nil
	}
	comments := commentsIn(it.value.props)
	for _, inner := range it.value.items {
		comments = append(comments, inner.comments()...)
	}
	return slices.Concat(comments, it.value.orphans, commentsIn(it.value.tail))
}

// commentsIn returns each comment in texts, which hold no values.
func commentsIn(texts ...string) (comments []string) {
	for _, text := range texts {
		for line := range strings.Lines(text) {
			if i := strings.IndexByte(line, '#'); i >= 0 {
				comments = append(comments, strings.TrimSpace(line[i:]))
			}
		}
	}
	return comments
}

// linesOf returns the comments in text, and an empty line for each blank one before the last.
func linesOf(text string) (lines []string) {
	for line := range strings.SplitSeq(strings.TrimPrefix(strings.TrimRight(text, blanks+"\n"), "\n"), "\n") {
		lines = append(lines, strings.TrimSpace(line))
	}
	return lines
}

// parted ends comments with a blank line, so that they do not attach to what follows.
func parted(comments []string) []string {
	if len(comments) == 0 {
		return nil
	}
	return append(comments, "")
}

// indented is the reverse of linesOf: each line is led by its newline, and stands at column.
func indented(lines []string, column int) string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(strings.TrimRight("\n"+spaces(column)+line, " "))
	}
	return text.String()
}

// adopt shifts comment lines that were typed for another item to suit it.
func (it *Item) adopt(lines string, from *Item) string {
	return shift(lines, it.column-from.column, false)
}

// splitAbove cuts what stands above an item in two. Attached are the whole
// lines after the last blank one, which are taken to be about the item.
func splitAbove(above string) (detached, attached string) {
	lines := strings.Split(above, "\n")
	last := len(lines) - 1
	for last > 0 && strings.TrimSpace(lines[last]) != "" {
		last--
	}
	detached = strings.Join(lines[:last+1], "\n")
	return detached, above[len(detached):]
}

func startsBlank(above string) bool { return trimBlankLines(above) != above }

// trimBlankLines drops the blank lines before the first comment, or all if there is none.
func trimBlankLines(above string) string {
	blank, _, found := strings.Cut(above, "#")
	if !found {
		return ""
	}
	return above[max(0, strings.LastIndexByte(blank, '\n')):]
}
