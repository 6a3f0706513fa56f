package bigquery

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/schema"
)

// No listing shows another person's user folder, and the search for team
// folders leaves out, without a word, those that it does not show the caller.
// Fetching by id works wherever an object is. Only NOT_FOUND means that it is
// gone: were a denial taken for that, the plan would create a twin.

// maxLookups ends the pursuit of an object that keeps moving.
const maxLookups = 4

// findPinned walks the folders, and fetches what the tree pins and no listing
// has shown. It starts with the outermost kind, whose contents may well include
// the others.
func (r *reading) findPinned(ctx context.Context) error {
	if err := r.settle(ctx); err != nil || r.desired.Root == nil {
		return err
	}
	for _, kind := range objectKinds {
		for _, n := range r.desired.Root.All() {
			if n.Kind == kind && resourceID.MatchString(n.ID) && !r.isKnownInFull(addressOfNode(n)) {
				r.toLocate = append(r.toLocate, addressOfNode(n))
			}
		}
		if err := r.settle(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *reading) isKnownInFull(a address) bool {
	f := r.index[a]
	return f != nil && (f.listed || f.Kind.IsLeaf())
}

// locateAll asks where each doubtful object is now, and puts it there.
func (r *reading) locateAll(ctx context.Context) error {
	doubtful := r.toLocate
	r.toLocate = nil
	slices.SortFunc(doubtful, func(a, b address) int { return cmp.Compare(a.String(), b.String()) })
	doubtful = slices.Compact(doubtful)

	resources := make([]*resource, len(doubtful))
	news := func(done int) string { return fmt.Sprintf("fetching objects by id: %d of %d", done, len(doubtful)) }
	err := r.each(ctx, len(doubtful), news, func(ctx context.Context, i int) (err error) {
		resources[i], err = r.fetch(ctx, doubtful[i])
		return err
	})
	if err != nil {
		return err
	}
	for i, a := range doubtful {
		if r.lookups[a]++; r.lookups[a] > maxLookups {
			return fmt.Errorf("%s kept moving while it was being read; try again", r.describe(a))
		}
		if err := r.relocate(ctx, a, resources[i]); err != nil {
			return err
		}
	}
	return nil
}

// fetch returns nil for an object that is gone.
func (r *reading) fetch(ctx context.Context, a address) (*resource, error) {
	fetched, err := r.get(ctx, a)
	switch {
	case refusedWith(err, codes.NotFound):
		return nil, nil
	case refusedWith(err, codes.PermissionDenied):
		return nil, fmt.Errorf("fetching %s: %w; a denial does not tell whether it still exists, "+
			"so give the caller roles/dataform.viewer on the project, or take the id out of the tree", r.describe(a), err)
	case err != nil:
		return nil, fmt.Errorf("fetching %s: %w", r.describe(a), err)
	case fetched.address != a:
		return nil, fmt.Errorf("fetching %s: %w: it is about %s", r.describe(a), errGarbled, fetched.address)
	}
	return &fetched, nil
}

// describe names an object for an error, by its line in the tree if it has one.
func (r *reading) describe(a address) string {
	text := fmt.Sprintf("the %s with id %s", a.kind.Noun(), a.id)
	if r.desired.Root == nil {
		return text
	}
	for path, n := range r.desired.Root.All() {
		if addressOfNode(n) == a {
			return fmt.Sprintf("%s (%s, at %s)", text, path, n.Pos)
		}
	}
	return text
}

// relocate records what fetching a has told: now, or if that is nil that it is gone.
func (r *reading) relocate(ctx context.Context, a address, now *resource) error {
	f := r.index[a]
	if now == nil {
		if f != nil {
			r.remove(f)
		}
		return nil
	}
	parent, err := r.findParent(ctx, *now, map[address]bool{})
	switch {
	case err != nil:
		return err
	case parent == nil || parent.within(f):
		// Something above it has moved too, so what was listed there is out of date.
		r.toLocate = append(r.toLocate, a)
		for at := parent; at != nil && at != f; at = at.parent {
			r.toLocate = append(r.toLocate, at.address())
		}
		return nil
	case f == nil:
		f = r.add(parent, *now)
	default:
		f.detach()
		f.attach(parent)
		f.Name = now.name
	}
	r.listLater(f)
	return nil
}

func (f *found) within(ancestor *found) bool {
	for f != nil && f != ancestor {
		f = f.parent
	}
	return f != nil
}

// findParent returns the folder that child is in, and fetches that and its
// ancestors if they are not known. It returns nil if they change meanwhile.
func (r *reading) findParent(ctx context.Context, child resource, climbed map[address]bool) (*found, error) {
	if child.kind == schema.TeamFolder {
		return r.root, nil
	}
	a, err := child.parent()
	switch {
	case err != nil:
		return nil, err
	case a == userFolder:
		return r.userFolderOf(child), nil
	case r.index[a] != nil:
		return r.index[a], nil
	case climbed[a]:
		return nil, nil
	}
	climbed[a] = true
	folder, err := r.fetch(ctx, a)
	if err != nil {
		return nil, fmt.Errorf("finding the folders that hold %s: %w", r.describe(child.address), err)
	}
	if folder == nil {
		return nil, nil
	}
	grandparent, err := r.findParent(ctx, *folder, climbed)
	if grandparent == nil {
		return nil, err
	}
	parent := r.add(grandparent, *folder)
	if grandparent.listed {
		r.listLater(parent)
	}
	return parent, nil
}

// userFolderOf is for an object that is in no folder. It is in the actor's
// user folder only if the listing of that has shown it.
func (r *reading) userFolderOf(child resource) *found {
	if f := r.index[child.address]; f != nil && f.parent.address() == userFolder {
		return f.parent
	}
	if r.index[otherUserFolder] == nil {
		r.add(r.root, resource{address: otherUserFolder, name: otherUserFolder.id})
	}
	return r.index[otherUserFolder]
}
