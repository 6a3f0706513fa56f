package report

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/orgtree/orgtree/internal/access"
)

// AccessCSV writes a line for each person, role and object, and for each way in
// which the role arrives.
func AccessCSV(w io.Writer, answer *access.Answer) error {
	out := csv.NewWriter(w)
	// A failed write is remembered, and returned at the end.
	_ = out.Write([]string{"person", "role", "kind", "id", "path", "via", "through", "indirect", "admin", "condition", "until"})
	for row := range answer.ByPerson() {
		_ = out.Write([]string{
			textCell(string(row.Person)), textCell(row.Role), string(row.Kind), textCell(row.ID), textCell(string(row.Path)),
			textCell(string(row.Via)), textCell(string(row.Through)),
			strconv.FormatBool(row.Indirect), strconv.FormatBool(answer.Rules.Role(row.Role).Admin), textCell(row.Condition), string(row.Until),
		})
	}
	out.Flush()
	return out.Error()
}
