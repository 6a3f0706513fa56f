package report

import (
	"strings"

	"github.com/orgtree/orgtree/internal/cloud/doctor"
)

var gradeStyles = map[doctor.Grade]style{doctor.Note: cyan, doctor.Warning: yellow, doctor.Problem: boldRed}

// Check writes one of the doctor's results, with its next step below it.
func (t Terminal) Check(check doctor.Check) {
	const format = "%-7s  %-12s  %s"
	grade, topic := check.Grade, check.Topic
	for line := range strings.SplitSeq(check.Found, "\n") {
		t.linef(gradeStyles[check.Grade], format, grade, topic, line)
		grade, topic = "", ""
	}
	if check.Next != "" {
		t.linef(plain, format, "", "", "Next: "+check.Next+".")
	}
}
