package diff

import "github.com/orgtree/orgtree/schema"

// An Identity is all that makes two changes the same one: the object and its
// end value, without the wording or the way there. The digest, saved plans and
// the record of a review each encode it, so what goes in here is covered by all three.
type Identity struct {
	// Action is [schema.ActionMove] for a rename too: both say where an object ends up.
	Action         schema.Action
	Object, Parent Ref
	Name           string

	Right       Right
	PrincipalID string

	// Updates are the settings that differ. An allowlist entry counts as settings.
	Updates []schema.SettingChange
	// Switches are the keys of the settings that are on, but are not among the
	// Updates because the service never tells their value. Only a creation obeys them.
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
