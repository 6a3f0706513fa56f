package bigquery

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/internal/cloud/parallel"
	"github.com/orgtree/orgtree/schema"
)

// The API has no name for a user folder: every caller gets their own. Run by
// someone else, a tree that manages the actor's would rearrange theirs. Its
// listing may also show what others have shared from their own user folders.
// The API says neither who is calling nor whose an object is, so these checks
// go by circumstantial signs.

func listedUserFolder(desired *schema.Tree) *schema.Node {
	if desired.Root == nil {
		return nil
	}
	for _, n := range desired.Root.Children {
		if n.Kind == schema.UserFolder {
			return n
		}
	}
	return nil
}

func (b *Backend) checkCredentialsAreActors(actor schema.Principal) error {
	switch {
	case actor == "":
		return errors.New("a user folder is its owner's alone; name the owner as the actor")
	case b.caller != "" && b.caller != actor:
		return notTheActor(actor, fmt.Sprintf("the credentials are those of %s", b.caller))
	}
	return nil
}

// dropShared takes out of the user folder what is merely shared with the caller.
func (r *reading) dropShared(ctx context.Context, home *found) error {
	var doubtful []*found
	hasActorsFolder := false
	wantsEveryAsset := r.opts.AllGrants || r.desired.Root == nil
	for _, n := range home.Children {
		switch {
		case n.Creator == r.desired.Actor:
			hasActorsFolder = true
		// A plan does nothing to an unlisted asset here, whoever it belongs to.
		case n.Kind == schema.Folder || !n.Foreign && (wantsEveryAsset || len(r.entries.mayMean(n)) > 0):
			doubtful = append(doubtful, r.index[addressOfNode(n)])
		}
	}
	err := parallel.Each(ctx, len(doubtful), concurrency, func(ctx context.Context, i int) error {
		// What the caller owns, it can read the policy of.
		if err := r.readPolicy(ctx, doubtful[i]); !refusedWith(err, codes.PermissionDenied) && !refusedWith(err, codes.NotFound) {
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, f := range doubtful {
		if f.policyRead && !r.seemsShared(f) {
			f.GrantsOnDemand = f.Kind == schema.Asset && r.desired.Root != nil && len(r.entries.mayMean(f.Node)) == 0
			continue
		}
		// Someone else's folder that nothing shares with the actor can only be
		// here because that person is the caller.
		if f.Kind == schema.Folder && f.policyRead && r.caller == "" && !hasActorsFolder && !r.mayBeSharedWithActor(f) {
			return notTheActor(r.desired.Actor, fmt.Sprintf("the caller's seems to be that of %s, who created %s", f.Creator, f))
		}
		r.warnOfSharedNamesake(f)
		if r.desired.Root == nil { // an import has no entries, and must not leave something out in silence
			r.warnings = append(r.warnings, fmt.Sprintf("%s seems to be someone else's, and is left out; if it is the actor's own, list it with id: %s", f, f.ID))
		}
		r.sharedWithCaller.Store(f.address(), true)
		r.remove(f)
	}
	return nil
}

// warnOfSharedNamesake says how to overrule the signs, which can be wrong,
// where they leave an entry at the top of the user folder without its object.
func (r *reading) warnOfSharedNamesake(shared *found) {
	listed := listedUserFolder(r.desired)
	isNamesake := func(n *schema.Node) bool { return n != shared.Node && n.Kind == shared.Kind && n.Name == shared.Name }
	if listed == nil || slices.ContainsFunc(shared.parent.Children, isNamesake) {
		return
	}
	for _, entry := range listed.Children {
		if entry.ID == "" && isNamesake(entry) {
			r.findings = append(r.findings, schema.CodeNotMatched.Warning(entry.Pos,
				"the %s called %q in the caller's listing seems to be someone else's, and is left alone; if this entry means it, add id: %s",
				shared.Kind.Noun(), shared.Name, shared.ID))
		}
	}
}

// seemsShared looks for one of two signs: the grant that came with creating
// the object is someone else's, or the actor has been let in as a guest.
func (r *reading) seemsShared(f *found) bool {
	entries := r.entries.mayMean(f.Node)
	if f.Kind == schema.Asset && holds(f.Node, r.desired.Actor, creatorRole) {
		return false
	}
	rules := Rules()
	return slices.ContainsFunc(f.Grants, func(g schema.Grant) bool {
		role := rules.Role(g.Role)
		switch {
		case g.Principal == r.desired.Actor:
			return !role.Admin && len(entries) == 0
		case slices.ContainsFunc(entries, func(n *schema.Node) bool { return holds(n, g.Principal, g.Role) }):
			return false // what the tree brought here may keep its creator's grant
		case f.Kind == schema.Asset: // the service does not say who created one
			return g.Role == creatorRole && !hidesMembers(g.Principal)
		}
		return g.Principal == f.Creator && (role.Admin || role.Unknown)
	})
}

func (r *reading) mayBeSharedWithActor(f *found) bool {
	return slices.ContainsFunc(f.Grants, func(g schema.Grant) bool { return g.Principal == r.desired.Actor || hidesMembers(g.Principal) })
}

func holds(n *schema.Node, principal schema.Principal, role string) bool {
	return slices.ContainsFunc(n.Grants, func(g schema.Grant) bool { return g.Principal == principal && g.Role == role })
}

func notTheActor(actor schema.Principal, sign string) error {
	return fmt.Errorf("the top-level folders and assets are the user folder of %s, but %s; run as the actor, or keep to team_folders", actor, sign)
}
