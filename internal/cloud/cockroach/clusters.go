package cockroach

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func (b *Backend) createCluster(ctx context.Context, step reconcile.Step) (string, error) {
	creation := newCreation(step.Name, parentID(step.Change), settingsOf(step))
	var created cluster
	err := b.carryOut(ctx, write{
		creates: true,
		send: func(ctx context.Context) (done bool, err error) {
			created, err = b.api.createCluster(ctx, creation)
			return created.ID != "" && created.State != "", err
		},
		look: func(ctx context.Context) (done bool, err error) {
			created, err = b.findCreated(ctx, creation)
			return created.ID != "", err
		},
	})
	if err != nil {
		return "", err
	}
	ready, err := b.awaitIdle(ctx, created)
	if err == nil && !ready.exists() {
		err = fmt.Errorf("cluster %s ended up %s; see the Cloud Console for the cause, then run again", step.Name, ready.State)
	}
	return created.ID, err
}

// findCreated returns the cluster that a creation made, or the zero cluster.
// One that has already failed counts too, or it would be made a second time.
func (b *Backend) findCreated(ctx context.Context, creation clusterCreation) (cluster, error) {
	clusters, err := b.api.clusters(ctx, true)
	var found cluster
	for _, c := range clusters {
		if c.Name == creation.Name && c.isIn(creation.Spec.ParentID) && c.State != stateDeleted && (found.ID == "" || c.exists()) {
			found = c
		}
	}
	return found, err
}

func (b *Backend) moveCluster(ctx context.Context, step reconcile.Step) error {
	defer b.occupy(step.ID)()
	parent := parentID(step.Change)
	return b.carryOut(ctx, write{
		clusterID: step.ID,
		send: func(ctx context.Context) (bool, error) {
			moved, err := b.api.updateCluster(ctx, step.ID, clusterSpec{ParentID: parent})
			return moved.exists() && moved.isIn(parent), err
		},
		look: func(ctx context.Context) (bool, error) {
			found, err := b.idleCluster(ctx, step.ID)
			return found.isIn(parent), err
		},
	})
}

func (b *Backend) updateCluster(ctx context.Context, step reconcile.Step) error {
	defer b.occupy(step.ID)()
	u := update{desired: settingsOf(step), changes: step.Updates}
	var last cluster
	look := func(ctx context.Context) (done bool, err error) {
		last, err = b.idleCluster(ctx, step.ID)
		return len(u.missingFrom(last)) == 0, err
	}
	if u.reshapes() {
		if done, err := look(ctx); done || err != nil {
			return err
		}
	}
	spec := u.spec(last.settings())
	err := b.carryOut(ctx, write{
		clusterID: step.ID,
		look:      look,
		send: func(ctx context.Context) (bool, error) {
			// The reply to a resize may show the goal before the work has begun.
			updated, err := b.api.updateCluster(ctx, step.ID, spec)
			return !u.reshapes() && updated.exists() && len(u.missingFrom(updated)) == 0, err
		},
	})
	if errors.Is(err, errNoEffect) {
		return fmt.Errorf("%w: %s", err, describeShortfall(u.missingFrom(last), last))
	}
	return err
}

func describeShortfall(missing []schema.SettingChange, c cluster) string {
	var parts []string
	for _, change := range missing {
		parts = append(parts, fmt.Sprintf("%s is %s, not %s", change.Key, cmp.Or(change.From, "unset"), change.To))
	}
	if strings.HasSuffix(c.OperationStatus, "_FAILED") {
		return strings.Join(parts, ", ") + "; the cluster reports " + c.OperationStatus + ", so see the Cloud Console"
	}
	return strings.Join(parts, ", ") + "; if the service chose the nearest that it offers, write that"
}

func (b *Backend) deleteCluster(ctx context.Context, step reconcile.Step) error {
	_, name := step.Path.Split()
	return b.carryOut(ctx, write{
		clusterID: step.ID,
		look: func(ctx context.Context) (bool, error) {
			found, err := b.idleCluster(ctx, step.ID)
			if found.State == stateDeleted {
				return true, nil
			}
			return false, err
		},
		send: func(ctx context.Context) (bool, error) {
			switch found, err := b.api.cluster(ctx, step.ID); {
			case err != nil || found.State == stateDeleted:
				return true, err
			case found.Name != name:
				return false, fmt.Errorf("cluster %s is called %q, not %q, so it was not deleted; make a new plan", step.ID, found.Name, name)
			case found.protected():
				return false, fmt.Errorf("cluster %s has delete protection on, so it was not deleted; turn that off first if it is meant to go", name)
			}
			deleted, err := b.api.deleteCluster(ctx, step.ID)
			return deleted.State == stateDeleted, err
		},
	})
}

// idleCluster returns a cluster once it is not busy. It must exist.
func (b *Backend) idleCluster(ctx context.Context, id string) (cluster, error) {
	found, err := b.api.cluster(ctx, id)
	if err == nil {
		found, err = b.awaitIdle(ctx, found)
	}
	if err == nil && !found.exists() {
		err = fmt.Errorf("cluster %s is %s; make a new plan", cmp.Or(found.Name, id), found.State)
	}
	return found, err
}

// occupy keeps other updates away from a cluster until release is called.
func (b *Backend) occupy(clusterID string) (release func()) {
	stored, _ := b.busyClusters.LoadOrStore(clusterID, new(sync.Mutex))
	mu := stored.(*sync.Mutex)
	mu.Lock()
	return mu.Unlock
}

func (c cluster) exists() bool {
	return !slices.Contains([]string{"", stateDeleted, stateFailed}, c.State)
}

func (c cluster) isIn(parentID string) bool { return cmp.Or(c.ParentID, rootID) == parentID }

// protected errs on the safe side of a value that it does not know.
func (c cluster) protected() bool {
	return c.DeleteProtection != "" && c.DeleteProtection != protectionOff
}
