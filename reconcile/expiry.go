package reconcile

import (
	"context"
	"fmt"

	"github.com/orgtree/orgtree/schema"
)

// A clockWatcher is a backend that makes no grant whose end has passed. A plan
// may be applied long after it was made, and an apply may take hours.
type clockWatcher struct {
	Backend
	tree *schema.Tree
}

func (w clockWatcher) Do(ctx context.Context, step Step) (id string, err error) {
	if step.Action == schema.ActionGrant && step.Until.IsPast(w.tree.Now()) {
		return "", fmt.Errorf("the grant was to last until %s and has expired since it was planned, so it was not made", step.Until)
	}
	return w.Backend.Do(ctx, step)
}
