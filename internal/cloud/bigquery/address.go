package bigquery

import (
	"errors"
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

var (
	userFolder = address{schema.UserFolder, "~"}
	// otherUserFolder stands for every user folder that was not listed. The API
	// tells that an object is at the top of one, but not whose.
	otherUserFolder = address{schema.UserFolder, "~someone"}
)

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
	case ref.Kind == schema.UserFolder && ref.ID == otherUserFolder.id:
		return address{}, errors.New("nothing can be put into another person's user folder")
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

// parent returns the folder or team folder that the resource says it is in,
// or userFolder if it is at the top of anyone's. The service may spell the
// project as a number, so only the end of the name is read.
func (r resource) parent() (address, error) {
	if r.containingFolder == "" {
		return userFolder, nil
	}
	dir, id := path.Split(r.containingFolder)
	for _, kind := range []schema.Kind{schema.TeamFolder, schema.Folder} {
		if path.Base(dir) == collections[kind] && resourceID.MatchString(id) {
			return address{kind, id}, nil
		}
	}
	return address{}, fmt.Errorf("%w: it puts %s in %q", errGarbled, r.address, r.containingFolder)
}
