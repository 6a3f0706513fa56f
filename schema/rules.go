package schema

import (
	"regexp"
	"slices"
	"strings"
)

// Rules say what a service allows. They are all that validation, comparison
// and planning know of it.
type Rules struct {
	// Backend is the value of the file's backend key.
	Backend string
	// Limits are the defaults, which a file may override.
	Limits Limits
	Kinds  map[Kind]KindRules

	Roles []Role
	// CustomRoles matches roles that may be granted below the root although
	// Roles lacks them.
	CustomRoles *regexp.Regexp
	// OtherRoles are names among CustomRoles that are known to exist. A name
	// that just misses one of them, or one of Roles, gets a warning.
	OtherRoles []string
	// OwnerRoles give full control of any object that they are granted on. The
	// first is the one that the actor takes if a plan needs a stand-in owner.
	OwnerRoles []string
	// GrantLimits bound the grants made on any one object.
	GrantLimits []GrantLimit
	// GroupsKeepARole is true if a group's last role cannot be revoked.
	GroupsKeepARole bool
	// Needs lists the roles that the actor must hold for each action. It is empty if
	// the actor may also have roles that orgtree cannot read.
	Needs []Need

	// ParsePrincipal gives the canonical spelling of a principal as typed.
	// It never sees "team:" names.
	ParsePrincipal func(text string) (Principal, error)
	// HidesMembers, if not nil, picks out the principals that stand for people
	// whom the service does not name. The actor may be one of those people.
	HidesMembers func(Principal) bool
	// CheckLocation, if not nil, says why a location cannot hold a tree.
	CheckLocation func(location string) error
	// Settings is nil if the service has none.
	Settings SettingsRules

	// RenamesWhileMoving is true if one call can change both name and parent.
	RenamesWhileMoving bool
	// MoveSize, if not zero, is the most objects that a folder may hold, at
	// any depth, when it is moved.
	MoveSize int
	// BusyMoves is true if a move occupies its destination as well as its object.
	BusyMoves bool
	// AccessNote says what an access review of this service leaves out.
	AccessNote string
	// CreatorNote is what a plan says about the CreatorRole that the actor will get on
	// a new object. If it is empty, plans do not mention that role.
	CreatorNote string
}

// KindRules say what a service allows for one kind of object.
type KindRules struct {
	// Parents are the kinds that can hold it.
	Parents []Kind
	// Name, if not nil, matches the legal names, which NameHint puts in words.
	Name     *regexp.Regexp
	NameHint string
	// Namespace: siblings with the same one must differ in name. Empty means none.
	Namespace string
	// LeafNamesRepeat exempts the leaves directly inside from their Namespace.
	LeafNamesRepeat bool
	// NameIsIdentity is true if the name identifies the object wherever it is,
	// so that it cannot be renamed.
	NameIsIdentity bool
	// IsLevel is true if it counts toward the depth limit.
	IsLevel bool
	// NeedsOwner is true if it inherits from nothing that orgtree can see, so
	// that a plan must not leave it without one of the OwnerRoles on the way.
	NeedsOwner bool

	Creatable, Movable bool
	Unlisted           UnlistedPolicy
	// CreatorRole is the role that the service gives on it to whoever creates it.
	CreatorRole string
	// VoidsCreatorRole is true if the service gives no such role on what is
	// created inside it, at any depth.
	VoidsCreatorRole bool

	// MovesPerMinute is the service's quota, or zero if it has none.
	MovesPerMinute int
	// MoveNote is a side effect of moving one that a plan should mention.
	MoveNote string
}

// An UnlistedPolicy says what becomes of a live object that the tree lacks.
type UnlistedPolicy int

// The policies, from the most careful.
const (
	Keep               UnlistedPolicy = iota // never deleted
	KeepUntilDestroyed                       // deleted only if the destroy list names it
	FlagUntilDestroyed                       // likewise, and until then it is drift
	DeleteOnceEmpty
)

// A Role is a set of permissions that a service defines.
type Role struct {
	Name    string
	Aliases []string
	// Scopes are the kinds that it can be granted on.
	Scopes []Kind
	// Governs are the kinds that it gives power over, at its scope and below.
	Governs []Kind
	// Controls are further kinds that its holder can reach indirectly: by granting
	// a role on one, if this is an Admin role, and otherwise by moving it.
	Controls []Kind
	// Admin roles stand out in a review.
	Admin bool
	// Implicit roles are held by everyone, and never granted or revoked.
	Implicit bool
	// Essential roles must keep a holder at the root, and a person if one holds it
	// now.
	Essential bool
	// Unknown roles are those that the rules do not list. What they allow is
	// anyone's guess, so they are treated as if it were everything.
	Unknown bool
}

// Role returns the role with the given canonical name. One that the rules do
// not list is taken to govern everything; it has scopes only if it is a custom role.
func (r *Rules) Role(name string) Role {
	if i := slices.IndexFunc(r.Roles, func(role Role) bool { return role.Name == name }); i >= 0 {
		return r.Roles[i]
	}
	role := Role{Name: name, Unknown: true, Governs: []Kind{TeamFolder, Folder, Cluster, Asset}}
	if r.CustomRoles != nil && r.CustomRoles.MatchString(name) {
		role.Scopes = role.Governs
	}
	return role
}

// A GrantLimit is the most grants of one sort that an object can carry.
type GrantLimit struct {
	Max int
	// Prefix starts the principals that count. Empty means all of them.
	Prefix string
	// Noun names what is counted, in the plural.
	Noun string
}

// Counts reports whether a grant to the principal counts toward the limit.
func (l GrantLimit) Counts(p Principal) bool { return strings.HasPrefix(string(p), l.Prefix) }

// An Action is something done to an object.
type Action string

// The actions.
const (
	ActionCreate Action = "create"
	ActionRename Action = "rename"
	ActionMove   Action = "move"
	ActionUpdate Action = "update"
	ActionDelete Action = "delete"
	ActionGrant  Action = "grant"
	ActionRevoke Action = "revoke"
)

// A Need is a role that the actor must hold: on the parent to create, at both
// ends to move, and otherwise on the object. All Needs for an action apply.
type Need struct {
	Actions []Action
	Kind    Kind
	AnyOf   []string
	// Disputed roles are enough according to some of the vendor's documents, and not
	// according to others. An actor that holds only those gets a warning, not a
	// blocked plan.
	Disputed []string
}

// SettingsRules judge the settings that a file writes.
type SettingsRules interface {
	// Check finds what is wrong whatever the live state.
	Check(kind Kind, desired Settings) []SettingError
	// CheckCreate finds what a new object lacks. Its notes tell the reader of
	// a plan what the object will start with.
	CheckCreate(kind Kind, desired Settings) (notes []string, errs []SettingError)
	// CheckUpdate finds what cannot be changed in place.
	CheckUpdate(kind Kind, live, desired Settings) []SettingError
}

// A SettingError is a mistake in the setting with the given key, or in the
// object as a whole if the key is empty.
type SettingError struct {
	Key, Message string
}
