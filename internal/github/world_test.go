package github_test

import (
	"cmp"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/orgtree/orgtree/internal/cli"
	"github.com/orgtree/orgtree/internal/cloud"
	bigquerysandbox "github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	cockroachsandbox "github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/faults"
	"github.com/orgtree/orgtree/internal/testing/effort"
	"github.com/orgtree/orgtree/internal/testing/githubtest"
	"github.com/orgtree/orgtree/internal/testing/gittest"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

func TestMain(m *testing.M) {
	if os.Getenv(beOrgtree) != "" {
		os.Exit(cli.Main("test"))
	}
	for _, name := range []string{"COCKROACH_API_KEY", "GOOGLE_OAUTH_ACCESS_TOKEN"} {
		if err := os.Setenv(name, "sandbox-key"); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

const treeFile = "org/orgtree.yaml"

// A dialect lets one story be told for both backends. The tree has the folders
// Alpha, Beta and Gamma, each in a file of its own so that branches merge, and
// one leaf that starts in Alpha.
type dialect struct{ name, top, leaf, role string }

const includes = `{Alpha: {include: alpha.yaml}, Beta: {include: beta.yaml}, Gamma: {include: gamma.yaml}}`

var (
	cockroachDialect = dialect{
		"cockroach",
		"version: 1\nbackend: cockroach\nactor: serviceAccount:orgtree\nteams: {all: [ann@example.com, bob@example.com]}\nfolders: " + includes + "\n",
		"clusters: {pay-db: {}}\n",
		"CLUSTER_DEVELOPER",
	}
	bigqueryDialect = dialect{
		"bigquery",
		"version: 1\nbackend: bigquery\nproject: acme\nlocation: us-central1\nactor: serviceAccount:orgtree@acme.iam.gserviceaccount.com\nteam_folders: " + includes + "\n",
		"assets: {pay-db: {id: 1f0c9a52-7d1e-4b0a-9c55-3f6f1a2b8e10}}\n",
		"roles/dataform.codeViewer",
	}
)

type files = map[string]string

const (
	alpha = "org/alpha.yaml"
	beta  = "org/beta.yaml"
	gamma = "org/gamma.yaml"
	empty = "{}\n"
)

func (d dialect) grant(who string) string {
	return "grants: {" + d.role + ": " + who + "@example.com}\n"
}

func folders(names ...string) string { return "folders: {" + strings.Join(names, ": {}, ") + ": {}}\n" }

// A world is a repository, GitHub around it, and the service that its tree describes.
type world struct {
	*testing.T
	dialect
	origin  *gittest.Repo
	hub     *githubtest.Server
	network *faults.Injector
	url     string
	state   func() *schema.Node
	// sparse gives jobs a checkout of one commit and one folder, so that all else
	// has to come from the API. By default they get a linked one, which is quicker.
	sparse bool
}

func forBothBackends(t *testing.T, story func(*world)) {
	t.Parallel()
	for _, d := range []dialect{cockroachDialect, bigqueryDialect} {
		// The Action is the same for both, and each story starts dozens of git processes.
		if d == bigqueryDialect && !effort.IsLong() {
			continue
		}
		t.Run(d.name, func(t *testing.T) { story(newWorld(t, d)) })
	}
}

// newLongWorld is for a story that starts too many git processes for every run.
func newLongWorld(t *testing.T, d dialect) *world {
	effort.SkipUnlessLong(t, "starts many git processes")
	return newWorld(t, d)
}

func newWorld(t *testing.T, d dialect) *world {
	t.Parallel()
	w := &world{T: t, dialect: d, origin: gittest.New(t)}
	w.hub = githubtest.New(t, w.origin)
	w.origin.Commit(files{treeFile: d.top, alpha: d.leaf, beta: empty, gamma: empty})
	seed, err := schema.Load(w.origin.Path(treeFile), cloud.Rules()...)
	w.check(err)

	var sandbox interface {
		http.Handler
		State() *schema.Node
	}
	if d == bigqueryDialect {
		sandbox, err = bigquerysandbox.New(seed, bigquerysandbox.Options{})
	} else {
		sandbox, err = cockroachsandbox.New(seed, cockroachsandbox.Options{NoSCIM: true})
	}
	w.check(err)
	w.network = faults.New(sandbox, faults.Options{IsRead: func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, ":testIamPermissions") }})
	server := httptest.NewServer(w.network)
	t.Cleanup(server.Close)
	w.url, w.state = server.URL, sandbox.State
	return w
}

func (w *world) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) connector() *cloud.Connector { return &cloud.Connector{Endpoint: w.url, Rate: "0"} }

// byHand changes the live state to what the tree would be with edits.
func (w *world) byHand(edits files) {
	w.Helper()
	dir := fstest.MapFS{}
	for _, name := range []string{treeFile, alpha, beta, gamma} {
		text, err := os.ReadFile(w.origin.Path(name))
		w.check(err)
		dir[path.Base(name)] = &fstest.MapFile{Data: []byte(cmp.Or(edits[name], string(text)))}
	}
	tree, err := schema.LoadFS(dir, treeFile, cloud.Rules()...)
	w.check(err)
	backend, err := w.connector().Backend(w.Context(), tree)
	w.check(err)
	plan, err := workflow.Plan(w.Context(), backend, tree)
	w.check(err)
	_, err = workflow.Apply(w.Context(), backend, plan, nil)
	w.check(err)
}

// wantLive checks all that is inside Alpha, Beta and Gamma, and people's grants.
func (w *world) wantLive(want ...string) {
	w.Helper()
	var got []string
	for path, node := range w.state().All() {
		if strings.Contains(string(path), "/") {
			got = append(got, string(path))
		}
		for _, grant := range node.Grants {
			if who, ok := strings.CutSuffix(string(grant.Principal), "@example.com"); ok {
				got = append(got, string(path)+":"+who)
			}
		}
	}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		w.Fatalf("the live state is %q, want %q", got, want)
	}
}

// open makes a pull request of one commit on a new branch.
func (w *world) open(edits files) *githubtest.Pull {
	pull := &githubtest.Pull{Number: len(w.hub.Pulls) + 1, Author: "ann", HeadRepo: githubtest.Repository, Head: w.tip()}
	w.hub.Pulls[pull.Number] = pull
	w.pushTo(pull, edits)
	return pull
}

func (w *world) openFromFork(edits files) *githubtest.Pull {
	pull := w.open(edits)
	pull.HeadRepo = "someone/infra"
	return pull
}

func (w *world) pushTo(pull *githubtest.Pull, edits files) {
	w.origin.Git("switch", "--detach", pull.Head)
	pull.Head = w.origin.Commit(edits)
	w.origin.Git("switch", "main")
	pull.Base = w.baseOf(pull)
}

// stack makes a pull request into the branch of another.
func (w *world) stack(parent *githubtest.Pull, edits files) *githubtest.Pull {
	pull := &githubtest.Pull{Number: len(w.hub.Pulls) + 1, Author: "bob", HeadRepo: githubtest.Repository, Head: parent.Head, BaseBranch: branchOf(parent)}
	w.hub.Pulls[pull.Number] = pull
	w.pushTo(pull, edits)
	return pull
}

func branchOf(pull *githubtest.Pull) string { return "topic-" + strconv.Itoa(pull.Number) }

// baseOf returns the tip of the branch that a pull request is for.
func (w *world) baseOf(pull *githubtest.Pull) string {
	for _, parent := range w.hub.Pulls {
		if branchOf(parent) == pull.BaseBranch {
			return parent.Head
		}
	}
	return w.tip()
}

func (w *world) tip() string { return w.origin.Resolve("refs/heads/main") }

// merge merges a pull request by "merge", "squash" or "rebase", and returns the new tip.
func (w *world) merge(pull *githubtest.Pull, how string) string {
	before := w.tip()
	switch how {
	case "merge":
		w.origin.Git("merge", "--no-ff", "--message=Merge", pull.Head)
	case "rebase":
		if w.origin.Command("cherry-pick", "--keep-redundant-commits", "--no-merges", "--right-only", "--cherry-pick", "main..."+pull.Head).Run() == nil && w.tip() != before {
			break
		}
		// Where a rebase conflicts, GitHub offers only the other ways.
		_ = w.origin.Command("cherry-pick", "--abort").Run()
		fallthrough
	case "squash":
		w.origin.Git("merge", "--squash", pull.Head)
		w.origin.Git("commit", "--allow-empty", "--message=Squash")
	}
	pull.Merged, pull.MergedAt = strings.Fields(w.origin.Git("rev-list", "--topo-order", before+"..main")), w.hub.Now()
	return w.tip()
}

// comment returns our only plan comment on a pull request.
func (w *world) comment(pull *githubtest.Pull) string {
	w.Helper()
	return w.only(pull.Number).Body
}

// news returns our comments on a pull request or an issue that are there to notify.
func (w *world) news(on int) (bodies []string) {
	for _, post := range w.hub.Own(on) {
		if !hasMarker(post) {
			bodies = append(bodies, post.Body)
		}
	}
	return bodies
}

func hasMarker(post *githubtest.Post) bool { return strings.HasPrefix(post.Body, "<!-- orgtree:") }

func (w *world) only(on int) *githubtest.Post {
	w.Helper()
	own := slices.DeleteFunc(w.hub.Own(on), func(post *githubtest.Post) bool { return !hasMarker(post) })
	if len(own) != 1 {
		w.Fatalf("there are %d posts of ours on %d, want one", len(own), on)
	}
	return own[0]
}

func (w *world) wantText(what, text string, wants ...string) {
	w.Helper()
	for _, want := range wants {
		if unwanted, negated := strings.CutPrefix(want, "not "); strings.Contains(text, unwanted) == negated {
			w.Fatalf("%s: want %q in:\n%.5000s", what, want, text)
		}
	}
}

func (w *world) wantInOrder(text string, parts ...string) {
	w.Helper()
	rest := text
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			w.Fatalf("want %q in this order in:\n%.5000s", parts, text)
		}
	}
}

// wantNews checks how many notifying comments there are, and a part of each.
func (w *world) wantNews(on int, parts ...string) {
	w.Helper()
	news := w.news(on)
	if len(news) != len(parts) {
		w.Fatalf("want %d notifications on #%d, got %q", len(parts), on, news)
	}
	for i, part := range parts {
		w.wantText("notification", news[i], part)
	}
}
