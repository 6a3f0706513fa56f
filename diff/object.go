package diff

import "github.com/orgtree/orgtree/schema"

// An Object is one thing as it is before the changes and after them.
type Object struct {
	Kind schema.Kind
	// Live is nil for an object to create, and Desired for one that the tree
	// does not list.
	Live, Desired *schema.Node
	// Before is nil for an object to create, and After for one to delete.
	Before, After *State
	// Ignored is true under the tree's ignore.paths.
	Ignored bool
	// Temporary is true for a holding folder that an interrupted apply left.
	// Neither deleting it nor returning its contents counts as a change.
	Temporary bool
	// CreatorRole is the role that the service will give on a new object to
	// whoever creates it, if the plan foresees one. It is not among the Rights.
	CreatorRole string

	// assumedID is the id that the tree gives, where an offline comparison has
	// nothing else to tell the object from a namesake by.
	assumedID string
}

// A State is an object's place and grants at one time.
type State struct {
	// The root has no parent, name or path.
	Parent *Object
	Name   string
	Path   schema.Path
	// Rights are those granted on the object itself, sorted.
	Rights []Right
}

// Ref returns the name that changes use for o.
func (o *Object) Ref() Ref {
	ref := Ref{Kind: o.Kind, ID: o.assumedID}
	if o.Live != nil && o.Live.ID != "" {
		ref.ID = o.Live.ID
	}
	if o.After != nil {
		ref.Path = o.After.Path
	} else {
		ref.Path = o.Before.Path
	}
	return ref
}

// assumeIDsOfNamesakes gives siblings of one name different Refs in an offline
// comparison. They may have no live ids there, but a valid tree has one for each.
func (c *comparison) assumeIDsOfNamesakes() {
	if !c.Offline {
		return
	}
	for _, d := range c.desired.all {
		if other := c.desired.byPath[key{d.Kind, string(d.path)}]; other != d {
			d.object.assumedID, other.object.assumedID = d.ID, other.ID
		}
	}
}
