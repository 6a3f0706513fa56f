package adopt_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/cloud/bigquery"
	bigquerysandbox "github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
	"github.com/orgtree/orgtree/internal/cloud/cockroach"
	cockroachsandbox "github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

func TestImportEqualsTheSandbox(t *testing.T) {
	eachSeed(t, 20, func(t *testing.T, g *generator) {
		g.principals = append(slices.Clone(people), "serviceAccount:ci@acme.iam.gserviceaccount.com")
		seed := g.seed(40)
		serve(t, seed, cockroachsandbox.Options{MaxPageSize: 7}).checkImport(t, seed, adopt.Options{})
		if g.rules == cockroachRules {
			serve(t, seed, cockroachsandbox.Options{NoSCIM: true}).checkImport(t, seed, adopt.Options{})
		}
	})
}

// What a backend reads depends on the tree, so the updated tree gets a reading of its own.
func TestUpdatePlansEmptyAgainstTheSandbox(t *testing.T) {
	eachSeed(t, 20, func(t *testing.T, g *generator) {
		seed, opts := g.seed(15), cockroachsandbox.Options{NoSCIM: g.oneIn(2)}
		f := serve(t, seed, opts).checkImport(t, seed, adopt.Options{PinIDs: true})
		actorsRoles := slices.Clone(seed.Root.Grants)
		for range 15 {
			g.drift(seed.Root)
		}
		seed.Root.Grants = actorsRoles
		drifted := serve(t, seed, opts)
		f = f.with(update(t, f, drifted.read(t, f.load(t))))
		assertPlansEmpty(t, f, drifted.read(t, f.load(t)))
	})
}

func TestImportFindsThePrincipalsThatTheRoleListSkips(t *testing.T) {
	eachSeed(t, 2, func(t *testing.T, g *generator) {
		if g.rules != cockroachRules {
			return
		}
		seed := g.seed(20)
		for i := range 250 {
			g.principals = []schema.Principal{schema.Principal(fmt.Sprintf("person%d@example.com", i))}
			g.grant(pick(g, nodes(seed.Root)))
		}
		serve(t, seed, cockroachsandbox.Options{SkipRoles: true}).checkImport(t, seed, adopt.Options{})
	})
}

// seed returns a random organization in which names repeat only as a sandbox allows.
func (g *generator) seed(size int) *schema.Tree {
	g.names = slices.DeleteFunc(g.names, func(name string) bool { return name == "" })
	seed := g.scope()
	seed.Root, seed.Limits = g.organization(size), g.rules.Limits
	seed.Root.Name = ""
	seed.Actor = "serviceAccount:orgtree@acme.iam.gserviceaccount.com"
	if g.rules == bigqueryRules {
		home := seed.Root.Children[1]
		home.Kind, home.Name, home.ID, home.Grants = schema.UserFolder, "~", "~", nil
	} else {
		seed.ManagesRootGrants = true
		for _, role := range []string{"ORG_ADMIN", "CLUSTER_ADMIN", "FOLDER_ADMIN"} {
			seed.Root.Grants = append(seed.Root.Grants, schema.Grant{Role: role, Principal: seed.Actor})
		}
	}
	return seed
}

// A service is a sandbox with the real client in front of it.
type service struct {
	reconcile.Reader
	state func() *schema.Node
	// principalID is set if the client can know some principals by id only.
	principalID func(schema.Principal) string
}

func serve(t *testing.T, seed *schema.Tree, opts cockroachsandbox.Options) service {
	t.Helper()
	if seed.Rules == bigqueryRules {
		giveCreatorsGrants(seed)
		sandbox, err := bigquerysandbox.New(seed, bigquerysandbox.Options{PageSize: 3})
		must(t, err)
		backend, err := bigquery.New(t.Context(), bigquery.Config{
			Project: seed.Project, Location: seed.Location, ImportUserFolder: true,
			Endpoint: listen(t, sandbox), Token: "test", Rate: new(0.0), ReadOnly: true,
		})
		must(t, err)
		return service{backend, sandbox.State, nil}
	}
	sandbox, err := cockroachsandbox.New(seed, opts)
	must(t, err)
	backend, err := cockroach.New(cockroach.Config{Endpoint: listen(t, sandbox), APIKey: "test", Rate: new(0.0), ReadOnly: true})
	must(t, err)
	if opts.NoSCIM {
		return service{backend, sandbox.State, sandbox.PrincipalID}
	}
	return service{backend, sandbox.State, nil}
}

// giveCreatorsGrants makes the actor an admin of the assets at the top of its user
// folder, as creating them in the console does. Without that grant, one that has
// another admin passes for a share: a limit that package bigquery's tests pin.
func giveCreatorsGrants(seed *schema.Tree) {
	grant := schema.Grant{Role: "roles/dataform.admin", Principal: seed.Actor}
	for _, top := range seed.Root.Children {
		for _, n := range top.Children {
			if top.Kind == schema.UserFolder && n.Kind == schema.Asset && !slices.Contains(n.Grants, grant) {
				n.Grants = append(n.Grants, grant)
			}
		}
	}
}

func listen(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s service) read(t *testing.T, tree *schema.Tree) *schema.Live {
	t.Helper()
	live, err := s.Read(t.Context(), tree)
	must(t, err)
	return live
}

// checkImport returns the imported file, having seen that it plans empty and
// equals the true state.
func (s service) checkImport(t *testing.T, seed *schema.Tree, opts adopt.Options) files {
	t.Helper()
	scope := &schema.Tree{Rules: seed.Rules, Project: seed.Project, Location: seed.Location, Actor: seed.Actor}
	f := files{"t.yaml": importText(t, scope, s.read(t, scope), opts)}
	tree := f.load(t)
	assertPlansEmpty(t, f, s.read(t, tree))
	truth := s.state()
	for _, n := range slices.Concat(nodes(tree.Root), nodes(truth)) {
		for i, g := range n.Grants {
			if s.principalID != nil && !strings.HasPrefix(string(g.Principal), "id:") {
				n.Grants[i].Principal = schema.Principal("id:" + s.principalID(g.Principal))
			}
		}
	}
	assertEqualState(t, truth, tree.Root)
	return f
}

func assertEqualState(t *testing.T, truth, imported *schema.Node) {
	t.Helper()
	describe := func(root *schema.Node) []string {
		lines := facts(root)
		for path, n := range root.All() {
			// The service reports one choice of machine in two ways, and a tree holds one.
			n.Settings.MachineType = ""
			lines = append(lines, fmt.Sprintf("%q %v", path, n.Settings.ChangesFrom(schema.Settings{})))
		}
		slices.Sort(lines)
		return lines
	}
	if diff := cmp.Diff(describe(truth), describe(imported)); diff != "" {
		t.Error(diff)
	}
}
