package schema

// Live is a complete reading of a service.
type Live struct {
	// Root has the organization's id as its ID and its label as its Name.
	// Siblings and grants may come in any order.
	Root *Node
	// Accounts holds every principal that a live grant names, and every one
	// of the desired tree that the service knows. A grant names its account
	// with [ByID], or by a Name that no other account has.
	Accounts []Account
	// Warnings say where the reading may fall short.
	Warnings []string
	// Findings are whatever else the reader saw that a plan must mention.
	Findings []Finding
}

// An Account is a principal that the service knows.
type Account struct {
	// ID is the same from one reading to the next, whoever reads.
	ID string
	// Name is empty if the service does not tell it.
	Name Principal
	// Group marks a group that its Name does not show to be one, as when the service tells
	// no name. It may be false if Name starts with "group:".
	Group bool
	// Members is the size of a group, or zero if that is unknown.
	Members int
	// Groups are the ids of the groups that the account is in, directly or not.
	Groups []string
}
