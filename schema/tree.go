package schema

import (
	"iter"
	"math"
	"strings"
	"time"
)

// A Tree is the desired state of one organization or project.
type Tree struct {
	// Rules describe the service that the file's backend key names.
	Rules *Rules
	// Limits are those in force: the service's, overridden by the file's.
	Limits Limits

	// Organization, if set, is the label or id of the only organization
	// that the tree may be compared with.
	Organization      string
	Project, Location string
	// Actor is the principal that applies the tree. It may be empty.
	Actor Principal

	// Root has the kind [Organization], whatever the service calls it.
	Root *Node
	// ManagesRootGrants tells an absent top-level grants key from an empty one.
	ManagesRootGrants bool
	// Teams are the named lists. Grants already hold their members.
	Teams map[string][]Principal
	// Networks are the named lists of ranges. Allowlists already hold their entries.
	Networks map[string]Allowlist
	Ignore   Ignore
	Destroy  []Doomed

	// Files lists the root file, then its includes, as slash-separated paths
	// relative to the root file's folder.
	Files []string
	// KeyPositions locates the top-level keys, by name.
	KeyPositions map[string]Position
	// Warnings are doubts that do not make the tree invalid.
	Warnings Diagnostics

	// Clock tells the time that decides which grants have expired. If it is nil, as [Load]
	// leaves it, that is the machine's time. See also [Tree.At].
	Clock func() time.Time
}

// A Kind is a sort of object.
type Kind string

// The kinds of object that a tree file can describe.
const (
	Organization Kind = "organization"
	TeamFolder   Kind = "team_folder"
	UserFolder   Kind = "user_folder" // its name and id are both "~"
	Folder       Kind = "folder"
	Cluster      Kind = "cluster"
	Asset        Kind = "asset"
)

// IsLeaf reports whether objects of the kind hold no other objects.
func (k Kind) IsLeaf() bool { return k == Cluster || k == Asset }

// Noun is the kind in words, as in "team folder".
func (k Kind) Noun() string { return strings.ReplaceAll(string(k), "_", " ") }

// A Node is one object, desired or live, with all that it holds.
type Node struct {
	Kind Kind
	Name string
	// ID is the service's identifier: always set on a live node, and on a
	// desired one only where the file pins it.
	ID        string
	MovedFrom Path
	Settings  Settings
	// Grants are those made on the node itself, not those that it inherits.
	Grants []Grant
	// UnmanagedGrants is true where the file says "grants: unmanaged". The live
	// grants on the node itself are then left alone.
	UnmanagedGrants bool
	// TreeRules bind the node and all that it holds. They are sorted by name.
	TreeRules []TreeRule
	Children  []*Node
	// Pos is the position of the node's key.
	Pos Position

	// The rest describes live nodes only.

	// Type says in words what sort of asset the node is, as in "saved query".
	Type string
	// Creator is whoever created it, if the service tells.
	Creator Principal
	// Foreign marks what orgtree can see but not manage, such as a Git
	// repository or another person's user folder. No tree can list it, it is
	// never moved, and nothing is put into it.
	Foreign bool
	// GrantsOnDemand marks an unlisted leaf whose grants only some readings
	// fetch. Digests and saved plans leave those grants out, so that they do
	// not depend on how much was read.
	GrantsOnDemand bool
}

// All yields n and every node under it, parents first, each with its path
// from n.
func (n *Node) All() iter.Seq2[Path, *Node] {
	return func(yield func(Path, *Node) bool) { n.walk("", yield) }
}

func (n *Node) walk(path Path, yield func(Path, *Node) bool) bool {
	if !yield(path, n) {
		return false
	}
	for _, child := range n.Children {
		if !child.walk(path.Child(child.Name), yield) {
			return false
		}
	}
	return true
}

// A Principal is a holder of roles in its canonical spelling: a person's bare
// email in lower case, or a prefixed name such as "group:Payments",
// "serviceAccount:orgtree" or "id:UUID".
type Principal string

// ByID returns the principal that names an account by its id.
func ByID(id string) Principal { return Principal("id:" + id) }

// A Grant gives a principal a role on a node and on all that the node holds.
type Grant struct {
	Role      string
	Principal Principal
	// Until is the end of a desired grant. Once it is past, the grant counts as
	// not written, although it stays in the tree.
	Until Until
	// Condition identifies the condition on a live grant. Such a grant
	// counts as access, and is never revoked.
	Condition string
	// Automatic marks a live grant that the service made by itself. It
	// counts as access, and is never revoked.
	Automatic bool
	Pos       Position
}

// Doomed is one line of the destroy list.
type Doomed struct {
	Name, ID string
	Pos      Position
}

// Unlimited is the value of a limit that is switched off.
const Unlimited = math.MaxInt

// Limits bound the shape of a tree and the damage that one plan can do.
type Limits struct {
	Depth    int // levels of folders
	Folders  int // folders in all
	Children int // objects directly in one parent
	Removals int // deletions and revocations in one plan
	// Allowlist, if not zero, raises the service's limit on the entries of one allowlist.
	Allowlist int
}
