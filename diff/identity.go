package diff

import "github.com/orgtree/orgtree/schema"

// An Identity is the part of a [Change] that decides whether two changes are the same:
// the object and its end value, but not the wording or the value that it starts from.
// Digests, saved plans and review records all hash it.
type Identity struct {
	// Action is [schema.ActionMove] for a rename too: both say where an object ends up.
	Action         schema.Action
	Object, Parent Ref
	Name           string

	Right       Right
	PrincipalID string

	// Updates are the settings that differ. An allowlist entry counts as settings.
	Updates []schema.SettingChange
	// Switches are the keys of settings that are on and are missing from Updates, because
	// the service never tells their value. They take effect only in a creation.
	// "open_ip_allowlist" is one.
	Switches []string
}

// Identity returns the identity of c.
func (c Change) Identity() Identity {
	id := Identity{c.Action, c.Ref, c.Parent, c.Name, Right{Principal: c.Principal, Role: c.Role}, c.PrincipalID, c.Updates, nil}
	if c.Action == schema.ActionRename {
		id.Action = schema.ActionMove
	}
	if c.Entry != nil {
		id.Updates = entryIdentity(c.Action, *c.Entry)
	}
	if c.Settings.OpensIPAllowlist() {
		id.Switches = []string{"open_ip_allowlist"}
	}
	return id
}
