package review

import (
	"context"
	"errors"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// Reader returns a reader that also looks up the principals of bases, any of
// which may be nil. A service may name only those that it is asked about, so
// someone whom a tree has just dropped would otherwise be a bare id.
func Reader(inner reconcile.Reader, bases ...*schema.Tree) reconcile.Reader {
	return widerReader{inner, bases}
}

type widerReader struct {
	inner reconcile.Reader
	bases []*schema.Tree
}

func (r widerReader) Read(ctx context.Context, desired *schema.Tree) (*schema.Live, error) {
	wider := cloneTree(desired)
	for _, base := range r.bases {
		if isNew(desired, base) {
			continue
		}
		for principal := range principals(base) {
			wider.Root.Grants = append(wider.Root.Grants, schema.Grant{Principal: principal})
		}
	}
	live, err := r.inner.Read(ctx, wider)
	if _, ok := errors.AsType[schema.Diagnostics](err); ok {
		// The mistake may be a base's, and the very one that desired mends.
		return r.inner.Read(ctx, desired)
	}
	return live, err
}
