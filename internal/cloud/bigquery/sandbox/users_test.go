package sandbox

import (
	"strings"
	"testing"

	"github.com/orgtree/orgtree/schema"
)

const (
	owner     = "roles/dataform.teamFolderOwner"
	newQuery  = `POST L/repositories?repositoryId=q {"displayName":"q","labels":{"single-file-asset-type":"sql"},"setAuthenticatedUserAdmin":true}`
	listsRoot = "GET " + location + ":queryUserRootContents"
)

func withAnn(opts Options, projectRoles ...string) Options {
	opts.Colleagues = []User{{Member: "user:ann@example.com", Token: "ann", ProjectRoles: projectRoles}}
	return opts
}

func TestEachUserHasARoot(t *testing.T) {
	s := start(t, withAnn(Options{}, adminRole), project()...)
	expect(t, s, "ann: POST L/folders/pair:move {}", "OK")
	if nodeAt(s, "~ann@example.com/pair/inner") == nil {
		t.Fatal("the folder is not in the root of the user who moved it")
	}
	hers, ours := expect(t, s, "ann: "+listsRoot, "OK"), expect(t, s, listsRoot, "OK")
	if !strings.Contains(hers, "pair") || strings.Contains(hers, "mine") || strings.Contains(ours, "pair") {
		t.Errorf("her root lists %s, and the actor's %s", hers, ours)
	}
	if parent := field(expect(t, s, "GET L/folders/pair", "OK"), "containingFolder"); parent != "" {
		t.Errorf("fetched by id, it is in %q", parent)
	}
}

func TestARootMayListWhatIsShared(t *testing.T) {
	shared := granting(folder("shared"), schema.Grant{Role: "roles/dataform.codeViewer", Principal: "ann@example.com"})
	for _, lists := range []bool{false, true} {
		s := start(t, withAnn(Options{Unknowns: Unknowns{RootListsShared: lists}}), team("T", shared))
		if got := strings.Contains(expect(t, s, "ann: "+listsRoot, "OK"), "shared"); got != lists {
			t.Errorf("RootListsShared is %v, and the folder is listed: %v", lists, got)
		}
	}
}

func TestEveryWriteIsCheckedAgainstTheCallersGroups(t *testing.T) {
	writes := []string{
		createIn("teamFolders/T", "new"),
		`PATCH L/teamFolders/T?updateMask=displayName {"displayName":"V"}`,
		`PATCH L/folders/a?updateMask=displayName {"displayName":"c"}`,
		`PATCH L/repositories/x?updateMask=displayName {"displayName":"y"}`,
		moveTo("folders/a", "folders/b"),
		moveTo("repositories/x", "folders/b"),
		"DELETE L/folders/a",
		`POST L/teamFolders/T:setIamPolicy {"policy":{}}`,
		`POST L/folders/a:setIamPolicy {"policy":{}}`,
		`POST L/repositories/x:setIamPolicy {"policy":{}}`,
	}
	for holder, want := range map[schema.Principal]string{
		"group:ours@example.com":   "OK",
		"allAuthenticatedUsers":    "OK",
		"group:theirs@example.com": "PERMISSION_DENIED",
		"domain:example.com":       "PERMISSION_DENIED",
	} {
		for _, write := range writes {
			seed := granting(team("T", folder("a"), folder("b"), asset("x")), schema.Grant{Role: owner, Principal: holder})
			expect(t, start(t, Options{ProjectRoles: []string{}, Groups: []string{"group:ours@example.com"}}, seed), write, want)
		}
	}
}

func TestTheCreatorGetsTheProjectsRole(t *testing.T) {
	s := start(t, withAnn(Options{CreatorRole: owner}, "roles/dataform.teamFolderCreator", "roles/dataform.codeCreator"))
	if creator := field(expect(t, s, `ann: POST L/teamFolders {"displayName":"T"}`, "OK"), "creatorIamPrincipal"); creator != "user:ann@example.com" {
		t.Errorf("the creator is %q", creator)
	}
	expect(t, s, "ann: "+newQuery, "OK")
	for _, path := range []schema.Path{"T", "~ann@example.com/q"} {
		if grants := nodeAt(s, path).Grants; len(grants) != 1 || grants[0] != (schema.Grant{Role: owner, Principal: "ann@example.com"}) {
			t.Errorf("%s has the grants %v", path, grants)
		}
	}
}

func TestOnlyColleaguesCreateAndDeleteRepositories(t *testing.T) {
	s := start(t, withAnn(Options{}, adminRole), team("T"))
	expect(t, s, newQuery, "UNIMPLEMENTED")
	expect(t, s, "ann: "+newQuery, "OK")
	expect(t, s, "ann: "+newQuery, "ALREADY_EXISTS")
	expect(t, s, "ann: DELETE L/repositories/q", "OK")
	expect(t, s, "GET L/repositories/q", "NOT_FOUND")
}

func TestAGitRepositoryStaysOutOfFolders(t *testing.T) {
	s := start(t, withAnn(Options{}, adminRole), team("T"))
	expect(t, s, `ann: POST L/repositories?repositoryId=git {"containingFolder":"L/teamFolders/T"}`, "FAILED_PRECONDITION")
	expect(t, s, `ann: POST L/repositories?repositoryId=git {}`, "OK")
	expect(t, s, "ann: "+moveTo("repositories/git", "teamFolders/T"), "FAILED_PRECONDITION")
}

func TestATeamFoldersNameIsTakenInEveryRegion(t *testing.T) {
	s := start(t, Options{OtherRegions: map[string][]string{"europe-west1": {"Legal"}}})
	expect(t, s, `POST L/teamFolders {"displayName":"Legal"}`, "ALREADY_EXISTS")
	expect(t, s, "GET projects/acme/locations/us/teamFolders:search", "PERMISSION_DENIED")
	if reply := expect(t, s, "GET projects/acme/locations/europe-west1/teamFolders:search", "OK"); !strings.Contains(reply, "Legal") {
		t.Errorf("the other region holds %s", reply)
	}
}
