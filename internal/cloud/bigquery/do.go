package bigquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"google.golang.org/api/dataform/v1"
	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/internal/cloud/transport"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

var (
	objectKinds    = []schema.Kind{schema.TeamFolder, schema.Folder, schema.Asset}
	containerKinds = []schema.Kind{schema.TeamFolder, schema.UserFolder, schema.Folder}

	errNoName = errors.New("the step gives no name")
)

// Do implements [reconcile.Backend].
func (b *Backend) Do(ctx context.Context, step reconcile.Step) (id string, err error) {
	id, err = b.do(ctx, step)
	switch {
	case refusedWith(err, codes.NotFound) && step.Action == schema.ActionRevoke:
		return "", nil // the grant went with its object
	case refusedWith(err, codes.NotFound):
		return "", fmt.Errorf("%w; someone has deleted it since the plan was made, so run again", err)
	case refusedWith(err, codes.AlreadyExists) && step.Kind == schema.TeamFolder:
		return "", fmt.Errorf("%w; %s", err, b.explainTakenName(ctx, step.Name))
	}
	return id, err
}

func (b *Backend) do(ctx context.Context, step reconcile.Step) (id string, err error) {
	switch step.Action {
	case schema.ActionCreate:
		return b.create(ctx, step)
	case schema.ActionRename:
		return "", b.rename(ctx, step)
	case schema.ActionMove:
		return "", b.move(ctx, step)
	case schema.ActionDelete:
		return "", b.delete(ctx, step)
	case schema.ActionGrant, schema.ActionRevoke:
		return "", b.changePolicy(ctx, step)
	}
	return "", fmt.Errorf("BigQuery has no step to %s", step.Action)
}

// create can be sent again without making a twin, as folder names are unique.
func (b *Backend) create(ctx context.Context, step reconcile.Step) (id string, err error) {
	parentKinds := map[schema.Kind][]schema.Kind{schema.TeamFolder: {schema.Organization}, schema.Folder: containerKinds}
	parent, err := addressOf(step.Parent, parentKinds[step.Kind]...)
	if err != nil {
		return "", err
	}
	if step.Name == "" {
		return "", errNoName
	}
	err = b.persist(ctx, write{
		step: step,
		send: func() error {
			created, err := b.createIn(ctx, parent, step.Name)
			id = created.id
			return err
		},
		landed: func() (bool, error) {
			contents, err := b.list(ctx, parent)
			for _, r := range contents.resources {
				if _, shared := b.sharedWithCaller.Load(r.address); r.kind == step.Kind && r.name == step.Name && !shared {
					id = r.id
				}
			}
			return id != "", err
		},
	})
	return id, err
}

func (b *Backend) rename(ctx context.Context, step reconcile.Step) error {
	object, err := addressOf(step.Ref, objectKinds...)
	if err != nil {
		return err
	}
	if step.Name == "" {
		return errNoName
	}
	return b.persist(ctx, write{
		step: step,
		send: func() error {
			renamed, err := b.setName(ctx, object, step.Name)
			if err == nil && renamed.name != step.Name {
				return fmt.Errorf("the service stored the name %q as %q; write it that way", step.Name, renamed.name)
			}
			return err
		},
		landed: func() (bool, error) {
			now, err := b.get(ctx, object)
			return now.name == step.Name, err
		},
	})
}

func (b *Backend) move(ctx context.Context, step reconcile.Step) error {
	object, objectErr := addressOf(step.Ref, schema.Folder, schema.Asset)
	// To the service an empty destination means the caller's user folder, so a
	// missing id must stop here.
	destination, destinationErr := addressOf(step.Parent, containerKinds...)
	if err := cmp.Or(objectErr, destinationErr); err != nil {
		return err
	}
	return b.persist(ctx, write{
		step: step,
		send: func() error {
			if err := b.movePacers[object.kind].Wait(ctx); err != nil {
				return cmp.Or(context.Cause(ctx), err)
			}
			op, err := b.startMove(ctx, object, destination)
			if err != nil {
				return err
			}
			return b.await(ctx, step, op)
		},
		landed: func() (bool, error) {
			now, err := b.get(ctx, object)
			if err != nil {
				return false, err
			}
			parent, err := now.parent()
			return parent == destination, err
		},
	})
}

// await polls a move's operation: at once, as most are quick, and then less often.
func (b *Backend) await(ctx context.Context, step reconcile.Step, op *dataform.Operation) error {
	name := op.Name
	if !op.Done && !strings.Contains(name, "/operations/") {
		return fmt.Errorf("%w: it names the operation %q", errGarbled, name)
	}
	waiting := b.newWait(step, "is still being moved")
	for polls := 0; !op.Done; polls++ {
		if polls > 0 {
			if err := waiting.pause(ctx); err != nil {
				return fmt.Errorf("the move has begun, and may yet finish: %w", err)
			}
		}
		var err error
		if op, err = b.operation(ctx, name); err != nil {
			return fmt.Errorf("%w: polling the move: %w", transport.ErrOutcomeUnknown, err)
		}
	}
	if op.Error != nil {
		return refusalInOperation(op.Error)
	}
	return nil
}

func (b *Backend) delete(ctx context.Context, step reconcile.Step) error {
	object, err := addressOf(step.Ref, schema.TeamFolder, schema.Folder)
	if err != nil {
		return err
	}
	return b.persist(ctx, write{
		step: step,
		send: func() error {
			if err := b.deleteEmpty(ctx, object); !refusedWith(err, codes.NotFound) {
				return err
			}
			return nil
		},
		landed: func() (bool, error) {
			_, err := b.get(ctx, object)
			if refusedWith(err, codes.NotFound) {
				return true, nil
			}
			return false, err
		},
	})
}
