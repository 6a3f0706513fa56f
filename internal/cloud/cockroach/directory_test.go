package cockroach

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/schema"
)

func (r *rig) account(live *schema.Live, principal schema.Principal) schema.Account {
	r.t.Helper()
	i := slices.IndexFunc(live.Accounts, func(a schema.Account) bool { return a.ID == r.sandbox.PrincipalID(principal) })
	if i < 0 {
		r.t.Fatalf("no account for %s", principal)
	}
	return live.Accounts[i]
}

func TestSkippedPrincipalsAreReadDirectly(t *testing.T) {
	tree := largeOrganization(250)
	r := newRig(t, tree, sandbox.Options{SkipRoles: true})
	live, err := r.Read(t.Context(), &schema.Tree{})
	if err != nil {
		t.Fatal(err)
	}
	r.wantTrueState(live)
	if direct := len(r.calls("GET", routeRoles+"/")); direct == 0 || direct > 66 || len(live.Warnings) > 0 {
		t.Errorf("%d direct reads, warnings %q; want only the skipped, and no warning", direct, live.Warnings)
	}
}

func TestWithoutSCIMASkippingListGivesAWarning(t *testing.T) {
	tree := largeOrganization(20)
	r := newRig(t, tree, sandbox.Options{SkipRoles: true, NoSCIM: true, MaxPageSize: 9})
	live := r.read(tree)
	r.wantTrueState(live)
	if len(live.Warnings) != 1 || !strings.Contains(live.Warnings[0], "may be incomplete") {
		t.Errorf("warnings: %q", live.Warnings)
	}
}

func TestWithoutSCIMOnlyNamedPeopleHaveNames(t *testing.T) {
	r := newRig(t, before, sandbox.Options{NoSCIM: true})
	live := r.read(acting + "folders: {}\nignore: {principals: [bob@example.com]}")
	if ann, bob := r.account(live, "ann@example.com"), r.account(live, "bob@example.com"); ann.Name != "" || bob.Name != "bob@example.com" {
		t.Errorf("ann = %+v, bob = %+v", ann, bob)
	}
	if len(live.Warnings) > 0 {
		t.Errorf("one page of roles is complete, but: %q", live.Warnings)
	}
}

func TestAPersonThatSCIMLacksIsLookedUp(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	r.alter(func(e *exchange) {
		if e.is("GET", routePeople) {
			e.reply = `{"totalResults":0}`
		}
	})
	r.wantTrueState(r.read(before))
}

func TestTwoAddressesOfOnePersonAreAnError(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	r.alter(func(e *exchange) {
		if e.is("GET", routePerson) {
			e.status, e.reply = http.StatusOK, `{"user":{"id":"`+r.sandbox.PrincipalID("ann@example.com")+`"}}`
		}
	})
	_, err := r.Read(t.Context(), load(t, before+"ignore: {principals: [a.n@example.com]}"))
	wantError(t, err, "a.n@example.com and ann@example.com are the same person")
}

func TestUnknownPrincipalsAreReportedWhereTheyStand(t *testing.T) {
	for _, principal := range []string{"cy+x&y@example.com", "serviceAccount:gone", "group:Nobody", "id:00000000-0000-4000-8000-000000000000"} {
		r := newRig(t, before, sandbox.Options{})
		tree := acting + "folders: {}\ngrants:\n  ORG_ADMIN: " + principal
		_, err := diff.Compare(load(t, tree), r.read(tree))
		wantError(t, err, "tree.yaml:6:", principal+" is not in the organization")
	}
}

func TestADeletedServiceAccountIsNotTakenForLive(t *testing.T) {
	const id = "00000000-0000-4000-8000-000000000000"
	r := newRig(t, before, sandbox.Options{})
	r.alter(func(e *exchange) {
		if e.is("GET", routeRoles+"/"+id) {
			e.status, e.reply = http.StatusOK, `{"roles":[]}`
		}
	})
	live := r.read(acting + "folders: {}\ngrants: {ORG_ADMIN: id:" + id + "}")
	if slices.ContainsFunc(live.Accounts, func(a schema.Account) bool { return a.ID == id }) {
		t.Error("it has an account")
	}
}

func TestAListThatIsForbiddenMattersOnlyIfTheTreeNeedsIt(t *testing.T) {
	r := newRig(t, acting+"folders: {}\ngrants: {FOLDER_ADMIN: serviceAccount:orgtree}", sandbox.Options{})
	r.read(header + "folders: {}")
	for tree, want := range map[string]string{
		acting + "folders: {}":                                            "tree.yaml:3:1: cannot look up serviceAccount:orgtree, because the key may not list service accounts",
		header + "folders: {}\ngrants: {ORG_ADMIN: group:Ops}":            "cannot look up group:Ops, because listing groups takes SCIM",
		header + "folders: {}\nignore: {principals: [serviceAccount:tf]}": "cannot look up serviceAccount:tf",
	} {
		_, err := r.Read(t.Context(), load(t, tree))
		wantError(t, err, want)
	}
}

const nestedGroups = acting + `
teams:
  Platform: [serviceAccount:orgtree, ann@example.com]
  Admins: [group:Platform, ann@example.com, bob@example.com]
grants:
  CLUSTER_ADMIN: group:Admins
  FOLDER_ADMIN: group:Admins
folders: {}
`

func TestGroupsAreFollowedAndTheirRolesAreNotGrants(t *testing.T) {
	seed := strings.Replace(nestedGroups, "grants:", "grants:\n  ORG_ADMIN: group:Admins", 1)
	r := newRig(t, seed, sandbox.Options{})
	live := r.read(seed)
	r.wantTrueState(live)
	admins, platform := r.account(live, "group:Admins"), r.account(live, "group:Platform")
	if admins.Members != 3 || platform.Members != 2 {
		t.Errorf("sizes %d and %d, want 3 and 2", admins.Members, platform.Members)
	}
	if got, want := r.account(live, "serviceAccount:orgtree").Groups, slices.Sorted(slices.Values([]string{admins.ID, platform.ID})); !slices.Equal(got, want) {
		t.Errorf("the actor's groups = %v, want %v", got, want)
	}
}

func TestTheActorsGroupIsRecognisedWithoutSCIM(t *testing.T) {
	r := newRig(t, nestedGroups, sandbox.Options{NoSCIM: true})
	live := r.read(acting + "folders: {}")
	if got, want := r.account(live, "serviceAccount:orgtree").Groups, r.sandbox.PrincipalID("group:Admins"); !slices.Equal(got, []string{want}) {
		t.Errorf("groups = %v, want %v", got, want)
	}
}

func TestGroupsWithoutRowsInTheRoleListAreReadDirectly(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	row := regexp.MustCompile(`\{"user_id":"` + r.sandbox.PrincipalID("group:Engineers") + `","roles":\[.*?\]\}`)
	r.alter(func(e *exchange) { e.reply = row.ReplaceAllString(e.reply, `{"user_id":"other","roles":[]}`) })
	r.wantTrueState(r.read(acting + "folders: {}"))
	if direct := len(r.calls("GET", routeRoles+"/")); direct != 1 {
		t.Errorf("%d direct reads, want 1", direct)
	}
}

func TestNamesakesAreToldApartByID(t *testing.T) {
	r := newRig(t, before, sandbox.Options{})
	r.alter(func(e *exchange) { e.reply = strings.ReplaceAll(e.reply, `"name":"ci"`, `"name":"orgtree"`) })
	_, err := diff.Compare(load(t, acting+"folders: {}"), r.read(acting+"folders: {}"))
	wantError(t, err, "2 accounts are called serviceAccount:orgtree")
	if strings.Contains(err.Error(), "disagree") {
		t.Errorf("a grant uses the shared name: %v", err)
	}
}
