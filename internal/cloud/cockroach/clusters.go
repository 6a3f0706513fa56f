package cockroach

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func (b *Backend) createCluster(ctx context.Context, step reconcile.Step) (string, error) {
	earlier, err := b.api.clusters(ctx)
	if err != nil {
		return "", err
	}
	creation := newCreation(step.Name, parentID(step.Change), settingsOf(step))
	var created cluster
	err = b.carryOut(ctx, write{
		creates: true,
		send: func(ctx context.Context) (done bool, err error) {
			created, err = b.sendCreation(ctx, offeringOf(earlier).wordings(creation))
			return created.ID != "" && created.State != "", err
		},
		look: func(ctx context.Context) (done bool, err error) {
			created, err = b.findCreated(ctx, creation, earlier)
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

// sendCreation tries the next wording of a creation only if the last was refused as invalid.
func (b *Backend) sendCreation(ctx context.Context, wordings []clusterCreation) (cluster, error) {
	created, err := b.api.createCluster(ctx, wordings[0])
	if len(wordings) == 1 || !hasStatus(err, http.StatusBadRequest) {
		return created, err
	}
	created, again := b.sendCreation(ctx, wordings[1:])
	if hasStatus(again, http.StatusBadRequest) {
		return created, fmt.Errorf("%w; as edition %s it was refused too: %w", err, wordings[1].Spec.Edition, again)
	}
	return created, again
}

// findCreated returns the cluster that a creation made, or the zero cluster.
// A namesake that was there earlier is not it, even one that failed. A new one
// that has already failed is, or it would be made a second time.
func (b *Backend) findCreated(ctx context.Context, creation clusterCreation, earlier []cluster) (cluster, error) {
	clusters, err := b.api.clusters(ctx)
	for _, c := range clusters {
		if c.Name == creation.Name && c.isIn(creation.Spec.ParentID) && !slices.ContainsFunc(earlier, func(old cluster) bool { return old.ID == c.ID }) {
			return c, nil
		}
	}
	return cluster{}, err
}

// patchCluster sends an update by the route that the cluster takes: a virtual one has its own.
func (b *Backend) patchCluster(ctx context.Context, id string, spec clusterSpec) (cluster, error) {
	if workspace, virtual := b.workspaces.Load(id); virtual {
		return b.api.updateVirtualCluster(ctx, workspace.(string), id, spec)
	}
	return b.api.updateCluster(ctx, id, spec)
}

func (b *Backend) moveCluster(ctx context.Context, step reconcile.Step) error {
	defer b.occupy(step.ID)()
	parent := parentID(step.Change)
	return b.carryOut(ctx, write{
		clusterID: step.ID,
		send: func(ctx context.Context) (bool, error) {
			moved, err := b.patchCluster(ctx, step.ID, clusterSpec{ParentID: parent})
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
		if variant := last.variant(); variant != "" {
			return fmt.Errorf("cluster %s is of %s shape, so it was not resized; make a new plan", last.Name, variant)
		}
	}
	spec := u.spec(last.settings())
	err := b.carryOut(ctx, write{
		clusterID: step.ID,
		look:      look,
		send: func(ctx context.Context) (bool, error) {
			// The reply to a resize may show the goal before the work has begun.
			updated, err := b.patchCluster(ctx, step.ID, spec)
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
			if found.State == stateDeleted || found.State == stateFailed {
				return found.State == stateDeleted, nil
			}
			return false, err
		},
		send: func(ctx context.Context) (bool, error) {
			switch found, err := b.api.cluster(ctx, step.ID); {
			case err != nil || found.State == stateDeleted:
				return true, err
			case !found.isCalled(name):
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
	found, err := b.lookAtCluster(ctx, id)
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

// failedSuffix lets the destroy list name a failed cluster while the tree lists
// its successor. Without it, one name in both places is taken for a mistake.
const failedSuffix = " (failed)"

func (c cluster) isCalled(name string) bool {
	return name == c.Name || c.State == stateFailed && name == c.Name+failedSuffix
}

func (c cluster) isIn(parentID string) bool { return cmp.Or(c.ParentID, rootID) == parentID }

// protected errs on the safe side of a value that it does not know.
func (c cluster) protected() bool {
	return c.DeleteProtection != "" && c.DeleteProtection != protectionOff
}
