package cockroach

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud/capability"
	"github.com/orgtree/orgtree/internal/cloud/parallel"
	"github.com/orgtree/orgtree/schema"
)

// lists are the service's flat lists, as they came.
type lists struct {
	organization    organization
	folders         []folder
	clusters        []cluster
	roles           []rolePage
	serviceAccounts optional[serviceAccount]
	people, groups  optional[scimResource]
}

// An optional list is one that a key may be unable to read.
type optional[T any] struct {
	items     []T
	available bool
}

func (o *optional[T]) read(ctx context.Context, list func(context.Context) ([]T, error), excused ...int) (err error) {
	if o.items, err = list(ctx); hasStatus(err, excused...) {
		return nil
	}
	o.available = true
	return err
}

// No source says how SCIM answers where it is not set up.
var withoutSCIM = []int{
	http.StatusBadRequest, http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound,
	http.StatusMethodNotAllowed, http.StatusPreconditionFailed, http.StatusNotImplemented,
}

// Read returns the whole organization, as [reconcile.Reader] describes. With
// SCIM, and up to 500 of each thing, that takes seven calls, and one more for
// each separate setting that the tree writes.
func (b *Backend) Read(ctx context.Context, desired *schema.Tree) (*schema.Live, error) {
	return b.ReadWith(ctx, desired, capability.ReadOptions{})
}

// ReadWith implements [capability.Reader].
func (b *Backend) ReadWith(ctx context.Context, desired *schema.Tree, opts capability.ReadOptions) (*schema.Live, error) {
	l, err := b.readLists(ctx)
	if err != nil {
		return nil, err
	}
	tree, err := newLiveTree(l, desired)
	if err != nil {
		return nil, err
	}
	dir, err := b.readDirectory(ctx, l, mentionsOf(desired, opts.LookUp), opts.People...)
	if err != nil {
		return nil, err
	}
	if err := tree.addGrants(dir, desired.Actor == ""); err != nil {
		return nil, err
	}
	for _, c := range l.clusters {
		if virtual := c.Config.Virtual; virtual != nil {
			b.workspaces.Store(c.ID, virtual.WorkspaceID)
		}
	}
	unread, err := b.readSeparate(ctx, tree.separateReads(desired, opts.Settings), l.clusters)
	if err != nil {
		return nil, err
	}
	return &schema.Live{Root: tree.root, Findings: append(tree.findings(l.clusters, desired), unread...), Accounts: dir.accounts(), Warnings: dir.warnings}, nil
}

func (b *Backend) readLists(ctx context.Context) (*lists, error) {
	// One call goes ahead, so that a refused API version or key costs one call and not seven.
	org, err := b.api.organization(ctx)
	if err != nil {
		return nil, err
	}
	l := lists{organization: org}
	err = parallel.All(
		func() (err error) { l.folders, err = b.api.folders(ctx); return err },
		func() (err error) { l.clusters, err = b.api.clusters(ctx); return err },
		func() (err error) { l.roles, err = b.api.roles(ctx); return err },
		func() error { return l.serviceAccounts.read(ctx, b.api.serviceAccounts, http.StatusForbidden) },
		func() error { return l.people.read(ctx, b.api.people, withoutSCIM...) },
		func() error { return l.groups.read(ctx, b.api.groups, withoutSCIM...) },
	)
	return &l, err
}

// A liveTree is the flat lists put together.
type liveTree struct {
	root     *schema.Node
	nodes    map[resource]*schema.Node
	creators map[*schema.Node]string
}

func newLiveTree(l *lists, desired *schema.Tree) (*liveTree, error) {
	root := &schema.Node{Kind: schema.Organization, ID: l.organization.ID, Name: l.organization.Label}
	t := &liveTree{root, map[resource]*schema.Node{{Type: onOrganization}: root}, map[*schema.Node]string{}}
	var nodes []*schema.Node
	parentIDs := map[*schema.Node]string{}
	for _, f := range l.folders {
		n := &schema.Node{Kind: schema.Folder, ID: f.ID, Name: f.Name, Settings: schema.Settings{Labels: orEmpty(f.Labels)}}
		nodes, parentIDs[n] = append(nodes, n), f.ParentID
	}
	for _, c := range l.clusters {
		if c.State == stateDeleted {
			continue
		}
		// A failed cluster is only ever destroyed. Left out, it cannot be matched with an entry.
		if c.State == stateFailed {
			if c.Name = c.destroyedAs(desired); c.Name == "" {
				continue
			}
			if !slices.ContainsFunc(l.folders, func(f folder) bool { return f.ID == c.ParentID }) {
				c.ParentID = rootID // its folder may have been deleted around it
			}
		}
		n := &schema.Node{Kind: schema.Cluster, ID: c.ID, Name: c.Name, Settings: c.settings()}
		nodes, parentIDs[n], t.creators[n] = append(nodes, n), c.ParentID, c.CreatorID
	}
	for _, n := range nodes {
		key := resource{resourceTypes[n.Kind], n.ID}
		if n.ID == "" || n.Name == "" {
			return nil, inconsistent("a %s has no id or no name", n.Kind)
		}
		if t.nodes[key] != nil {
			return nil, inconsistent("%s %q is listed twice", n.Kind, n.Name)
		}
		t.nodes[key] = n
	}
	return t, t.link(nodes, parentIDs)
}

func (t *liveTree) link(nodes []*schema.Node, parentIDs map[*schema.Node]string) error {
	for _, n := range nodes {
		parent := t.root
		if id := cmp.Or(parentIDs[n], rootID); id != rootID {
			parent = t.nodes[resource{onFolder, id}]
		}
		if parent == nil {
			return inconsistent("%s %q is in folder %q, which is not listed", n.Kind, n.Name, parentIDs[n])
		}
		parent.Children = append(parent.Children, n)
	}
	reached := 0
	for range t.root.All() {
		reached++
	}
	if reached != len(t.nodes) {
		return inconsistent("some folders are inside each other")
	}
	return nil
}

// addGrants drops the grants on objects that are gone, which the service may keep.
//
// The service makes a cluster's creator its admin. A tree's actor keeps such
// grants like all its others; with no actor named, they must be marked, or every
// new cluster would leave a revocation for the next plan.
func (t *liveTree) addGrants(dir *directory, markAutomatic bool) error {
	for _, m := range dir.sorted() {
		for _, r := range m.roles {
			if r.Name == "" || r.Resource.Type == "" || r.Resource.ID == "" && r.Resource.Type != onOrganization {
				return inconsistent("a grant to %s has no role or no scope", dir.spelling(m))
			}
			if n := t.nodes[r.Resource]; n != nil && r.Name != orgMember {
				n.Grants = append(n.Grants, schema.Grant{
					Role:      r.Name,
					Principal: dir.spelling(m),
					Automatic: markAutomatic && r.Name == clusterAdmin && m.is(serviceAccountPrefix) && t.creators[n] == m.id,
				})
			}
		}
	}
	return nil
}

func inconsistent(format string, args ...any) error {
	return fmt.Errorf("the service's lists do not add up: %s; the organization may have changed while it was read, so try again", fmt.Sprintf(format, args...))
}

// expectOrganization returns the key's organization, which must have the given
// label or id unless that is empty.
func (b *Backend) expectOrganization(ctx context.Context, want string) (organization, error) {
	org, err := b.api.organization(ctx)
	if err == nil && want != "" && !strings.EqualFold(want, org.ID) && !strings.EqualFold(want, org.Label) {
		err = fmt.Errorf("the tree is for organization %q, but the key belongs to %q; use that organization's key", want, org.Label)
	}
	return org, err
}
