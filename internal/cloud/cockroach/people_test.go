package cockroach

import (
	"fmt"
	"slices"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/schema"
)

func TestASecondAddressDoesNotDisplaceTheTrees(t *testing.T) {
	const tree = acting + "folders:\n  Team:\n    grants: {FOLDER_MOVER: [bob@example.com]}\n"
	r := newRig(t, before, sandbox.Options{NoSCIM: true})
	r.alter(func(e *exchange) {
		switch e.request.URL.Query().Get("email") {
		case "alias@example.com":
			e.status, e.reply = 200, fmt.Sprintf(`{"user":{"id":%q}}`, r.sandbox.PrincipalID("bob@example.com"))
		case "odd@example.com":
			e.status, e.reply = 400, `{"message":"invalid email"}`
		}
	})
	opts := capability.ReadOptions{People: []schema.Principal{"alias@example.com", "ann@example.com", "odd@example.com"}}
	live, err := r.ReadWith(t.Context(), load(t, tree), opts)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []schema.Principal{"ann@example.com", "bob@example.com"} {
		if !slices.ContainsFunc(live.Accounts, func(a schema.Account) bool { return a.Name == name && a.ID == r.sandbox.PrincipalID(name) }) {
			t.Errorf("%s is not among %v", name, live.Accounts)
		}
	}
}

func TestTheSearchForPeopleEndsOnceAllAreNamed(t *testing.T) {
	const seed = acting + "folders:\n  Team:\n    grants: {FOLDER_MOVER: [ann@example.com]}\n"
	r := newRig(t, seed, sandbox.Options{NoSCIM: true})
	people := []schema.Principal{"ann@example.com"}
	for i := range 500 {
		people = append(people, schema.Principal(fmt.Sprintf("staff%d@example.com", i)))
	}
	_, err := r.ReadWith(t.Context(), &schema.Tree{Rules: Rules()}, capability.ReadOptions{People: people})
	if calls := len(r.calls("GET", routePerson)); calls != concurrentLookups || err != nil {
		t.Errorf("%d calls, %v", calls, err)
	}
}
