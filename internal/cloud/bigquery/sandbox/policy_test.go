package sandbox

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/schema"
)

const viewer = "roles/dataform.codeViewer"

func TestPolicyRules(t *testing.T) {
	const (
		invalid     = "INVALID_ARGUMENT"
		ann         = `"members":["user:ann@example.com"]`
		conditional = `"bindings":[{"role":"` + viewer + `",` + ann + `,"condition":{"expression":"true"}}]`
		teamRole    = `"bindings":[{"role":"roles/dataform.teamFolderViewer",` + ann + `}]`
	)
	groups := strings.Repeat(`"group:g@example.com",`, 250)
	for name, test := range map[string]struct {
		policy   string
		unknowns Unknowns
		want     string
	}{
		"a stale etag":             {policy: `"etag":"AAAA"`, want: "ABORTED"},
		"no etag":                  {policy: ``, want: "OK"},
		"version 2":                {policy: `"version":2`, want: invalid},
		"an empty binding":         {policy: `"bindings":[{"role":"` + viewer + `"}]`, want: invalid},
		"a bare email":             {policy: `"bindings":[{"role":"` + viewer + `","members":["ann@example.com"]}]`, want: invalid},
		"251 groups":               {policy: `"bindings":[{"role":"` + viewer + `","members":[` + groups + `"group:h@example.com"]}]`, want: invalid},
		"a project's role":         {policy: `"bindings":[{"role":"roles/dataform.codeCreator",` + ann + `}]`, want: invalid},
		"a team role":              {policy: teamRole, want: "OK"},
		"a confined team role":     {teamRole, Unknowns{ConfinesTeamRoles: true}, invalid},
		"a new condition":          {policy: `"version":3,` + conditional, want: invalid},
		"an accepted condition":    {`"version":3,` + conditional, Unknowns{AcceptsConditions: true}, "OK"},
		"a condition in version 1": {`"version":1,` + conditional, Unknowns{AcceptsConditions: true}, invalid},
		"losing the last admin":    {``, Unknowns{KeepsLastAdmin: true}, "FAILED_PRECONDITION"},
	} {
		t.Run(name, func(t *testing.T) {
			owned := granting(folder("a"), schema.Grant{Role: adminRole, Principal: "bob@example.com"})
			s := start(t, Options{Unknowns: test.unknowns}, team("T", owned))
			expect(t, s, `POST L/folders/a:setIamPolicy {"policy":{`+test.policy+`}}`, test.want)
		})
	}
}

func TestAnEtagServesOnce(t *testing.T) {
	s := start(t, Options{}, team("T"))
	etag := field(expect(t, s, "GET L/teamFolders/T:getIamPolicy", "OK"), "etag")
	set := fmt.Sprintf(`POST L/teamFolders/T:setIamPolicy {"policy":{"etag":%q}}`, etag)
	expect(t, s, set, "OK")
	expect(t, s, set, "ABORTED")
}

func TestOnlyVersion3ShowsConditions(t *testing.T) {
	s := start(t, Options{}, granting(team("T"), schema.Grant{Role: viewer, Principal: "ann@example.com", Condition: "weekdays"}))
	if reply := expect(t, s, "GET L/teamFolders/T:getIamPolicy", "OK"); strings.Contains(reply, "weekdays") || !strings.Contains(reply, "_withcond_") {
		t.Errorf("version 1: %s", reply)
	}
	if reply := expect(t, s, "GET L/teamFolders/T:getIamPolicy?options.requestedPolicyVersion=3", "OK"); !strings.Contains(reply, "weekdays") {
		t.Errorf("version 3: %s", reply)
	}
}

func TestCreatorsAdministerWhatIsOutsideTeamFolders(t *testing.T) {
	s := start(t, Options{}, team("T"))
	expect(t, s, `POST L/teamFolders {"displayName":"U"}`, "OK")
	expect(t, s, `POST L/folders {"displayName":"mine"}`, "OK")
	expect(t, s, createIn("teamFolders/T", "ours"), "OK")
	admin := []schema.Grant{{Role: adminRole, Principal: actor}}
	for path, want := range map[schema.Path][]schema.Grant{"U": admin, "~/mine": admin, "T/ours": nil} {
		if diff := cmp.Diff(want, nodeAt(s, path).Grants); diff != "" {
			t.Errorf("%s: %s", path, diff)
		}
	}
}

func TestPermissionsAreInherited(t *testing.T) {
	const denied = "PERMISSION_DENIED"
	s := start(t, Options{ProjectRoles: []string{}},
		granting(team("Owned", folder("a"), folder("b")), schema.Grant{Role: "roles/dataform.teamFolderOwner", Principal: actor}),
		granting(team("Seen", folder("c")), schema.Grant{Role: "roles/dataform.teamFolderViewer", Principal: actor}),
		team("Hidden"),
	)
	for request, want := range map[string]string{
		"DELETE L/folders/b":                     "OK",
		"DELETE L/folders/c":                     denied,
		"GET L/folders/c:getIamPolicy":           "OK",
		moveTo("folders/a", "folders/c"):         denied,
		`POST L/teamFolders {"displayName":"V"}`: denied,
		"GET L/teamFolders/Hidden:queryContents": denied,
		"GET L/folders/gone":                     denied,
	} {
		expect(t, s, request, want)
	}
	if reply := expect(t, s, "GET L/teamFolders:search", "OK"); strings.Contains(reply, "Hidden") || !strings.Contains(reply, "Seen") {
		t.Errorf("search gave %s", reply)
	}
	reply := expect(t, s, `POST L/folders/c:testIamPermissions {"permissions":["dataform.folders.get","dataform.folders.move"]}`, "OK")
	if want := `{"permissions":["dataform.folders.get"]}` + "\n"; reply != want {
		t.Errorf("held %s, want %s", reply, want)
	}
}
