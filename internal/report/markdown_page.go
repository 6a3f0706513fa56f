package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A page is Markdown that can be cut to size and stay well-formed. Text from
// users or the service enters it only through [code] and [fenced].
type page []block

// A block is lines, any number of which may be cut from the end, between a head
// and a tail that never are.
type block struct {
	head, tail string
	lines      []string
	// more is the format of the line that counts those that were cut.
	more string
	rank rank
}

// A rank says how long a block's lines are spared, the lowest longest.
type rank int

const (
	rankOpening rank = iota // the first lines of every block
	rankVital
	rankAccess
	rankCaveat
	rankPicture
	rankDetail
)

const openingLines = 3

// addf adds a paragraph that is never cut.
func (p *page) addf(format string, args ...any) {
	*p = append(*p, block{head: fmt.Sprintf(format, args...)})
}

// add adds a block, unless it has no lines.
func (p *page) add(r rank, b block) {
	if b.rank = r; len(b.lines) > 0 {
		*p = append(*p, b)
	}
}

// render returns the page in at most limit bytes, if that is not zero. If it
// has to cut, it ends with the paragraph cutNote.
func (p page) render(limit int, cutNote string) string {
	whole := p.join(mapped(p, func(b block) int { return len(b.lines) }))
	if limit == 0 || len(whole) <= limit {
		return whole
	}
	p.addf("%s", cutNote)
	kept := make([]int, len(p))
	room := limit - len(p.join(kept))
	for _, line := range p.linesByWorth() {
		if size := len(p[line.block].lines[line.index]) + 1; line.index == kept[line.block] && size <= room {
			kept[line.block]++
			room -= size
		}
	}
	return p.join(kept)
}

type lineRef struct {
	rank         rank
	index, block int
}

// linesByWorth lets blocks of one rank take turns, so that none starves another.
func (p page) linesByWorth() []lineRef {
	var refs []lineRef
	for i, b := range p {
		for index := range b.lines {
			ref := lineRef{b.rank, index, i}
			if index < openingLines {
				ref.rank = rankOpening
			}
			refs = append(refs, ref)
		}
	}
	slices.SortStableFunc(refs, func(a, b lineRef) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.index, b.index))
	})
	return refs
}

// join writes the page with the given number of each block's lines.
func (p page) join(kept []int) string {
	var paragraphs []string
	for i, b := range p {
		lines := append([]string{b.head}, b.lines[:kept[i]]...)
		if cut := len(b.lines) - kept[i]; cut > 0 {
			lines = append(lines, fmt.Sprintf(b.more, cut))
		}
		if b.tail != "" {
			lines = append(lines, b.tail)
		}
		paragraphs = append(paragraphs, strings.Join(lines, "\n"))
	}
	return strings.Join(paragraphs, "\n\n") + "\n"
}

// alert is one of GitHub's coloured boxes, with a list of texts in it.
func alert(kind, title string, texts []string) block {
	return block{
		head:  fmt.Sprintf("> [!%s]\n> %s", kind, title),
		lines: mapped(texts, func(text string) string { return "> - " + code(text) }),
		more:  "> - and %d more",
	}
}

func bullets(title string, texts []string) block {
	return block{head: title, lines: mapped(texts, func(text string) string { return "- " + code(text) }), more: "- and %d more"}
}

// listing is texts in a code block, where a leading + or - colours a line.
func listing(title string, texts []string) block {
	return fenced(title, mapped(texts, Printable))
}

func fenced(title string, lines []string) block {
	fence := backticks(strings.Join(lines, " "), 3)
	return block{head: title + "\n\n" + fence + "diff", lines: lines, more: "  … and %d more", tail: fence}
}

// folded hides a block, whose head starts with a title in HTML, behind that title.
func folded(b block) block {
	title, rest, _ := strings.Cut(b.head, "\n")
	b.head = "<details><summary>" + title + "</summary>\n" + rest
	b.tail += "\n\n</details>"
	return b
}

// code makes text a code span, in which no markup, mention or link is read.
func code(text string) string {
	text = Printable(text)
	if text == "" || strings.Trim(text, "` ") != text {
		text = " " + text + " "
	}
	quote := backticks(text, 1)
	return quote + text + quote
}

// cell is [code] for a table, which reads pipes before it reads spans.
func cell(text string) string { return strings.ReplaceAll(code(text), "|", `\|`) }

// backticks returns a run of at least n that is longer than any in text.
func backticks(text string, n int) string {
	run := 0
	for _, r := range text {
		if run++; r != '`' {
			run = 0
		}
		n = max(n, run+1)
	}
	return strings.Repeat("`", n)
}
