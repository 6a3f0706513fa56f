// Package doctor is what the backends share for `orgtree doctor`: the form of a
// check, and the scratch folders in which a probe tries things out.
package doctor

import "fmt"

// A Grade says how much a check's result matters.
type Grade string

// The grades.
const (
	OK      Grade = "ok"
	Note    Grade = "note"    // something optional is missing, or could not be settled
	Warning Grade = "warning" // plans work, but may mislead or fail to apply
	Problem Grade = "problem" // plans cannot work
)

// A Check is one line of the doctor's report.
type Check struct {
	Grade        Grade
	Topic, Found string
	// Next is what to do about it, unless Found says that too.
	Next string
}

// Check returns a check with this grade.
func (g Grade) Check(topic, format string, args ...any) Check {
	return Check{Grade: g, Topic: topic, Found: fmt.Sprintf(format, args...)}
}

// Then returns c with its next step.
func (c Check) Then(format string, args ...any) Check {
	c.Next = fmt.Sprintf(format, args...)
	return c
}

// IsProblem reports whether c keeps plans from working.
func (c Check) IsProblem() bool { return c.Grade == Problem }
