package yamlfile

import (
	"cmp"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

// A printer writes values as they were typed, shifted to where they are now.
type printer struct {
	out     strings.Builder
	step    int // the usual indent
	defined map[string]*Value
	// inComment is true while the current line ends in a comment.
	inComment bool
}

func newPrinter(step int) *printer { return &printer{step: step, defined: map[string]*Value{}} }

// token writes text that must not be swallowed by a comment.
func (p *printer) token(text string, column int) {
	if p.inComment && text != "" {
		p.trivia("\n"+spaces(column+p.step), 0, true)
	}
	p.out.WriteString(text)
}

// trivia writes white space and comments that have moved right by delta.
func (p *printer) trivia(text string, delta int, beforeToken bool) {
	lastLine := strings.LastIndexByte(text, '\n')
	p.inComment = p.inComment && lastLine < 0 || strings.Contains(text[lastLine+1:], "#")
	p.out.WriteString(shift(text, delta, beforeToken))
}

// shift moves all lines but the first right by delta. Blank lines and comments
// at the margin stay as they are. If a token follows text, the last line is that
// token's indent, and moves although it is blank.
func shift(text string, delta int, beforeToken bool) string {
	if delta == 0 || !strings.Contains(text, "\n") {
		return text
	}
	lines := strings.Split(text, "\n")
	for i := 1; i < len(lines); i++ {
		content := strings.TrimLeft(lines[i], " ")
		if strings.TrimSpace(content) != "" && lines[i][0] != '#' || beforeToken && i == len(lines)-1 {
			lines[i] = spaces(len(lines[i])-len(content)+delta) + content
		}
	}
	return strings.Join(lines, "\n")
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

func (p *printer) isAlias(v *Value) bool { return v.anchor != "" && p.defined[v.anchor] == v }

// item writes an item from its key to its comment, or to the end of its block.
func (p *printer) item(it *Item, column int, where layout, comma bool) {
	v, delta := it.value, column-it.column
	block := where == inBlock && v.isBlock() && !p.isAlias(v)
	bare := v.isBare() && !p.isAlias(v)
	asTyped := it.home == where

	gap := cmp.Or(it.gap, " ")
	switch {
	case it.key != nil:
		p.inline(it.key, column, where)
		if it.colon != "" || !bare || !asTyped {
			p.token(cmp.Or(it.colon, ":"), column)
		}
		if asTyped && where == inFlow && strings.HasSuffix(it.key.source, `"`) {
			gap = it.gap // JSON needs none
		}
	case where == inBlock:
		p.token("-", column)
	default:
		gap = strings.TrimLeft(gap, " ")
	}
	if v.props != "" || !bare && !block {
		p.trivia(gap, delta, true)
	} else {
		if bare && where == inFlow && !asTyped {
			p.token(" {}", column)
		}
		p.trivia(strings.TrimRight(gap, blanks+"\n"), delta, false) // its comments, if any
	}
	if block {
		p.define(v, column, false)
		p.trivia(it.comment, 0, false)
		p.block(v, column, it.key == nil)
		return
	}
	p.inline(v, column, where)
	if comma || strings.Contains(it.beforeComma, "#") {
		p.trivia(it.beforeComma, delta, true)
	}
	if comma {
		p.token(",", column)
	}
	p.trivia(it.comment, 0, false)
	if len(v.items) == 0 {
		p.orphans(v.orphans, column+p.step, nil)
	}
}

// orphans writes comments on lines of their own. A blank line at their end is
// only there to part them from next, which may be nil or bring its own.
func (p *printer) orphans(comments []string, column int, next *Item) {
	text := indented(comments, column)
	if next == nil || startsBlank(next.above) {
		text = strings.TrimRight(text, "\n")
	}
	p.trivia(text, 0, false)
}

// define writes the anchor and tag of v.
func (p *printer) define(v *Value, column int, inline bool) {
	if v.anchor != "" {
		p.defined[v.anchor] = v
	}
	props := shift(v.props, column-v.column, true)
	switch trimmed := strings.TrimRight(props, " "); {
	case !inline:
		props = trimmed
	case props != "" && props == trimmed && !v.isBare():
		props += " "
	}
	p.token(props, column)
}

// block writes the items of v, which belongs to the item at column outer.
func (p *printer) block(v *Value, outer int, afterDash bool) {
	column := outer + v.indent
	if v.indent == usualIndent || v.indent == 0 && v.kind == yaml.MappingNode {
		column = outer + p.step
	}
	p.items(v, column, afterDash)
}

func (p *printer) items(v *Value, column int, afterDash bool) {
	for i, it := range v.items {
		delta := column - it.column
		p.orphans(it.orphans, column, it)
		p.trivia(it.above, delta, false)
		if i == 0 && afterDash && it.home == inBlock && !strings.Contains(it.lead, "\n") {
			p.trivia(it.lead, 0, true)
		} else {
			p.trivia("\n"+spaces(column), 0, true)
		}
		p.item(it, column, inBlock, false)
		p.trivia(it.below+it.closing, delta, false)
	}
	p.orphans(v.orphans, column, nil)
}

// inline writes v as a scalar, an alias, or between brackets.
func (p *printer) inline(v *Value, column int, where layout) {
	if p.isAlias(v) {
		p.token("*"+v.anchor, column)
		return
	}
	p.define(v, column, true)
	if v.kind != yaml.ScalarNode {
		p.flow(v, column)
		return
	}
	source := v.source
	if where == inFlow && source != "" && !strings.ContainsAny(source[:1], `"'`) && strings.ContainsAny(source, ",?[]{}|>") {
		source = strconv.Quote(v.text)
	}
	p.token(shift(source, column-v.column, true), column)
}

func (p *printer) flow(v *Value, column int) {
	opening, closing := brackets(v.kind)
	p.token(opening, column)
	for i, it := range v.items {
		delta, lead := column-it.column, it.lead
		if it.home == inBlock {
			delta += p.step
		}
		p.orphans(it.orphans, column+p.step, it)
		if it.home == inFlow || strings.Contains(it.above, "#") {
			p.trivia(it.above, delta, false)
		} else if !v.flow {
			lead = "" // a block that has come between brackets
		}
		if i > 0 && !p.inComment && it.home != inFlow {
			lead = cmp.Or(lead, " ")
		}
		if !p.inComment || strings.Contains(lead, "\n") {
			p.trivia(lead, delta, true)
		}
		p.item(it, column, inFlow, i < len(v.items)-1 || v.trailingComma)
		p.trivia(it.below+it.closing, delta, false)
	}
	if len(v.items) > 0 {
		p.orphans(v.orphans, column+p.step, nil)
	}
	p.trivia(v.tail, column-v.column, true)
	p.token(closing, column)
}
