package bigquery

import (
	"context"
	"fmt"
	"slices"

	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access/states"
	"github.com/orgtree/orgtree/schema"
)

func (r *reading) readPoliciesInScope(ctx context.Context) error {
	// A folder that turns out to be gone can bring others into scope: those
	// that its contents were moved to.
	for {
		if err := r.setAsideOtherRepositories(); err != nil {
			return err
		}
		objects := slices.DeleteFunc(r.inScope(), func(f *found) bool { return f.policyRead })
		if len(objects) == 0 {
			return nil
		}
		if err := r.readPolicies(ctx, objects); err != nil {
			return err
		}
	}
}

// readPoliciesOnDemand is for unlisted assets, which can be most of a project.
// A plan needs the policies of those whose inherited access it changes: a role
// that someone also holds on the asset itself is neither gained nor lost.
// It also needs those that it brings under a rule.
func (r *reading) readPoliciesOnDemand(ctx context.Context) error {
	if r.desired.Root == nil {
		return nil
	}
	unread := map[address]*found{}
	objects := r.objects()
	managed := r.managed(objects, r.references(objects))
	for _, f := range objects {
		if f.Kind == schema.Asset && !f.Foreign && !f.policyRead && managed[f] {
			unread[f.address()] = f
		}
	}
	if len(unread) == 0 {
		return nil
	}
	if !r.opts.AllGrants {
		unread = r.withChangingAccess(unread)
	}
	assets := slices.DeleteFunc(objects, func(f *found) bool { return unread[f.address()] == nil })
	for _, f := range assets {
		f.GrantsOnDemand = true
	}
	return r.readPolicies(ctx, assets)
}

func (r *reading) withChangingAccess(assets map[address]*found) map[address]*found {
	// Whatever keeps the tree from being compared is the caller's to report.
	d, _ := diff.Compare(r.desired, r.live())
	if d == nil {
		return nil
	}
	changing := map[address]*found{}
	for _, row := range d.Access {
		if a := (address{row.Kind, row.ID}); assets[a] != nil {
			changing[a] = assets[a]
		}
	}
	for _, o := range d.Objects {
		if a := (address{o.Kind, o.Ref().ID}); assets[a] != nil && comesUnderRule(o) {
			changing[a] = assets[a]
		}
	}
	return changing
}

// comesUnderRule reports whether a live object ends up in a folder that has rules, and is not in it now.
func comesUnderRule(o *diff.Object) bool {
	for folder := range states.After.Lineage(o) {
		if folder.Desired != nil && len(folder.Desired.TreeRules) > 0 && !states.Before.Contains(folder, o) {
			return true
		}
	}
	return false
}

func (r *reading) readPolicies(ctx context.Context, objects []*found) error {
	gone := make([]bool, len(objects))
	news := func(done int) string { return fmt.Sprintf("reading policies: %d of %d", done, len(objects)) }
	err := r.each(ctx, len(objects), news, func(ctx context.Context, i int) error {
		err := r.readPolicy(ctx, objects[i])
		if gone[i] = refusedWith(err, codes.NotFound); gone[i] {
			return nil
		}
		return err
	})
	if err != nil {
		return err
	}
	for i, f := range objects {
		if gone[i] {
			r.remove(f)
		}
	}
	return r.settle(ctx)
}

func (r *reading) readPolicy(ctx context.Context, f *found) error {
	policy, err := r.policy(ctx, f.address())
	if err != nil {
		return fmt.Errorf("reading the policy of %s: %w", f, err)
	}
	f.Grants, f.policyRead = grantsIn(policy), true
	if f.Kind == schema.TeamFolder && r.desired.Actor == "" && r.desired.Root != nil {
		r.spareCreator(f)
	}
	return nil
}

// spareCreator is for a tree that names no actor. A team folder's creator may
// be whoever applies the tree, so the grant that came with creating it must
// stay. Where the project gives creators a role other than the usual, that grant
// looks like any other, and stays only while the tree names no other owner.
func (r *reading) spareCreator(team *found) {
	isOwner := func(g schema.Grant) bool { return slices.Contains(ownerRoles, g.Role) }
	hasOtherOwner := slices.ContainsFunc(r.entries.mayMean(team.Node), func(n *schema.Node) bool { return slices.ContainsFunc(n.Grants, isOwner) })
	for i, grant := range team.Grants {
		team.Grants[i].Automatic = grant.Principal == team.Creator && (grant.Role == creatorRole || isOwner(grant) && !hasOtherOwner)
	}
}
