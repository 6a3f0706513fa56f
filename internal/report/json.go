package report

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/reconcile"
)

// FormatVersion is the version of every JSON document. Fields may be added
// without changing it; none is ever removed or respelled.
const FormatVersion = 1

// A PlanDocument is a plan as programs see it. No list in it is null.
type PlanDocument struct {
	FormatVersion   int                      `json:"format_version"`
	Backend         string                   `json:"backend"`
	Digest          string                   `json:"digest"`
	Warnings        []string                 `json:"warnings"`
	Blocked         []string                 `json:"blocked"`
	Steps           []reconcile.Step         `json:"steps"`
	Changes         []diff.Change            `json:"changes"`
	Access          []diff.AccessChange      `json:"access"`
	Interruptions   []reconcile.Interruption `json:"interruptions"`
	Unlisted        []diff.Ref               `json:"unlisted"`
	DurationSeconds int                      `json:"duration_seconds"`
}

// NewPlanDocument returns the JSON form of plan.
func NewPlanDocument(plan *reconcile.Plan) PlanDocument {
	return PlanDocument{
		FormatVersion:   FormatVersion,
		Backend:         plan.Desired.Rules.Backend,
		Digest:          plan.Digest,
		Warnings:        orEmpty(plan.Warnings),
		Blocked:         orEmpty(plan.Blocked),
		Steps:           orEmpty(plan.Steps),
		Changes:         orEmpty(plan.Changes),
		Access:          orEmpty(plan.Access),
		Interruptions:   orEmpty(plan.Interruptions),
		Unlisted:        orEmpty(plan.Unlisted),
		DurationSeconds: int(plan.Duration.Seconds()),
	}
}

// PlanJSON writes a [PlanDocument].
func PlanJSON(w io.Writer, plan *reconcile.Plan) error { return WriteJSON(w, NewPlanDocument(plan)) }

// DriftJSON writes the plan that would undo the drift, with the findings added.
func DriftJSON(w io.Writer, drift *workflow.Drift) error {
	return WriteJSON(w, struct {
		PlanDocument
		Findings []workflow.Finding `json:"findings"`
	}{NewPlanDocument(drift.Plan), orEmpty(drift.Findings)})
}

// WriteJSON writes a document, indented. A CI runner obeys "##[" anywhere in a
// line of its log, so that is escaped, to the same value.
func WriteJSON[Document any](w io.Writer, document Document) error {
	data, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	_, err = w.Write(append(bytes.ReplaceAll(data, []byte("##["), []byte(`##\u005b`)), '\n'))
	return err
}

func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
