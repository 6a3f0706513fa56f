package access

import (
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// A Mode is what holding a role means on one kind of object.
type Mode int

// The modes.
const (
	// None: the role means nothing there, like a billing role on a cluster.
	None Mode = iota
	// Latent: the role is for what a folder holds, and will reach whatever is put in it.
	Latent
	// Indirect: the holder can give themselves access, by granting a role or moving the object.
	Indirect
	// Direct: the role gives power over the object itself.
	Direct
)

// ModeOf returns what role means on objects of the kind.
func ModeOf(role schema.Role, kind schema.Kind) Mode {
	switch {
	case slices.Contains(role.Governs, kind):
		return Direct
	case slices.Contains(role.Controls, kind):
		return Indirect
	case kind == schema.Organization, !kind.IsLeaf() && slices.ContainsFunc(role.Governs, schema.Kind.IsLeaf):
		return Latent
	}
	return None
}

// Reaches reports whether the mode is access to the object, directly or not.
func (m Mode) Reaches() bool { return m >= Indirect }

// A Held is a right on an object, and the object that carries its grant.
type Held[Object comparable] struct {
	Object, Carrier Object
	Mode            Mode
}

// WithoutImplied takes all the objects on which one right is held. It drops each
// folder on which the right is only latent, if the right reaches something inside: the
// row for that object says more.
func (t Tree[Object, Right]) WithoutImplied(all []Held[Object]) []Held[Object] {
	isLatent := func(h Held[Object]) bool { return h.Mode == Latent }
	if !slices.ContainsFunc(all, isLatent) {
		return all
	}
	implied := map[Object]bool{}
	for _, h := range all {
		for above := range t.Lineage(t.Parent(h.Object)) {
			if isLatent(h) || implied[above] {
				break
			}
			implied[above] = true
		}
	}
	return slices.DeleteFunc(all, func(h Held[Object]) bool { return isLatent(h) && implied[h.Object] })
}
