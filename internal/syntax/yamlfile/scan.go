package yamlfile

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"
)

// A scanner cuts text into the pieces of a [Value]. The parser has already
// said what comes in which order, so it only has to find where each piece ends.
type scanner struct {
	text    string
	at      int
	anchors map[*yaml.Node]*Value
	// lost is the first node whose text was not as expected.
	lost *yaml.Node
}

const blanks = " \t\r\u00A0"

func (s *scanner) rest() string { return s.text[s.at:] }

func (s *scanner) take(n int) string {
	s.at += n
	return s.text[s.at-n : s.at]
}

func (s *scanner) accept(token string) bool {
	found := strings.HasPrefix(s.rest(), token)
	if found {
		s.at += len(token)
	}
	return found
}

func (s *scanner) expect(token string, n *yaml.Node) {
	if !s.accept(token) && s.lost == nil {
		s.lost = n
	}
}

func (s *scanner) column() int {
	return utf8.RuneCountInString(s.text[strings.LastIndexByte(s.text[:s.at], '\n')+1 : s.at])
}

// until returns the offset in text of the first of chars, or its length.
func until(text, chars string) int {
	if i := strings.IndexAny(text, chars); i >= 0 {
		return i
	}
	return len(text)
}

// trivia takes white space and comments.
func (s *scanner) trivia() string {
	rest := strings.TrimLeft(s.rest(), blanks+"\n")
	for strings.HasPrefix(rest, "#") {
		rest = strings.TrimLeft(rest[until(rest, "\n"):], blanks+"\n")
	}
	return s.take(len(s.rest()) - len(rest))
}

// triviaThen takes trivia and token, or nothing if token does not follow.
func (s *scanner) triviaThen(token string) (trivia string, found bool) {
	start := s.at
	if trivia = s.trivia(); s.accept(token) {
		return trivia, true
	}
	s.at = start
	return "", false
}

// lineEnd takes the rest of the line if it is blank or a comment.
func (s *scanner) lineEnd() string {
	if rest := strings.TrimLeft(s.rest(), blanks); rest == "" || rest[0] == '\n' || rest[0] == '#' {
		return s.take(until(s.rest(), "\n"))
	}
	return ""
}

// commentsUnder takes the comment lines that stand right of column.
func (s *scanner) commentsUnder(column int) string {
	length, taken := 0, 0
	for rest := s.rest(); strings.HasPrefix(rest, "\n"); rest = s.rest()[length:] {
		line := rest[1 : 1+until(rest[1:], "\n")]
		length += 1 + len(line)
		content := strings.TrimLeft(line, blanks)
		if content == "" {
			continue
		}
		if content[0] != '#' || len(line)-len(content) <= column {
			break
		}
		taken = length
	}
	return s.take(taken)
}

// closingComments takes the comment lines at column that follow at once, as
// "# end" would. If an item at that column comes right after them, they are
// about that item instead, and nothing is taken.
func (s *scanner) closingComments(column int) string {
	taken := 0
	for rest := s.rest(); strings.HasPrefix(rest, "\n"); rest = s.rest()[taken:] {
		line := rest[1 : 1+until(rest[1:], "\n")]
		content := strings.TrimLeft(line, blanks)
		if content == "" || len(line)-len(content) < column {
			break
		}
		if content[0] != '#' {
			return ""
		}
		taken += 1 + len(line)
	}
	return s.take(taken)
}

// value scans n, the value of holder. column is that of the nearest block item
// round n. The gap before the value, and the comment before a block, go to holder.
func (s *scanner) value(n *yaml.Node, holder *Item, column int) *Value {
	if n.Kind == yaml.AliasNode {
		holder.gap, holder.alias = s.trivia(), true
		s.expect("*"+n.Value, n)
		s.anchors[n.Alias].aliased = true
		return s.anchors[n.Alias]
	}
	v := &Value{kind: n.Kind, anchor: n.Anchor, flow: n.Style&yaml.FlowStyle != 0, column: column}
	if n.Anchor != "" {
		s.anchors[n] = v
	}
	bare := n.Kind == yaml.ScalarNode && Trim(n.Value) == "" && n.Style&^yaml.TaggedStyle == 0
	block := n.Kind != yaml.ScalarNode && !v.flow
	s.properties(n, v, holder, !bare && !block)
	switch {
	case block:
		holder.comment = s.lineEnd()
		s.block(n, v, column)
	case v.flow:
		s.flow(n, v, column)
	default:
		v.text, v.null, v.source = Text(n), IsNull(n), s.take(scalarLength(s.rest(), n))
	}
	return v
}

// properties scans the gap before n and its anchor and tag.
func (s *scanner) properties(n *yaml.Node, v *Value, holder *Item, inline bool) {
	count := min(len(n.Anchor), 1)
	if n.Style&yaml.TaggedStyle != 0 {
		count++
	}
	if count > 0 || inline {
		holder.gap = s.trivia()
	}
	start := s.at
	for range count {
		s.trivia()
		s.take(until(s.rest(), blanks+"\n,[]{}"))
	}
	if inline {
		s.trivia()
	}
	v.props = s.text[start:s.at]
}

func (s *scanner) block(n *yaml.Node, v *Value, outer int) {
	for nodes := range itemNodes(n) {
		it := s.startItem(nodes[0], inBlock)
		it.column = s.column()
		v.indent = it.column - outer
		if n.Kind == yaml.SequenceNode {
			s.expect("-", nodes[0])
		} else if !s.key(nodes[0], it) && s.lost == nil {
			s.lost = nodes[0]
		}
		if it.value = s.value(nodes[len(nodes)-1], it, it.column); it.comment == "" {
			it.comment = s.lineEnd()
		}
		it.below = s.commentsUnder(it.column)
		it.closing = s.closingComments(it.column)
		v.items = append(v.items, it)
	}
}

func (s *scanner) flow(n *yaml.Node, v *Value, column int) {
	opening, closing := brackets(n.Kind)
	s.expect(opening, n)
	for nodes := range itemNodes(n) {
		it := s.startItem(nodes[0], inFlow)
		it.column = column
		if n.Kind == yaml.MappingNode {
			s.key(nodes[0], it)
		}
		it.value = s.value(nodes[len(nodes)-1], it, column)
		it.beforeComma, v.trailingComma = s.triviaThen(",")
		if strings.HasPrefix(strings.TrimLeft(s.rest(), blanks), "#") {
			it.comment = s.lineEnd()
		}
		v.items = append(v.items, it)
	}
	v.tail = s.trivia()
	s.expect(closing, n)
}

func brackets(kind yaml.Kind) (opening, closing string) {
	if kind == yaml.MappingNode {
		return "{", "}"
	}
	return "[", "]"
}

// itemNodes yields each key and value of a mapping, or each element of a list.
func itemNodes(n *yaml.Node) iter.Seq[[]*yaml.Node] {
	if n.Kind == yaml.MappingNode {
		return slices.Chunk(n.Content, 2)
	}
	return slices.Chunk(n.Content, 1)
}

func (s *scanner) startItem(first *yaml.Node, home layout) *Item {
	trivia := s.trivia()
	cut := max(0, strings.LastIndexByte(trivia, '\n'))
	return &Item{Line: first.Line, Column: first.Column, above: trivia[:cut], lead: trivia[cut:], home: home}
}

// key scans a key and reports whether a colon follows.
func (s *scanner) key(n *yaml.Node, it *Item) bool {
	it.key, it.merge = s.value(n, new(Item), it.column), isMerge(n)
	space, found := s.triviaThen(":")
	if found {
		it.colon = space + ":"
	}
	return found
}

// scalarLength measures the scalar n at the start of text.
func scalarLength(text string, n *yaml.Node) int {
	if n.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 {
		return quotedLength(text)
	}
	length := 0
	if n.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0 {
		length = until(text, "\n")
	}
	// Without quotes there are no escapes: only white space differs from the value.
	for word := range strings.FieldsFuncSeq(n.Value, func(r rune) bool { return strings.ContainsRune(blanks+"\n", r) }) {
		if i := strings.Index(text[length:], word); i >= 0 {
			length += i + len(word)
		}
	}
	return length
}

func quotedLength(text string) int {
	for i := 1; i < len(text); i++ {
		switch {
		case text[0] == '"' && text[i] == '\\', text[0] == '\'' && strings.HasPrefix(text[i:], "''"):
			i++
		case text[i] == text[0]:
			return i + 1
		}
	}
	return len(text)
}
