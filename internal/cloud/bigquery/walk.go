package bigquery

import (
	"context"
	"fmt"

	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/schema"
)

// findTop finds the team folders, and what is at the top of the user folder if
// that is wanted.
func (r *reading) findTop(ctx context.Context) error {
	withUserFolder := r.importUserFolder
	if r.desired.Root != nil {
		withUserFolder = listedUserFolder(r.desired) != nil
	}
	if withUserFolder {
		if err := r.checkCredentialsAreActors(r.desired.Actor); err != nil {
			return err
		}
	}
	r.root.listed = true
	if err := r.listAll(ctx, []*found{r.root}); err != nil || !withUserFolder {
		return err
	}
	home := r.add(r.root, resource{address: userFolder, name: userFolder.id})
	home.listed = true
	if err := r.listAll(ctx, []*found{home}); err != nil {
		return err
	}
	return r.dropShared(ctx, home)
}

// settle goes on until every folder is listed and every doubt resolved. It
// lists a level at a time; there are only five.
func (r *reading) settle(ctx context.Context) (err error) {
	for err == nil && len(r.toList)+len(r.toLocate) > 0 {
		if len(r.toList) > 0 {
			err = r.listAll(ctx, r.takeLevel())
		} else {
			err = r.locateAll(ctx)
		}
	}
	return err
}

func (r *reading) takeLevel() (level []*found) {
	for _, f := range r.toList {
		if r.index[f.address()] == f {
			level = append(level, f)
		}
	}
	r.toList = nil
	return level
}

// listLater has the contents of f listed, once, if it can have any.
func (r *reading) listLater(f *found) {
	if !f.listed && !f.Kind.IsLeaf() {
		f.listed, r.toList = true, append(r.toList, f)
	}
}

func (r *reading) listAll(ctx context.Context, folders []*found) error {
	listings, gone := make([]listing, len(folders)), make([]bool, len(folders))
	news := func(done int) string {
		return fmt.Sprintf("listing folders: %d objects found, %d folders of this level to go", len(r.index), len(folders)-done)
	}
	err := r.each(ctx, len(folders), news, func(ctx context.Context, i int) (err error) {
		listings[i], err = r.list(ctx, folders[i].address())
		canVanish := folders[i].Kind == schema.TeamFolder || folders[i].Kind == schema.Folder
		if gone[i] = canVanish && refusedWith(err, codes.NotFound); err != nil && !gone[i] {
			return fmt.Errorf("listing %s: %w", folders[i], err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for i, parent := range folders {
		if gone[i] {
			r.remove(parent)
		} else {
			r.addListing(parent, listings[i])
		}
	}
	return nil
}

func (r *reading) addListing(parent *found, contents listing) {
	for _, child := range contents.resources {
		if child.kind == schema.Asset && r.opts.FoldersOnly {
			continue
		}
		f := r.index[child.address]
		if f == nil {
			f = r.add(parent, child)
		} else if f.parent != parent {
			r.toLocate = append(r.toLocate, child.address) // it moved between two listings
		}
		r.listLater(f)
	}
	if n := contents.unknown; n > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("the listing of %s has entries of a kind that this release does not know (%d); the plan does not count them", parent, n))
	}
}
