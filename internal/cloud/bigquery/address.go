package bigquery

import (
	"fmt"
	"path"
	"regexp"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// An address identifies an object within the project and location.
type address struct {
	kind schema.Kind
	id   string
}

var userFolder = address{schema.UserFolder, "~"}

var collections = map[schema.Kind]string{
	schema.TeamFolder: "teamFolders",
	schema.Folder:     "folders",
	schema.Asset:      "repositories",
}

// resourceID keeps an id from changing the meaning of the URL that it goes into.
var resourceID = regexp.MustCompile(`^[\w-]+$`)

// String returns the end of the object's resource name.
func (a address) String() string { return collections[a.kind] + "/" + a.id }

func addressOfNode(n *schema.Node) address { return address{n.Kind, n.ID} }

// addressOf checks that a step's reference is to an existing object of one of
// the given kinds.
func addressOf(ref diff.Ref, kinds ...schema.Kind) (address, error) {
	switch {
	case !slices.Contains(kinds, ref.Kind):
		return address{}, fmt.Errorf("BigQuery has no such step for the %s %q", ref.Kind, ref.Path)
	case ref.Kind == schema.UserFolder:
		return userFolder, nil
	case ref.Kind != schema.Organization && !resourceID.MatchString(ref.ID):
		return address{}, fmt.Errorf("%q is not an id that the %s %q could have", ref.ID, ref.Kind, ref.Path)
	}
	return address{ref.Kind, ref.ID}, nil
}

// resourceName is empty for the user folder, and for nothing else.
func (c *client) resourceName(a address) string {
	if a == userFolder {
		return ""
	}
	return c.location + "/" + a.String()
}

// holds reports whether a containingFolder field names a. The service may
// spell the project as a number, so only the end is compared.
func (a address) holds(containingFolder string) bool {
	if a == userFolder {
		return containingFolder == ""
	}
	dir, id := path.Split(containingFolder)
	return id == a.id && path.Base(dir) == collections[a.kind]
}
