package bigquery

import (
	"errors"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// The API has no name for a user folder: every caller gets their own. Run by
// someone else, a tree that manages the actor's would rearrange theirs. Nor
// does the API say who is calling, so these checks go by circumstantial signs.

// creatorRole goes to whoever creates a folder outside a team folder.
const creatorRole = "roles/dataform.admin"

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

// checkUserFolderIsActors refuses a user folder that has none of the actor's
// folders in it, but one that another person made in their own.
func (r *reading) checkUserFolderIsActors() error {
	home := r.index[userFolder]
	if home == nil {
		return nil
	}
	var err error
	for _, n := range home.Children {
		f := r.index[addressOfNode(n)]
		creator := principalOf(f.creator)
		if creator == r.desired.Actor {
			return nil
		}
		// A folder that the tree brought here may keep its creator's grant.
		if holdsCreatorRole(creator, n) && !r.treeGrantsCreatorRole(creator) {
			err = notTheActor(r.desired.Actor, fmt.Sprintf("the caller's seems to be that of %s, who created %s", creator, f))
		}
	}
	return err
}

func (r *reading) treeGrantsCreatorRole(principal schema.Principal) bool {
	listed := listedUserFolder(r.desired)
	return listed != nil && slices.ContainsFunc(listed.Children, func(n *schema.Node) bool { return holdsCreatorRole(principal, n) })
}

func holdsCreatorRole(principal schema.Principal, n *schema.Node) bool {
	return slices.ContainsFunc(n.Grants, func(g schema.Grant) bool { return g.Principal == principal && g.Role == creatorRole })
}

func notTheActor(actor schema.Principal, sign string) error {
	return fmt.Errorf("the top-level folders and assets are the user folder of %s, but %s; run as the actor, or keep to team_folders", actor, sign)
}
