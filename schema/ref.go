package schema

// A Ref names an object: by its id, or by its path if it does not exist yet.
// In a plan, the path is where the object ends up, or where it was if it is deleted.
type Ref struct {
	Kind Kind   `json:"kind"`
	ID   string `json:"id"`
	Path Path   `json:"path"`
}

// Describe names the object in a sentence, as in "folder Payments/Europe".
func (r Ref) Describe() string {
	if r.Kind == Organization {
		return "the organization"
	}
	return r.Kind.Noun() + " " + string(r.Path)
}

// A Right is a role in someone's hands.
type Right struct {
	Principal Principal `json:"principal"`
	Role      string    `json:"role"`
	Condition string    `json:"condition,omitzero"`
}
