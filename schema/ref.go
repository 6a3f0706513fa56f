package schema

// A Ref names an object by its kind, id and path. It is an alias of an unnamed struct,
// so that it and diff.Ref can be assigned to each other.
type Ref = struct {
	Kind Kind   `json:"kind"`
	ID   string `json:"id"`
	Path Path   `json:"path"`
}

// A Right is a role in someone's hands. Like [Ref], it and diff.Right can be assigned
// to each other.
type Right = struct {
	Principal Principal `json:"principal"`
	Role      string    `json:"role"`
	Condition string    `json:"condition,omitzero"`
}
