package bigquery

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/cloud/parallel"
	"github.com/orgtree/orgtree/schema"
)

// A found object is a node of the live tree in the making.
type found struct {
	*schema.Node
	parent  *found
	path    schema.Path
	creator string
}

func (f *found) String() string {
	if f.parent == nil {
		return "the team folders of " + f.ID
	}
	return diff.Ref{Kind: f.Kind, Path: f.path}.Describe()
}

// A reading is the state of one call of Read.
type reading struct {
	*Backend
	desired  *schema.Tree
	all      []*found // parents first
	index    map[address]*found
	warnings []string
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
	withUserFolder := b.importUserFolder
	if desired.Root != nil {
		withUserFolder = listedUserFolder(desired) != nil
	}
	if withUserFolder {
		if err := b.checkCredentialsAreActors(desired.Actor); err != nil {
			return nil, err
		}
	}

	root := &found{Node: &schema.Node{Kind: schema.Organization, ID: b.project}}
	r := &reading{Backend: b, desired: desired, all: []*found{root}, index: map[address]*found{}, lastNews: time.Now()}
	if err := r.findTop(ctx, withUserFolder); err != nil {
		return nil, err
	}
	if err := r.walk(ctx); err != nil {
		return nil, err
	}
	if err := r.readPolicies(ctx); err != nil {
		return nil, err
	}
	if err := r.checkUserFolderIsActors(); err != nil {
		return nil, err
	}
	return &schema.Live{Root: root.Node, Accounts: accounts(desired, root.Node, opts.LookUp), Warnings: r.warnings}, nil
}

func (r *reading) findTop(ctx context.Context, withUserFolder bool) error {
	root := r.all[0]
	if err := r.listAll(ctx, r.all); err != nil {
		return err
	}
	// Search leaves out, without a word, what it does not show the caller.
	for _, a := range pinnedTeamFolders(r.desired) {
		if r.index[a] != nil {
			continue
		}
		switch team, err := r.get(ctx, a); {
		case err == nil:
			r.add(root, team)
		case !refusedWith(err, codes.NotFound):
			return fmt.Errorf("reading the team folder with id %s: %w", a.id, err)
		}
	}
	if withUserFolder {
		r.add(root, resource{address: userFolder, name: userFolder.id})
	}
	return nil
}

func pinnedTeamFolders(desired *schema.Tree) []address {
	if desired.Root == nil {
		return nil
	}
	var pinned []address
	for _, n := range desired.Root.Children {
		if n.Kind == schema.TeamFolder && resourceID.MatchString(n.ID) {
			pinned = append(pinned, addressOfNode(n))
		}
	}
	return pinned
}

// walk lists a level at a time; there are only five.
func (r *reading) walk(ctx context.Context) error {
	for start := 1; start < len(r.all); {
		level := slices.DeleteFunc(slices.Clone(r.all[start:]), func(f *found) bool { return f.Kind.IsLeaf() })
		start = len(r.all)
		if err := r.listAll(ctx, level); err != nil {
			return err
		}
	}
	return nil
}

func (r *reading) listAll(ctx context.Context, folders []*found) error {
	listings := make([]listing, len(folders))
	news := func(done int) string {
		return fmt.Sprintf("listing folders: %d objects found, %d folders of this level to go", len(r.index), len(folders)-done)
	}
	err := r.each(ctx, len(folders), news, func(ctx context.Context, i int) (err error) {
		if listings[i], err = r.list(ctx, addressOfNode(folders[i].Node)); err != nil {
			return fmt.Errorf("listing %s: %w", folders[i], err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for i, parent := range folders {
		for _, child := range listings[i].resources {
			if first := r.index[child.address]; first != nil {
				return fmt.Errorf("%s changed while it was being read, and was seen twice; try again", first)
			}
			r.add(parent, child)
		}
		if n := listings[i].unknown; n > 0 {
			r.warnings = append(r.warnings, fmt.Sprintf("the listing of %s has entries of a kind that this release does not know (%d); the plan does not count them", parent, n))
		}
	}
	return nil
}

func (r *reading) add(parent *found, child resource) {
	node := &schema.Node{Kind: child.kind, ID: child.id, Name: child.name}
	parent.Children = append(parent.Children, node)
	f := &found{node, parent, parent.path.Child(child.name), child.creator}
	r.all = append(r.all, f)
	r.index[child.address] = f
}

func (r *reading) readPolicies(ctx context.Context) error {
	objects := r.inScope()
	news := func(done int) string { return fmt.Sprintf("reading policies: %d of %d", done, len(objects)) }
	return r.each(ctx, len(objects), news, func(ctx context.Context, i int) error {
		policy, err := r.policy(ctx, addressOfNode(objects[i].Node))
		if err != nil {
			return fmt.Errorf("reading the policy of %s: %w", objects[i], err)
		}
		objects[i].Grants = grantsIn(policy)
		if r.desired.Actor == "" && r.desired.Root != nil {
			objects[i].spareCreator()
		}
		return nil
	})
}

// spareCreator is for a tree that names no actor. The creator may be whoever
// applies it, so the grant that came with creating the object must stay.
func (f *found) spareCreator() {
	for i, grant := range f.Grants {
		f.Grants[i].Automatic = f.Kind == schema.TeamFolder && grant.Role == creatorRole && grant.Principal == principalOf(f.creator)
	}
}

// each is inParallel with news of how far it has come.
func (r *reading) each(ctx context.Context, n int, news func(done int) string, do func(ctx context.Context, i int) error) error {
	var mu sync.Mutex
	done := 0
	return inParallel(ctx, n, func(ctx context.Context, i int) error {
		if err := do(ctx, i); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		if done++; time.Since(r.lastNews) >= r.timing.newsEvery {
			r.lastNews = time.Now()
			r.progress(news(done))
		}
		return nil
	})
}

// inParallel calls do for each index below n, and stops at the first error.
func inParallel(ctx context.Context, n int, do func(ctx context.Context, i int) error) error {
	return parallel.Each(ctx, n, concurrency, do)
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
