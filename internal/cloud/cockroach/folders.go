package cockroach

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/orgtree/orgtree/reconcile"
)

func (b *Backend) createFolder(ctx context.Context, step reconcile.Step) (id string, err error) {
	spec := folderSpec{Name: step.Name, ParentID: parentID(step.Change), Labels: settingsOf(step).Labels}
	err = b.carryOut(ctx, write{
		creates: true,
		send: func(ctx context.Context) (bool, error) {
			created, err := b.api.createFolder(ctx, spec)
			id = created.ID
			return id != "", err
		},
		look: func(ctx context.Context) (bool, error) {
			folders, err := b.api.folders(ctx)
			i := slices.IndexFunc(folders, folderSpec{Name: spec.Name, ParentID: spec.ParentID}.shownBy)
			if i >= 0 {
				id = folders[i].ID
			}
			return i >= 0, err
		},
	})
	return id, err
}

func (b *Backend) updateFolder(ctx context.Context, id string, spec folderSpec) error {
	return b.carryOut(ctx, write{
		send: func(ctx context.Context) (bool, error) {
			updated, err := b.api.updateFolder(ctx, id, spec)
			return spec.shownBy(updated), err
		},
		look: func(ctx context.Context) (bool, error) {
			found, err := b.api.folder(ctx, id)
			return spec.shownBy(found), err
		},
	})
}

func (b *Backend) deleteFolder(ctx context.Context, id string) error {
	return b.carryOut(ctx, write{
		send: func(ctx context.Context) (bool, error) { return true, b.api.deleteFolder(ctx, id) },
		look: func(ctx context.Context) (bool, error) {
			found, err := b.api.folder(ctx, id)
			return found.ID == "", err
		},
	})
}

// shownBy reports whether f has all that the spec sets.
func (spec folderSpec) shownBy(f folder) bool {
	return f.ID != "" &&
		(spec.Name == "" || spec.Name == f.Name) &&
		(spec.ParentID == "" || spec.ParentID == cmp.Or(f.ParentID, rootID)) &&
		(spec.Labels == nil || maps.Equal(spec.Labels, f.Labels))
}
