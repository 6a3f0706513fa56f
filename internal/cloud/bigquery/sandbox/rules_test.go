package sandbox

import (
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/orgtree/orgtree/schema"
)

func project() []*schema.Node {
	return []*schema.Node{
		team("T",
			folder("a", folder("b", folder("c", folder("d"))), asset("x")),
			folder("empty"),
			folder("pair", folder("inner")),
			folder("full", assets("f", 100)...),
			folder("over", folder("part", assets("o", 100)...)),
		),
		team("U", &schema.Node{Kind: schema.Asset, ID: "twin", Name: "empty"}),
		node(schema.UserFolder, "~", folder("mine"), asset("note")),
	}
}

func TestRules(t *testing.T) {
	const precondition = "FAILED_PRECONDITION"
	for name, test := range map[string]struct {
		request  string
		unknowns Unknowns
		want     string
	}{
		"a fifth level":                  {request: createIn("folders/c", "new"), want: "OK"},
		"a sixth level":                  {request: createIn("folders/d", "new"), want: precondition},
		"a sixth level by a move":        {request: moveTo("folders/pair", "folders/c"), want: precondition},
		"five levels below the team":     {createIn("folders/d", "new"), Unknowns{TeamFolderIsNoLevel: true}, "OK"},
		"an asset on the fifth level":    {request: moveTo("repositories/x", "folders/d"), want: "OK"},
		"an asset as a sixth level":      {moveTo("repositories/x", "folders/d"), Unknowns{AssetIsLevel: true}, precondition},
		"a folder named as an asset":     {request: createIn("folders/a", "x"), want: "ALREADY_EXISTS"},
		"a name in another case":         {request: createIn("folders/a", "X"), want: "OK"},
		"a name whose case is ignored":   {createIn("folders/a", "X"), Unknowns{NamesIgnoreCase: true}, "ALREADY_EXISTS"},
		"a move onto a name":             {request: moveTo("folders/empty", "teamFolders/U"), want: "ALREADY_EXISTS"},
		"a rename onto a name":           {request: `PATCH L/repositories/x?updateMask=displayName {"displayName":"b"}`, want: "ALREADY_EXISTS"},
		"a second team folder T":         {request: `POST L/teamFolders {"displayName":"T"}`, want: "ALREADY_EXISTS"},
		"a user folder's folder twice":   {request: `POST L/folders {"displayName":"mine"}`, want: "ALREADY_EXISTS"},
		"a user folder's asset name":     {request: `POST L/folders {"displayName":"note"}`, want: "OK"},
		"no name":                        {request: createIn("folders/a", ""), want: "INVALID_ARGUMENT"},
		"moving 100":                     {request: moveTo("folders/full", "teamFolders/U"), want: "OK"},
		"moving 100 and itself":          {moveTo("folders/full", "teamFolders/U"), Unknowns{SizeCountsItself: true}, precondition},
		"moving 101":                     {request: moveTo("folders/over", "teamFolders/U"), want: precondition},
		"moving 101 counted shallowly":   {moveTo("folders/over", "teamFolders/U"), Unknowns{SizeIsShallow: true}, "OK"},
		"a move into itself":             {request: moveTo("folders/pair", "folders/inner"), want: precondition},
		"a move into an asset":           {request: moveTo("folders/empty", "repositories/x"), want: "INVALID_ARGUMENT"},
		"a move into nothing":            {request: moveTo("folders/empty", "folders/gone"), want: "NOT_FOUND"},
		"a move out of the team, banned": {"POST L/folders/empty:move {}", Unknowns{RefusesTeamToUser: true}, precondition},
		"moving a team folder":           {request: moveTo("teamFolders/U", "teamFolders/T"), want: "UNIMPLEMENTED"},
		"deleting an empty folder":       {request: "DELETE L/folders/empty", want: "OK"},
		"deleting a full one":            {request: "DELETE L/teamFolders/U", want: precondition},
		"deleting a tree":                {request: "POST L/folders/a:deleteTree {}", want: "UNIMPLEMENTED"},
		"deleting an asset":              {request: "DELETE L/repositories/x", want: "UNIMPLEMENTED"},
		"an unknown field":               {request: `POST L/teamFolders {"title":"V"}`, want: "INVALID_ARGUMENT"},
		"another location":               {request: "GET " + location + "x/teamFolders:search", want: "PERMISSION_DENIED"},
		"a forged page token":            {request: "GET L/folders/a:queryFolderContents?pageToken=MQ==", want: "INVALID_ARGUMENT"},
	} {
		t.Run(name, func(t *testing.T) {
			s := start(t, Options{Unknowns: test.unknowns}, project()...)
			before := s.State()
			expect(t, s, test.request, test.want)
			changed, refused := !reflect.DeepEqual(before, s.State()), len(s.Refusals()) > 0
			if ok := test.want == "OK"; changed != ok || refused == ok {
				t.Errorf("changed: %v, refusals: %q", changed, s.Refusals())
			}
		})
	}
}

func TestAMoveMakesItsEndsBusy(t *testing.T) {
	for _, request := range []string{
		moveTo("folders/pair", "teamFolders/U"),
		moveTo("folders/empty", "folders/a"),
		moveTo("repositories/x", "folders/empty"),
		moveTo("repositories/x", "folders/pair"),
		moveTo("folders/inner", "teamFolders/U"),
		"DELETE L/folders/empty",
	} {
		for want, unknowns := range map[string]Unknowns{"FAILED_PRECONDITION": {}, "ABORTED": {BusyIsAborted: true}} {
			s := start(t, Options{Unknowns: unknowns}, project()...)
			expect(t, s, moveTo("folders/pair", "folders/empty"), "OK")
			if reply := expect(t, s, request, want); !strings.Contains(reply, "busy") {
				t.Errorf("%s: refused for another reason: %s", request, reply)
			}
			expect(t, s, moveTo("repositories/f0", "folders/b"), "OK")
		}
	}
}

func TestAMoveIsAnOperation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		writes := 0
		s := start(t, Options{MoveTime: time.Minute, AfterWrite: func(*schema.Node) { writes++ }}, project()...)
		poll := "GET " + field(expect(t, s, "POST L/folders/pair:move {}", "OK"), "name")
		if state := field(expect(t, s, poll, "OK"), "metadata", "state"); state != "IN_PROGRESS" || writes != 0 {
			t.Errorf("at once: state %s after %d writes", state, writes)
		}
		time.Sleep(time.Minute)
		if state := field(expect(t, s, poll, "OK"), "metadata", "state"); state != "SUCCESS" || writes != 1 {
			t.Errorf("later: state %s after %d writes", state, writes)
		}
		if nodeAt(s, "~/pair/inner") == nil {
			t.Error("an empty destination did not mean the user folder")
		}
	})
}

func TestAMoveCanFailInItsOperation(t *testing.T) {
	failure := func(s *Server, reply string) string {
		return field(expect(t, s, "GET "+field(reply, "name"), "OK"), "error", "message")
	}
	s := start(t, Options{Unknowns: Unknowns{RefusesInOperation: true}}, project()...)
	if got := failure(s, expect(t, s, moveTo("folders/over", "teamFolders/U"), "OK")); !strings.Contains(got, "more than 100") {
		t.Errorf("a move that is too large ended with %q", got)
	}
	reply := expect(t, s, moveTo("folders/pair", "teamFolders/U"), "OK")
	expect(t, s, createIn("teamFolders/U", "pair"), "OK")
	if got := failure(s, reply); !strings.Contains(got, "in use") || len(s.Refusals()) != 2 {
		t.Errorf("a move whose name was taken meanwhile ended with %q; refusals: %q", got, s.Refusals())
	}
}

func TestMoveQuota(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := start(t, Options{Quotas: true}, project()...)
		for range 6 {
			expect(t, s, moveTo("folders/empty", "folders/a"), "OK")
			s.State()
			time.Sleep(9 * time.Second)
		}
		expect(t, s, moveTo("folders/empty", "folders/a"), "RESOURCE_EXHAUSTED")
		expect(t, s, moveTo("repositories/f0", "folders/b"), "OK")
		time.Sleep(6 * time.Second)
		expect(t, s, moveTo("folders/pair", "teamFolders/U"), "OK")
	})
}

func TestLimitsComeFromTheSeed(t *testing.T) {
	seed := seedOf(team("T", folder("a", folder("b", folder("c"))), folder("d")))
	seed.Limits = schema.Limits{Depth: 2, Folders: 6, Children: 2}
	s, err := New(seed, Options{})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, s, createIn("folders/d", "deep"), "FAILED_PRECONDITION")
	expect(t, s, createIn("teamFolders/T", "third"), "FAILED_PRECONDITION")
	expect(t, s, moveTo("folders/b", "folders/d"), "OK") // too deep, but no deeper
	expect(t, s, `POST L/teamFolders {"displayName":"U"}`, "OK")
	expect(t, s, `POST L/teamFolders {"displayName":"V"}`, "FAILED_PRECONDITION")
}

func TestIDsFollowFromPathsAndAreNeverReused(t *testing.T) {
	unpinned := func() *Server { return start(t, Options{}, &schema.Node{Kind: schema.TeamFolder, Name: "T"}) }
	s := unpinned()
	id := nodeAt(s, "T").ID
	if again := nodeAt(unpinned(), "T").ID; id == "" || again != id {
		t.Errorf("the same seed gave the ids %q and %q", id, again)
	}
	expect(t, s, "DELETE L/teamFolders/"+id, "OK")
	expect(t, s, `POST L/teamFolders {"displayName":"T"}`, "OK")
	if nodeAt(s, "T").ID == id {
		t.Error("a new folder has a deleted one's id")
	}
}

func TestImpossibleSeeds(t *testing.T) {
	for name, seed := range map[string]*schema.Tree{
		"no project":           {},
		"a nested team folder": seedOf(team("T", team("U"))),
		"a cluster":            seedOf(team("T", node(schema.Cluster, "db"))),
		"one id twice":         seedOf(team("T", folder("a")), team("U", folder("a"))),
	} {
		if _, err := New(seed, Options{}); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestAPatchWithoutAMaskWipesLabels(t *testing.T) {
	s := start(t, Options{}, project()...)
	for _, test := range []struct{ query, want string }{{"?updateMask=displayName", "notebook"}, {"", ""}} {
		reply := expect(t, s, "PATCH L/repositories/x"+test.query+` {"displayName":"y"}`, "OK")
		if got := field(reply, "labels", "single-file-asset-type"); got != test.want {
			t.Errorf("with %q the asset's type is %q, want %q", test.query, got, test.want)
		}
	}
}

func TestTokens(t *testing.T) {
	expect(t, start(t, Options{Token: "another"}), "GET L/teamFolders:search", "UNAUTHENTICATED")
	w := httptest.NewRecorder()
	start(t, Options{}).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/v1/"+location+"/teamFolders:search", nil))
	if w.Code != 401 {
		t.Errorf("a call without a token got %d", w.Code)
	}
}
