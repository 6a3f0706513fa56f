package actions

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"sync"

	"github.com/orgtree/orgtree/schema"
)

// A Log writes to a step's log, where the runner obeys any line that looks like
// a command. It is safe for concurrent use.
type Log struct {
	mu  sync.Mutex
	out io.Writer
}

// NewLog returns a log that writes to out.
func NewLog(out io.Writer) *Log { return &Log{out: out} }

// The runner takes "::" at the start of a line, even an indented one, and "##[" anywhere.
var commands = regexp.MustCompile(`(?:^|[\r\n])[\s\v\x{85}\p{Z}\p{Cf}]*::|##\[`)

// Defuse returns text with a space put into whatever the runner would obey.
func Defuse(text string) string {
	return commands.ReplaceAllStringFunc(text, func(command string) string {
		return command[:len(command)-1] + " " + command[len(command)-1:]
	})
}

// Print writes whole lines of text that the runner will leave as text.
func (l *Log) Print(text string) { l.write(Defuse(strings.TrimSuffix(text, "\n"))) }

// A Level is how grave an annotation is.
type Level string

// The levels.
const (
	Notice  Level = "notice"
	Warning Level = "warning"
	Error   Level = "error"
)

var (
	messageEscaper  = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	propertyEscaper = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// Annotate shows a message on the run's page, and at pos if that is known. The
// file is named from the top of the repository.
func (l *Log) Annotate(level Level, pos schema.Position, message string) {
	var where string
	if pos.File != "" {
		where = " file=" + propertyEscaper.Replace(pos.File)
		if pos.Line > 0 {
			where += fmt.Sprintf(",line=%d", pos.Line)
		}
		if pos.Column > 0 {
			where += fmt.Sprintf(",col=%d", pos.Column)
		}
	}
	l.command(string(level)+where, message)
}

// Notice shows a message on the run's page under a title, by which the API can find it.
func (l *Log) Notice(title, message string) {
	l.command(string(Notice)+" title="+propertyEscaper.Replace(title), message)
}

func (l *Log) command(head, message string) {
	l.write("::" + Defuse(head+"::"+messageEscaper.Replace(message)))
}

func (l *Log) write(line string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	fmt.Fprintln(l.out, line)
}
