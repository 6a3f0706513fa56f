package sandbox

import (
	"time"

	"github.com/orgtree/orgtree/schema"
)

// Options adjust a sandbox. The zero value is a quick service without quotas
// whose caller administers the project.
type Options struct {
	// Token, if set, is the only access token accepted.
	Token string
	// ProjectRoles are the caller's roles on the project. Nil means
	// roles/dataform.admin; an empty list leaves only grants on objects.
	ProjectRoles []string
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

	SearchNeedsGrant bool          // a role on the project does not reveal team folders
	ListingLag       time.Duration // before a new folder appears in listings
}
