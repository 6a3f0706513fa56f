package sandbox

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

// The collections.
const (
	teamFolders  = "teamFolders"
	folders      = "folders"
	repositories = "repositories"
)

// An object is a resource, or a root, which has no collection: that of the
// team folders, or a user's.
type object struct {
	collection, id string
	name           string
	labels         map[string]string
	creator        string // an IAM member
	listedFrom     time.Time
	isUserRoot     bool

	parent   *object
	children []*object // in listing order

	bindings []binding // replaced, never edited: replies share them
	revision int       // of the policy
}

func (o *object) key() string { return o.collection + "/" + o.id }

func (o *object) path() string {
	if o.parent == nil {
		return o.name
	}
	return o.parent.path() + "/" + o.name
}

// lineage yields o and its ancestors, short of the root.
func (o *object) lineage() iter.Seq[*object] {
	return func(yield func(*object) bool) {
		for at := o; at.parent != nil; at = at.parent {
			if !yield(at) {
				return
			}
		}
	}
}

// teamFolder returns the team folder that o is or is in, or nil.
func (o *object) teamFolder() *object {
	for at := range o.lineage() {
		if at.collection == teamFolders {
			return at
		}
	}
	return nil
}

// size counts all that o holds.
func (o *object) size() int {
	n := len(o.children)
	for _, child := range o.children {
		n += child.size()
	}
	return n
}

// listingOrder has folders before repositories.
func listingOrder(a, b *object) int {
	return cmp.Or(cmp.Compare(a.collection, b.collection), cmp.Compare(a.name, b.name), cmp.Compare(a.id, b.id))
}

func (o *object) detach() {
	o.parent.children = slices.DeleteFunc(o.parent.children, func(child *object) bool { return child == o })
}

func (o *object) attach(parent *object) {
	o.parent = parent
	i, _ := slices.BinarySearchFunc(parent.children, o, listingOrder)
	parent.children = slices.Insert(parent.children, i, o)
}

// add puts a new object in parent. Unless it has an id, it gets one that
// follows from its kind and path and that nothing has had before.
func (s *Server) add(o, parent *object) {
	o.parent = parent
	for id := o.collection + o.path(); o.id == ""; {
		if id = uuid.NewSHA1(uuid.NameSpaceURL, []byte(id)).String(); !s.usedIDs[id] {
			o.id = id
		}
	}
	o.attach(parent)
	s.usedIDs[o.id] = true
	s.objects[o.key()] = o
	if o.collection != repositories {
		s.folderCount++
	}
}

// container finds the folder that a request names; empty means the caller's root.
func (s *Server) container(caller *user, name string) (*object, *status) {
	if name == "" {
		return caller.root, nil
	}
	key, ok := strings.CutPrefix(name, s.location+"/")
	if !ok || !strings.HasPrefix(key, folders+"/") && !strings.HasPrefix(key, teamFolders+"/") {
		return nil, invalidArgument.because("%q is not a folder or team folder of %s.", name, s.location)
	}
	if o := s.objects[key]; o != nil {
		return o, nil
	}
	return nil, caller.missing(key)
}

func (s *Server) fullName(o *object) string {
	if o == nil || o.collection == "" {
		return ""
	}
	return s.location + "/" + o.key()
}

func (s *Server) describe(o *object) *resource {
	r := &resource{
		Name:             s.fullName(o),
		DisplayName:      o.name,
		ContainingFolder: s.fullName(o.parent),
		TeamFolderName:   s.fullName(o.parent.teamFolder()),
		Labels:           o.labels,
	}
	if o.collection != repositories {
		// The service calls a creator a user even if it is a service account.
		r.Creator = "user:" + emailOf(o.creator)
	}
	return r
}
