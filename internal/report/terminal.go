package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
)

// A Terminal writes reports as lines of text.
type Terminal struct {
	Out   io.Writer
	Color bool
}

// A style is an ANSI graphic rendition, or empty for none.
type style string

const (
	plain   style = ""
	bold    style = "1"
	faint   style = "2"
	red     style = "31"
	green   style = "32"
	yellow  style = "33"
	cyan    style = "36"
	boldRed style = "1;31"
)

var signStyles = map[string]style{"+": green, "-": red, "~": yellow, ">": cyan}

func (t Terminal) linef(s style, format string, args ...any) {
	line := strings.TrimRight(Printable(fmt.Sprintf(format, args...)), " ")
	if t.Color && s != plain {
		line = "\x1b[" + string(s) + "m" + line + "\x1b[0m"
	}
	fmt.Fprintln(t.Out, line)
}

// Line writes one line of text that may hold anything.
func (t Terminal) Line(text string) { t.linef(plain, "%s", text) }

func (t Terminal) section(s style, title string, lines []string) {
	if len(lines) == 0 {
		return
	}
	t.linef(bold, "%s", title)
	for _, line := range lines {
		t.linef(s, "  %s", line)
	}
	t.Line("")
}

// Printable makes text into one line that neither a terminal nor a CI runner
// takes for a command: control characters and the like become Go escapes, and
// the marks of workflow commands are broken up.
func Printable(text string) string {
	var line strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			line.WriteRune(r)
		} else {
			line.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	text = strings.ReplaceAll(line.String(), "##[", `##\[`)
	if strings.HasPrefix(strings.TrimSpace(text), "::") {
		text = strings.Replace(text, "::", `\::`, 1)
	}
	return text
}
