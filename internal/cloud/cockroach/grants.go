package cockroach

import (
	"context"
	"net/http"
	"slices"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

var resourceTypes = map[schema.Kind]string{schema.Organization: onOrganization, schema.Folder: onFolder, schema.Cluster: onCluster}

// changeRole adds or removes one role. The call that replaces a principal's
// whole set would undo whatever someone else granted meanwhile.
func (b *Backend) changeRole(ctx context.Context, step reconcile.Step) error {
	changed := role{step.Role, resource{resourceTypes[step.Kind], step.ID}}
	granting, method := true, http.MethodPost
	if step.Action == schema.ActionRevoke {
		granting, method = false, http.MethodDelete
	}
	w := write{
		send: func(ctx context.Context) (bool, error) {
			held, err := b.api.changeRole(ctx, method, step.PrincipalID, changed)
			return held.has(changed) == granting, err
		},
		look: func(ctx context.Context) (bool, error) {
			held, err := b.api.rolesOf(ctx, step.PrincipalID)
			if hasStatus(err, http.StatusNotFound) && !granting {
				return true, nil // whoever has left the organization holds nothing
			}
			return held.has(changed) == granting, err
		},
	}
	if step.Kind == schema.Cluster {
		w.clusterID = step.ID
	}
	return b.carryOut(ctx, w)
}

func (h holdings) has(wanted role) bool {
	return slices.ContainsFunc(h.Roles, func(r role) bool { return r.canonical() == wanted.canonical() })
}

// canonical drops the organization's id, which replies may or may not carry.
func (r role) canonical() role {
	if r.Resource.Type == onOrganization {
		r.Resource.ID = ""
	}
	return r
}
