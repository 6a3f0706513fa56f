package diff_test

import (
	"testing"

	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/schema"
)

func TestTheLastAdminIsAPerson(t *testing.T) {
	const (
		live    = "folders: {}\ngrants: {ORG_ADMIN: [ann@example.com, group:Admins, serviceAccount:deploy]}"
		blocked = "\nblocked last-admin 2:1 ORG_ADMIN"
	)
	join := func(member schema.Principal) func(*testing.T, *schema.Live) {
		return func(_ *testing.T, live *schema.Live) {
			for i, account := range live.Accounts {
				switch account.Name {
				case member:
					live.Accounts[i].Groups = []string{"#group:Admins"}
				case "group:Admins":
					live.Accounts[i].Members = 1
				}
			}
		}
	}
	const keepsGroup = "folders: {}\ngrants: {ORG_ADMIN: [group:Admins, serviceAccount:deploy]}"
	tell(t, []story{{
		name:    "a person in a group counts",
		live:    live,
		adjust:  join("bob@example.com"),
		desired: keepsGroup,
		want:    "revoke ORG_ADMIN ann@example.com",
	}, {
		name:    "an empty group and a service account do not",
		live:    live,
		desired: keepsGroup,
		want:    "revoke ORG_ADMIN ann@example.com" + blocked,
	}, {
		name:    "nor does a group of the actor alone",
		live:    live,
		adjust:  join(treetest.Actor),
		desired: keepsGroup,
		want:    "revoke ORG_ADMIN ann@example.com" + blocked,
	}, {
		name:    "nor an actor who is a person",
		live:    "folders: {}\ngrants: {ORG_ADMIN: [ann@example.com, bob@example.com]}",
		desired: "folders: {}\ngrants: {}\nactor: bob@example.com",
		want:    "revoke ORG_ADMIN ann@example.com" + blocked,
	}, {
		name:    "where no person has the role, service accounts may lose it",
		live:    "folders: {}\ngrants: {ORG_ADMIN: [serviceAccount:deploy, serviceAccount:old]}",
		desired: "folders: {}\ngrants: {ORG_ADMIN: serviceAccount:deploy}",
		want:    "revoke ORG_ADMIN serviceAccount:old",
	}})
}
