package cockroach

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// namePeople gives emails to the people whom the lists show only as ids. The
// service answers only "whose email is this?", so each candidate costs a call.
// It stops once everyone has a name, unless the role list may have skipped someone.
func (b *Backend) namePeople(ctx context.Context, dir *directory, candidates []schema.Principal, mayHaveSkipped bool) error {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(email schema.Principal) bool { return len(dir.named[email]) > 0 })
	asked := 0
	for batch := range slices.Chunk(candidates, concurrentLookups) {
		if !mayHaveSkipped && !dir.hasUnnamedPerson() {
			return nil
		}
		ids, err := lookUp(ctx, batch, func(ctx context.Context, email schema.Principal) (string, error) {
			id, err := b.api.personID(ctx, string(email))
			if hasStatus(err, http.StatusBadRequest) {
				return "", nil // it only looked like an email
			}
			return id, err
		})
		if err != nil {
			return err
		}
		for i, id := range ids {
			// Someone with two addresses keeps the first, which may be the one that the tree uses.
			if id != "" && dir.member(id).name == "" {
				dir.enrol(id, "", string(batch[i]))
			}
		}
		if asked += len(batch); asked%(10*serviceRate) == 0 {
			b.progress(fmt.Sprintf("looking up people: %d of %d", asked, len(candidates)))
		}
	}
	return nil
}

// hasUnnamedPerson looks for a holder of roles without a name. That may be a group,
// which without SCIM cannot be told from a person for certain.
func (dir *directory) hasUnnamedPerson() bool {
	for _, m := range dir.members {
		if m.name == "" && (len(m.inherited) > 0 || slices.ContainsFunc(m.roles, func(r role) bool { return r.Name != orgMember })) {
			return true
		}
	}
	return false
}
