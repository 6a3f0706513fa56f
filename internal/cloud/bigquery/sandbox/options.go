package sandbox

import (
	"time"

	"github.com/orgtree/orgtree/schema"
)

// Options adjust a sandbox. The zero value is a quick service without quotas
// whose only user, the seed's actor, administers the project.
type Options struct {
	// Token, if set, is the actor's only access token. Otherwise any token
	// that is not a colleague's will do.
	Token string
	// ProjectRoles are the actor's roles on the project. Nil means
	// roles/dataform.admin; an empty list leaves only grants on objects.
	ProjectRoles []string
	// Groups are the IAM members, such as "group:finance@example.com", that
	// include the actor.
	Groups []string
	// Colleagues are the other users. Unlike the actor, they may also create
	// and delete repositories.
	Colleagues []User
	// CreatorRole is what the project gives to whoever creates something
	// outside a team folder. Empty means roles/dataform.admin.
	CreatorRole string
	// OtherRegions holds the names of the project's team folders elsewhere, by region.
	OtherRegions map[string][]string
	// UnavailableMoves is how many of the first moves end with UNAVAILABLE.
	UnavailableMoves int
	// Quotas turns on the limits on calls and on moves per minute.
	Quotas bool
	// MoveTime is the least time that a move takes. It ends at the first read
	// after that, so its object and destination are busy for a moment even at zero.
	MoveTime time.Duration
	// MoveSize is the most objects that a moved folder may hold. Zero means 100.
	MoveSize int
	// PageSize caps every page. Zero means 50.
	PageSize int
	// Aliases maps an IAM member to the spelling that a policy stores for it.
	Aliases map[string]string
	// AfterWrite is called, in order, after each change of state. It must not
	// call the server.
	AfterWrite func(state *schema.Node)

	Unknowns
}

// Unknowns are the points on which Google's documentation is silent. The zero
// value is the likeliest reading of each.
type Unknowns struct {
	TeamFolderIsNoLevel bool // toward the depth limit
	AssetIsLevel        bool
	SizeCountsItself    bool // a moved folder is one of its 100 resources
	SizeIsShallow       bool // only what is directly inside counts
	NamesIgnoreCase     bool

	RefusesInOperation bool // a bad move is accepted, and its operation fails
	BusyIsAborted      bool // 409 ABORTED in place of 400 FAILED_PRECONDITION
	RefusesTeamToUser  bool // nothing moves from a team folder to the user folder
	PollNeedsProject   bool // only a role on the project can read operations

	AcceptsConditions bool // new conditional bindings, that is
	ConfinesTeamRoles bool // to team folders
	KeepsLastAdmin    bool // a policy cannot lose its last roles/dataform.admin

	RootListsShared  bool          // a user's root also lists what is shared with the user
	SearchNeedsGrant bool          // a role on the project does not reveal team folders
	ListingLag       time.Duration // before a new folder appears in listings
}
