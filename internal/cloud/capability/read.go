// Package capability says what a backend may offer beyond [reconcile.Backend].
// Each interface is optional: the workflows ask for it, and do without if they can.
package capability

import (
	"context"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// ReadOptions ask a reader for more than the desired tree calls for.
type ReadOptions struct {
	// LookUp are further principals to find accounts for. A service may name
	// only those that it is asked about, and give the others as bare ids.
	LookUp []schema.Principal
	// People are emails to try for the accounts that would otherwise be bare ids.
	// Unlike LookUp, they may be strangers', or several for one person.
	People []schema.Principal
	// AllGrants asks for the grants on every unlisted object inside what the tree
	// manages. Without it, a reader may skip those that cannot bear on a plan.
	AllGrants bool
	// FoldersOnly leaves the assets out of a reading of everything. No plan can
	// rest on such a reading, in which every folder looks empty.
	FoldersOnly bool
	// Settings are keys of separate settings, to read for every cluster that can have them.
	Settings []string
}

// A Reader is a backend that takes [ReadOptions].
type Reader interface {
	ReadWith(ctx context.Context, desired *schema.Tree, opts ReadOptions) (*schema.Live, error)
}

// Read reads with opts if reader takes options, and otherwise without.
func Read(ctx context.Context, reader reconcile.Reader, desired *schema.Tree, opts ReadOptions) (*schema.Live, error) {
	if r, ok := reader.(Reader); ok {
		return r.ReadWith(ctx, desired, opts)
	}
	return reader.Read(ctx, desired)
}
