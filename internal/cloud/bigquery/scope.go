package bigquery

import (
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// inScope picks the objects whose policies can bear on a plan. Matching comes
// later, so it has to take in all that the tree could turn out to mean:
//
//   - whatever the tree points at, and the folders above that;
//   - the folders below any of those that it points at;
//   - the assets there that have a listed asset's name.
//
// That leaves out other teams' folders, and the mass of unlisted assets.
func (r *reading) inScope() []*found {
	objects := r.objects()
	hasNoPolicyToRead := func(f *found) bool { return f.Kind == schema.UserFolder || f.Kind == schema.Asset && f.Foreign }
	if r.desired.Root == nil {
		return slices.DeleteFunc(objects, hasNoPolicyToRead)
	}
	refs := r.references(objects)
	managed := r.managed(objects, refs)
	needed := map[*found]bool{}
	for _, f := range objects {
		if refs.pointAt(f.Node) {
			for at := f; at != nil; at = at.parent {
				needed[at] = true
			}
		} else if managed[f] {
			needed[f] = f.Kind != schema.Asset || refs.assetNames[f.Name]
		}
	}
	return slices.DeleteFunc(objects, func(f *found) bool { return !needed[f] || hasNoPolicyToRead(f) })
}

// managed returns the objects that the tree points at, with all that they hold.
func (r *reading) managed(objects []*found, refs references) map[*found]bool {
	managed := map[*found]bool{}
	for _, f := range objects {
		if managed[f.parent] || f.address() == userFolder || refs.pointAt(f.Node) {
			managed[f] = true
		}
	}
	return managed
}

// references are the ways in which a tree can mean a live object.
type references struct {
	// ids and names find an object wherever it is.
	ids   map[address]bool
	names map[kindAndName]bool
	// assetNames find one only where the tree manages the folders.
	assetNames map[string]bool
}

func (refs references) pointAt(n *schema.Node) bool {
	return refs.ids[addressOfNode(n)] || refs.names[kindAndName{n.Kind, n.Name}] || reserved.Is(n.Name)
}

func (r *reading) references(objects []*found) references {
	refs := references{map[address]bool{}, map[kindAndName]bool{}, map[string]bool{}}
	for _, n := range r.desired.Root.All() {
		// An id that is no longer live counts as none.
		if a := addressOfNode(n); r.index[a] != nil {
			refs.ids[a] = true
			continue
		}
		if _, formerName := n.MovedFrom.Split(); formerName != "" {
			refs.names[kindAndName{n.Kind, formerName}] = true
		}
		switch n.Kind {
		case schema.TeamFolder:
			refs.names[kindAndName{n.Kind, n.Name}] = true
		case schema.Asset:
			refs.assetNames[n.Name] = true
		}
	}
	for _, doomed := range r.desired.Destroy {
		refs.ids[address{schema.TeamFolder, doomed.ID}] = true
	}
	for _, f := range objects {
		if home, ok := reserved.Home(f.Name); ok {
			refs.ids[address{schema.Folder, home}] = true
		}
	}
	return refs
}
