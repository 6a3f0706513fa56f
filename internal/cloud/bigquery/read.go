package bigquery

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/schema"
)

// A found object is a node of the live tree in the making.
type found struct {
	*schema.Node
	parent *found
	// listed is true once the listing of its contents has been asked for.
	listed     bool
	policyRead bool
}

func (f *found) address() address { return addressOfNode(f.Node) }

func (f *found) path() schema.Path {
	if f.parent == nil {
		return ""
	}
	return f.parent.path().Child(f.Name)
}

func (f *found) String() string {
	if f.parent == nil {
		return "the team folders of " + f.ID
	}
	return diff.Ref{Kind: f.Kind, Path: f.path()}.Describe()
}

func (f *found) attach(parent *found) {
	f.parent, parent.Children = parent, append(parent.Children, f.Node)
}

func (f *found) detach() {
	f.parent.Children = slices.DeleteFunc(f.parent.Children, func(n *schema.Node) bool { return n == f.Node })
}

// A reading is the state of one call of Read. A large one takes minutes, in
// which people go on moving and deleting things.
type reading struct {
	*Backend
	desired *schema.Tree
	entries entryIndex
	opts    capability.ReadOptions

	root  *found
	index map[address]*found
	// toList are the folders whose contents are still to be listed, and toLocate
	// the objects that the listings have left in doubt.
	toList   []*found
	toLocate []address
	// lookups counts the times that each object has been fetched by id.
	lookups map[address]int

	warnings []string
	findings []schema.Finding
	lastNews time.Time
}

// Read implements [reconcile.Reader]. It lists every team folder, for a listed
// object may have been moved anywhere, but reads only the policies that can
// matter to the tree.
func (b *Backend) Read(ctx context.Context, desired *schema.Tree) (*schema.Live, error) {
	return b.ReadWith(ctx, desired, capability.ReadOptions{})
}

// ReadWith implements [capability.Reader].
func (b *Backend) ReadWith(ctx context.Context, desired *schema.Tree, opts capability.ReadOptions) (*schema.Live, error) {
	r := &reading{
		Backend:  b,
		desired:  desired,
		opts:     opts,
		entries:  indexEntries(desired),
		root:     &found{Node: &schema.Node{Kind: schema.Organization, ID: b.project}},
		index:    map[address]*found{},
		lookups:  map[address]int{},
		lastNews: time.Now(),
	}
	for _, phase := range []func(context.Context) error{r.findTop, r.findPinned, r.readPoliciesInScope, r.readPoliciesOnDemand} {
		if err := phase(ctx); err != nil {
			return nil, err
		}
	}
	if desired.Root == nil && len(r.index) == 0 {
		r.warnings = append(r.warnings, b.explainEmptyRegion(ctx))
	}
	return r.live(), nil
}

func (r *reading) live() *schema.Live {
	for _, f := range r.index {
		if !f.Kind.IsLeaf() {
			// These are other people's, and were fetched only for what is pinned inside.
			f.Foreign = !f.listed
		}
	}
	return &schema.Live{Root: r.root.Node, Accounts: accounts(r.desired, r.root.Node, r.opts.LookUp), Warnings: r.warnings, Findings: r.findings}
}

// objects returns all that has been found, parents first.
func (r *reading) objects() []*found {
	all := append(make([]*found, 0, 1+len(r.index)), r.root)
	for i := 0; i < len(all); i++ {
		for _, child := range all[i].Children {
			all = append(all, r.index[addressOfNode(child)])
		}
	}
	return all[1:]
}

func (r *reading) add(parent *found, child resource) *found {
	f := &found{Node: &schema.Node{Kind: child.kind, ID: child.id, Name: child.name, Type: child.assetType, Creator: child.creator}}
	if child.isOtherRepository() {
		f.Type, f.Foreign = "Git repository or pipeline", true
	}
	f.attach(parent)
	r.index[child.address] = f
	return f
}

// remove forgets an object. What it held may have been moved out before it was
// deleted, and so has to be located afresh.
func (r *reading) remove(f *found) {
	f.detach()
	delete(r.index, f.address())
	for _, child := range f.Children {
		r.toLocate = append(r.toLocate, addressOfNode(child))
	}
}

// accounts takes every principal on trust: IAM has no directory to ask.
func accounts(desired *schema.Tree, live *schema.Node, others []schema.Principal) []schema.Account {
	named := map[schema.Principal]bool{desired.Actor: true}
	for _, principal := range slices.Concat(desired.Ignore.Principals, others) {
		named[principal] = true
	}
	for _, root := range []*schema.Node{desired.Root, live} {
		if root == nil {
			continue
		}
		for _, n := range root.All() {
			for _, grant := range n.Grants {
				named[grant.Principal] = true
			}
		}
	}
	delete(named, "")
	var accounts []schema.Account
	for _, principal := range slices.Sorted(maps.Keys(named)) {
		accounts = append(accounts, schema.Account{ID: memberOf(principal), Name: principal})
	}
	return accounts
}
