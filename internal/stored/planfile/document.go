package planfile

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// FormatVersion is the version of every JSON document. Fields may be added
// without changing it; none is ever removed or respelled.
const FormatVersion = 1

// A Document is a plan as programs see it. No list in it is null.
type Document struct {
	FormatVersion   int                      `json:"format_version"`
	Backend         string                   `json:"backend"`
	Digest          string                   `json:"digest"`
	FullDigest      string                   `json:"full_digest"`
	Warnings        []string                 `json:"warnings"`
	Blocked         []string                 `json:"blocked"`
	Findings        []schema.Finding         `json:"plan_findings"`
	Steps           []reconcile.Step         `json:"steps"`
	Changes         []diff.Change            `json:"changes"`
	Access          []diff.AccessChange      `json:"access"`
	People          []diff.PersonChange      `json:"people"`
	Breaches        []diff.Breach            `json:"breaches"`
	Reach           []diff.ReachChange       `json:"reach"`
	Interruptions   []reconcile.Interruption `json:"interruptions"`
	Unlisted        []diff.Ref               `json:"unlisted"`
	DurationSeconds int                      `json:"duration_seconds"`
}

// NewDocument returns the JSON form of plan.
func NewDocument(plan *reconcile.Plan) Document {
	return Document{
		FormatVersion:   FormatVersion,
		Backend:         plan.Desired.Rules.Backend,
		Digest:          plan.Digest,
		FullDigest:      plan.FullDigest(),
		Warnings:        OrEmpty(plan.Warnings),
		Blocked:         OrEmpty(plan.Blocked),
		Findings:        OrEmpty(plan.Findings),
		Steps:           OrEmpty(plan.Steps),
		Changes:         OrEmpty(plan.Changes),
		Access:          OrEmpty(plan.Access),
		People:          OrEmpty(plan.People()),
		Breaches:        OrEmpty(plan.Breaches),
		Reach:           OrEmpty(plan.Reach),
		Interruptions:   OrEmpty(plan.Interruptions),
		Unlisted:        OrEmpty(plan.Unlisted),
		DurationSeconds: int(plan.Duration.Seconds()),
	}
}

// WriteJSON writes a document, indented. A CI runner obeys "##[" anywhere in a
// line of its log, so that is escaped, to the same value.
func WriteJSON[T any](w io.Writer, document T) error {
	data, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	_, err = w.Write(append(bytes.ReplaceAll(data, []byte("##["), []byte(`##\u005b`)), '\n'))
	return err
}

// OrEmpty keeps a list from being null in JSON.
func OrEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
