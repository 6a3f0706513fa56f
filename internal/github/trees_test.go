package github_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/internal/cloud"
	bigquerysandbox "github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/schema"
)

const europe = "org/europe.yaml"

// withEurope adds a tree for the same project in a second region, and returns
// that region's live state.
func (w *world) withEurope() func() *schema.Node {
	w.origin.Commit(files{europe: w.inEurope("{}")})
	seed, err := schema.Load(w.origin.Path(europe), cloud.Rules()...)
	w.check(err)
	sandbox, err := bigquerysandbox.New(seed, bigquerysandbox.Options{})
	w.check(err)
	server := httptest.NewServer(http.HandlerFunc(func(reply http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.URL.Path, "europe-west1") {
			sandbox.ServeHTTP(reply, r)
		} else {
			w.network.ServeHTTP(reply, r)
		}
	}))
	w.Cleanup(server.Close)
	w.url = server.URL
	return sandbox.State
}

func (w *world) inEurope(teamFolders string) string {
	return strings.NewReplacer("us-central1", "europe-west1", includes, teamFolders).Replace(w.top)
}

func with(file string, j *job) *job {
	j.File = file
	return j
}

func TestSeveralTrees(t *testing.T) {
	w := newWorld(t, bigqueryDialect)
	liveInEurope := w.withEurope()
	const glob = "org/*.yaml" // which matches the includes too

	pull := w.open(files{europe: w.inEurope("{Paris: {}}"), beta: folders("New")})
	o := with(glob, w.onPull(pull)).passes()
	if len(w.hub.Own(pull.Number)) != 2 || o.outputs["changes"] != "2" || len(strings.Fields(o.outputs["digest"])) != 2 {
		t.Fatalf("want two plans, got the writes %q and the outputs %q", o.posts, o.outputs)
	}

	// The first tree is refused, which does not keep the second from being applied.
	w.byHand(files{gamma: folders("Handmade")})
	o = with(treeFile+" "+europe, w.onPush(w.merge(pull, "merge"))).refuses(treeFile + ": The plan goes beyond")
	if len(liveInEurope().Children) != 1 || o.outputs["applied"] != "false" {
		t.Fatalf("Europe has %d team folders, and the outputs are %q", len(liveInEurope().Children), o.outputs)
	}
	digest := strings.Fields(o.outputs["digest"])[0]

	w.origin.Commit(files{europe: w.inEurope("{Paris: {}, Rome: {}}")})
	with(glob, w.onDispatch(strings.Repeat("0", 32))).refuses("since the given digest")
	with(glob, w.onDispatch(digest)).passes()
	w.wantLive("Alpha/pay-db", "Beta/New")
	if n := len(liveInEurope().Children); n != 1 {
		t.Errorf("the other tree's digest left Europe with %d team folders", n)
	}

	w.byHand(files{gamma: folders("Handmade")})
	with(glob, w.onSchedule()).passes()
	if n := len(w.hub.Own(0)); n != 2 {
		t.Errorf("there are %d issues, want one for each tree", n)
	}
	with("org/**/*.yml", w.onSchedule()).refuses("no file matches")
}

func TestMistakesInOneTreeDoNotSkipTheOthers(t *testing.T) {
	w := newLongWorld(t, bigqueryDialect)
	w.withEurope()
	pull := w.openFromFork(files{europe: w.inEurope("7"), beta: folders("New")})
	o := with("org/*.yaml", w.onPull(pull)).refuses(europe)
	w.wantText("summary", o.summary, "No plan could be made", "1 to create")
	w.wantText("log", o.log, "::error file=org/europe.yaml,line=6,", "passed for org/orgtree.yaml\n")
	if _, ok := o.outputs["changes"]; ok {
		t.Errorf("the outputs leave a tree out: %q", o.outputs)
	}
}
