package report

import (
	"io"

	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/internal/stored/planfile"
	"github.com/orgtree/orgtree/reconcile"
)

// PlanJSON writes a [planfile.Document].
func PlanJSON(w io.Writer, plan *reconcile.Plan) error {
	return planfile.WriteJSON(w, planfile.NewDocument(plan))
}

// DriftJSON writes the plan that would undo the drift, with the differences added.
func DriftJSON(w io.Writer, found *drift.Report) error {
	return planfile.WriteJSON(w, struct {
		planfile.Document
		Differences []drift.Difference `json:"findings"`
		EndingSoon  []drift.Ending     `json:"ending_soon"`
	}{planfile.NewDocument(found.Plan), planfile.OrEmpty(found.Differences), planfile.OrEmpty(found.EndingSoon)})
}
