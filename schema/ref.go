package schema

// A Ref names an object by its kind, id and path. It is a plain struct, not a
// type of its own, so that a diff.Ref can be used as one.
type Ref = struct {
	Kind Kind   `json:"kind"`
	ID   string `json:"id"`
	Path Path   `json:"path"`
}

// A Right is a role in someone's hands. A diff.Right can be used as one.
type Right = struct {
	Principal Principal `json:"principal"`
	Role      string    `json:"role"`
	Condition string    `json:"condition,omitzero"`
}
