package treetest

import (
	"fmt"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// Findings puts each finding on a line without its wording, as in
// "blocked protected 2:11 Payments/pay-prod": the severity and the code, and then
// what it has of position, object, role, principal and presumed principal.
func Findings(findings []schema.Finding) string {
	var text strings.Builder
	for _, f := range findings {
		var pos string
		if f.Pos.Line > 0 {
			pos = fmt.Sprintf("%d:%d", f.Pos.Line, f.Pos.Column)
		}
		fmt.Fprintln(&text, f.Severity, f.Code, pos, f.Object.Path, f.Role, f.Principal, f.Presumed)
	}
	return text.String()
}
