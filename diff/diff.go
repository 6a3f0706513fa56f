package diff

import (
	"slices"
	"time"

	"github.com/orgtree/orgtree/schema"
)

// A Diff is all that differs between a desired tree and a live one. Its lists
// have the same order whatever the order of the inputs.
type Diff struct {
	// Desired and Live are what was compared.
	Desired *schema.Tree
	Live    *schema.Live
	// Offline is true if Live stands for a revision of the tree. See [Options].
	Offline bool
	// OnlyExpired is true if all but the expired grants is left out. See [Options].
	OnlyExpired bool
	// Time is when the comparison was made, by the tree's clock.
	Time time.Time
	// Objects holds every object that exists before or after, the root first.
	Objects []*Object
	// Accounts holds the principals, under the names that the Diff calls them.
	Accounts map[schema.Principal]schema.Account
	// Actor is the tree's actor under its name in Accounts, or empty.
	Actor schema.Principal

	Changes []Change
	Access  []AccessChange
	// Reach says which addresses can newly connect to a cluster, and which no longer can.
	Reach []ReachChange
	// Unlisted are the live objects that the tree should list or destroy.
	Unlisted []Ref
	// Breaches are the ways in which the tree's rules are broken, now or after the
	// changes.
	Breaches []Breach
	// Digest covers the changes and the gains of direct access, not their text or
	// order. See also [Diff.FullDigest].
	Digest string

	// Findings are all that a reader must know besides the changes. Blocked has the text
	// of those with [schema.SeverityBlocked], and Warnings that of the others. Add to all
	// three with [Diff.Report].
	Findings          []schema.Finding
	Warnings, Blocked []string
}

// Report adds findings, each with its sentence in Warnings or Blocked.
func (d *Diff) Report(findings ...schema.Finding) {
	d.Findings = append(d.Findings, findings...)
	for _, f := range findings {
		if f.Severity == schema.SeverityBlocked {
			d.Blocked = append(d.Blocked, f.String())
		} else {
			d.Warnings = append(d.Warnings, f.String())
		}
	}
}

// FindingsOf returns the findings of one severity.
func (d *Diff) FindingsOf(severity schema.Severity) []schema.Finding {
	return slices.DeleteFunc(slices.Clone(d.Findings), func(f schema.Finding) bool { return f.Severity != severity })
}

// A Ref names an object: by its id, or by its path if it does not exist yet.
// The path is where the object ends up, or where it was if it is deleted.
type Ref struct {
	Kind schema.Kind `json:"kind"`
	ID   string      `json:"id"`
	Path schema.Path `json:"path"`
}

// Describe names the object in a sentence, as in "folder Payments/Europe".
func (r Ref) Describe() string {
	if r.Kind == schema.Organization {
		return "the organization"
	}
	return r.Kind.Noun() + " " + string(r.Path)
}

// A Change is an object and its end value.
type Change struct {
	Action schema.Action `json:"action"`
	Ref
	// AssetType says what sort of asset the object is, if it is one.
	AssetType string `json:"asset_type,omitzero"`
	// From is the path that a move or a rename starts from.
	From schema.Path `json:"from"`
	// Reason says why the change is made, or how its object was recognised.
	Reason string `json:"reason"`

	// Parent and Name are the end value of a create, move or rename. A move
	// may rename as well.
	Parent Ref    `json:"parent,omitzero"`
	Name   string `json:"name,omitzero"`

	// Settings are all that the file writes for an object to create or update;
	// Updates are those of them that differ. A separate setting, such as backups,
	// is left out of both, and is alone in a change of its own.
	Settings *schema.Settings       `json:"settings,omitzero"`
	Updates  []schema.SettingChange `json:"updates,omitzero"`

	// Entry is the allowlist entry to allow or disallow. In an update it has just
	// the range and the fields that change, and Settings is nil.
	Entry *schema.AllowlistEntry `json:"entry,omitzero"`

	// Role, Principal and PrincipalID say what is granted or revoked.
	Role        string           `json:"role,omitzero"`
	Principal   schema.Principal `json:"principal,omitzero"`
	PrincipalID string           `json:"principal_id,omitzero"`
	// Until is the end of a grant, or of the expired grant that is revoked.
	Until schema.Until `json:"until,omitzero"`

	// Notes are side effects that a reviewer should know of.
	Notes []string `json:"notes,omitzero"`
	// Hazards are the effects that a reviewer must not overlook.
	Hazards []Hazard `json:"hazards,omitzero"`
}

// IsRemoval reports whether c counts toward max_removals: it deletes an object,
// revokes a grant that has not expired, or takes something off an allowlist.
func (c Change) IsRemoval() bool {
	if c.Action == schema.ActionUpdate && c.Entry != nil {
		return isOff(c.Entry.SQL) || isOff(c.Entry.UI)
	}
	return c.Action == schema.ActionDelete || c.Action == schema.ActionRevoke && !c.IsExpiry() || c.Action == schema.ActionDisallow
}

// IsExpiry reports whether c revokes a grant because its end is past.
func (c Change) IsExpiry() bool { return c.Action == schema.ActionRevoke && c.Until != "" }

// A Right is a role in someone's hands.
type Right struct {
	Principal schema.Principal `json:"principal"`
	Role      string           `json:"role"`
	Condition string           `json:"condition,omitzero"`
}

// A Direction tells a gain of access from a loss.
type Direction string

// The directions.
const (
	Gain Direction = "gain"
	Lose Direction = "lose"
)

// An AccessChange is a right that someone gains or loses on one object: one
// that its role governs or controls, or else a folder in which it reaches nothing.
type AccessChange struct {
	Change Direction `json:"change"`
	Right
	PrincipalID string `json:"principal_id"`
	Ref
	// Through is the path of the object that carries the grant: after the
	// changes for a gain, before them for a loss.
	Through schema.Path `json:"through"`
	// Routine marks what goes without saying: a loss on a deleted object, or
	// a standing organization-wide grant reaching a new one.
	Routine bool `json:"routine"`
	// Indirect marks a role that gives no access to the object itself, but lets
	// its holder grant roles on it or move it.
	Indirect bool `json:"indirect"`
	// Until is the end of a gain, if every grant that gives it has one.
	Until schema.Until `json:"until,omitzero"`
	// Automatic marks a gain from the grant that the service will make to the
	// actor for creating an object. It is routine, and no digest covers it.
	Automatic bool `json:"automatic,omitzero"`
}
