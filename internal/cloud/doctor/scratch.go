package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A Scratch is the folders that a probe has made. They are all that it may change.
type Scratch struct {
	// Top holds the others.
	Top diff.Ref

	backend    reconcile.Backend
	breaksRule func(error) bool
	made       []diff.Ref
}

// Create makes a folder, which will be removed with the rest.
func (s *Scratch) Create(ctx context.Context, parent diff.Ref, name string) (diff.Ref, error) {
	return s.create(ctx, schema.Folder, parent, name)
}

func (s *Scratch) create(ctx context.Context, kind schema.Kind, parent diff.Ref, name string) (ref diff.Ref, err error) {
	ref = diff.Ref{Kind: kind, Path: parent.Path.Child(name)}
	ref.ID, err = s.send(ctx, diff.Change{Action: schema.ActionCreate, Ref: ref, Parent: parent, Name: name})
	if ref.ID != "" {
		s.made = append(s.made, ref)
	} else if errors.Is(err, transport.ErrOutcomeUnknown) {
		err = fmt.Errorf("%w; if %s appears, delete it by hand", err, ref.Describe())
	}
	return ref, err
}

// Rename renames a scratch folder.
func (s *Scratch) Rename(ctx context.Context, folder diff.Ref, name string) error {
	return s.Do(ctx, diff.Change{Action: schema.ActionRename, Ref: folder, Name: name})
}

// Move moves a scratch folder, under the name that it has.
func (s *Scratch) Move(ctx context.Context, folder, parent diff.Ref) error {
	_, name := folder.Path.Split()
	return s.Do(ctx, diff.Change{Action: schema.ActionMove, Ref: folder, Parent: parent, Name: name})
}

// Do makes a change to a scratch folder, and refuses one to anything else.
func (s *Scratch) Do(ctx context.Context, change diff.Change) error {
	if !slices.Contains(s.made, change.Ref) {
		return fmt.Errorf("%s is not the probe's to change", change.Describe())
	}
	_, err := s.send(ctx, change)
	return err
}

// send sees a change through once it has begun. Cut short, a creation might
// leave a folder whose id is unknown, and a move one that is too busy to delete.
func (s *Scratch) send(ctx context.Context, change diff.Change) (id string, err error) {
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	return s.backend.Do(context.WithoutCancel(ctx), reconcile.Step{Change: change})
}

// WantAccepted turns the result of trying something into that of an experiment
// which expects the service to allow it.
func (s *Scratch) WantAccepted(what string, err error) error {
	if err != nil && s.breaksRule(err) {
		return Wrong("%s was refused (%v)", what, err)
	}
	return err
}

// WantRefused is the opposite of [Scratch.WantAccepted].
func (s *Scratch) WantRefused(what string, err error) error {
	switch {
	case err == nil:
		return Wrong("%s was accepted", what)
	case s.breaksRule(err):
		return nil
	}
	return err
}

// remove deletes the newest first, which empties each folder before its turn
// unless something was moved into it. Those are left for another round.
func (s *Scratch) remove(ctx context.Context, report func(Check)) error {
	left := slices.Clone(s.made)
	slices.Reverse(left)
	for len(left) > 0 {
		var firstErr error
		before := len(left)
		left = slices.DeleteFunc(left, func(folder diff.Ref) bool {
			err := s.Do(ctx, diff.Change{Action: schema.ActionDelete, Ref: folder})
			if firstErr == nil {
				firstErr = err
			}
			return err == nil
		})
		if len(left) == before {
			return fmt.Errorf("the probe could not remove %d of its folders, among them %s; delete them by hand: %w", len(left), left[0].Path, firstErr)
		}
	}
	if len(s.made) > 0 {
		report(OK.Check("Removed", "%s, and all that the probe made", s.Top.Describe()))
	}
	return nil
}
