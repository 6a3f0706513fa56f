package schema

import "fmt"

// A Finding is something that the reader of a plan must know besides its
// changes: a doubt, a difference that no apply removes, or a reason not to apply.
type Finding struct {
	Code     Code     `json:"code"`
	Severity Severity `json:"severity"`
	// Message is a sentence that ends with what to do. Its wording may change.
	Message string `json:"message"`
	// Pos is the line that causes it, if one does.
	Pos Position `json:"position,omitzero"`

	// Object, Role and Principal say what it is about, as far as they apply.
	Object    Ref       `json:"object,omitzero"`
	Role      string    `json:"role,omitzero"`
	Principal Principal `json:"principal,omitzero"`
	// Presumed is the account that the comparison has taken Principal to mean, if that
	// name fits no account or several. It is empty if there is no likely one.
	Presumed Principal `json:"presumed,omitzero"`
}

// A Severity says what follows from a finding.
type Severity string

// The severities.
const (
	// SeverityWarning is shown, and has no other effect.
	SeverityWarning Severity = "warning"
	// SeverityDrift is a warning too, and means that the live state will differ
	// from the tree even after an apply.
	SeverityDrift Severity = "drift"
	// SeverityBlocked keeps the plan from being applied.
	SeverityBlocked Severity = "blocked"
)

// String returns the message, after the position if there is one.
func (f Finding) String() string { return Diagnostic{f.Pos, f.Message}.String() }

// About returns f with its object set.
func (f Finding) About(object Ref) Finding {
	f.Object = object
	return f
}

// Of returns f with its role and principal set.
func (f Finding) Of(right Right) Finding {
	f.Role, f.Principal = right.Role, right.Principal
	return f
}

// Warning returns a finding of this code with [SeverityWarning].
func (c Code) Warning(pos Position, format string, args ...any) Finding {
	return Finding{Code: c, Severity: SeverityWarning, Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// Drift returns a finding of this code with [SeverityDrift].
func (c Code) Drift(pos Position, format string, args ...any) Finding {
	return Finding{Code: c, Severity: SeverityDrift, Pos: pos, Message: fmt.Sprintf(format, args...)}
}

// Block returns a finding of this code with [SeverityBlocked].
func (c Code) Block(pos Position, format string, args ...any) Finding {
	return Finding{Code: c, Severity: SeverityBlocked, Pos: pos, Message: fmt.Sprintf(format, args...)}
}
