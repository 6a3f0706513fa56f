package diff

import (
	"github.com/orgtree/orgtree/schema"
)

// A Diff is all that differs between a desired tree and a live one. Its lists
// have the same order whatever the order of the inputs.
type Diff struct {
	// Desired and Live are what was compared.
	Desired *schema.Tree
	Live    *schema.Live
	// Objects holds every object that exists before or after, the root first.
	Objects []*Object
	// Accounts holds the principals, under the names that the Diff calls them.
	Accounts map[schema.Principal]schema.Account
	// Actor is the tree's actor under its name in Accounts, or empty.
	Actor schema.Principal

	Changes []Change
	Access  []AccessChange
	// Unlisted are the live objects that the tree should list or destroy.
	Unlisted []Ref
	// Digest covers the changes and the access gains, not their text or order.
	Digest string

	Warnings []string
	// Blocked gives the reasons, if any, why the changes must not be made.
	Blocked []string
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
	// From is the path that a move or a rename starts from.
	From schema.Path `json:"from"`
	// Reason says why the change is made, or how its object was recognised.
	Reason string `json:"reason"`

	// Parent and Name are the end value of a create, move or rename. A move
	// may rename as well.
	Parent Ref    `json:"parent,omitzero"`
	Name   string `json:"name,omitzero"`

	// Settings are all that the file writes for an object to create or update;
	// Updates are those of them that differ.
	Settings *schema.Settings       `json:"settings,omitzero"`
	Updates  []schema.SettingChange `json:"updates,omitzero"`

	// Role, Principal and PrincipalID say what is granted or revoked.
	Role        string           `json:"role,omitzero"`
	Principal   schema.Principal `json:"principal,omitzero"`
	PrincipalID string           `json:"principal_id,omitzero"`

	// Notes are side effects that a reviewer should know of.
	Notes []string `json:"notes,omitzero"`
}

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

// An AccessChange is a right that someone gains or loses on one object that
// its role governs.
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
}
