package reconcile

import (
	"context"

	"github.com/orgtree/orgtree/schema"
)

// A Reader reads a service.
type Reader interface {
	// Read returns the live state, whole or not at all. The desired tree says
	// which principals to look up and which objects matter; if its Root is
	// nil, they all do.
	Read(ctx context.Context, desired *schema.Tree) (*schema.Live, error)
}

// A Backend reads and changes a service.
type Backend interface {
	Reader

	// Preflight makes the checks that only the identity that applies can
	// make. It writes nothing.
	Preflight(ctx context.Context, plan *Plan) error

	// Do carries out a step and returns once it has taken effect, with the id
	// of the object if it created one. It is called concurrently, with the ids
	// of objects that earlier steps created filled in.
	//
	// If a write's outcome is unknown, Do reads back to learn it, and never
	// creates twice. Once ctx is cancelled it sends no new write and stops
	// waiting, but sees a write that it has sent through to the reply.
	Do(ctx context.Context, step Step) (id string, err error)
}
