package schema

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Position is a place in a file. Lines and columns count from 1; zero means
// unknown.
type Position struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column"`
}

// String returns as much of "file:line:column" as is known.
func (p Position) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// A Diagnostic is one mistake in a tree file. Its message ends with the likely fix.
type Diagnostic struct {
	Pos     Position
	Message string
}

func (d Diagnostic) String() string {
	if d.Pos == (Position{}) {
		return d.Message
	}
	return d.Pos.String() + ": " + d.Message
}

// Diagnostics is the error for a tree with mistakes: all of them, one a line.
type Diagnostics []Diagnostic

func (ds Diagnostics) Error() string {
	lines := make([]string, len(ds))
	for i, d := range ds {
		lines[i] = d.String()
	}
	return strings.Join(lines, "\n")
}

// Addf appends a diagnostic.
func (ds *Diagnostics) Addf(pos Position, format string, args ...any) {
	*ds = append(*ds, Diagnostic{pos, fmt.Sprintf(format, args...)})
}

// Err returns the diagnostics in file order without repeats, or nil if there
// are none.
func (ds Diagnostics) Err() error {
	if len(ds) == 0 {
		return nil
	}
	sorted := slices.SortedFunc(slices.Values(ds), func(a, b Diagnostic) int {
		return cmp.Or(
			cmp.Compare(a.Pos.File, b.Pos.File),
			cmp.Compare(a.Pos.Line, b.Pos.Line),
			cmp.Compare(a.Pos.Column, b.Pos.Column),
			cmp.Compare(a.Message, b.Message),
		)
	})
	return Diagnostics(slices.Compact(sorted))
}
