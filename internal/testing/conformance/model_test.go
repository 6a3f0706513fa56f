package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A model is a service without the wire: a backend that is quick enough for
// very many cases, and checks each step by looking at the whole tree.
type model struct {
	pair
	afterWrite func(*schema.Node)

	mu      sync.Mutex
	root    *schema.Node
	created int
}

func newModel(p pair, afterWrite func(*schema.Node)) *model {
	return &model{pair: p, afterWrite: afterWrite, root: clone(p.live.Root)}
}

func clone(n *schema.Node) *schema.Node {
	c := *n
	c.Grants, c.Children = slices.Clone(n.Grants), make([]*schema.Node, len(n.Children))
	for i, child := range n.Children {
		c.Children[i] = clone(child)
	}
	return &c
}

func (m *model) Read(context.Context, *schema.Tree) (*schema.Live, error) {
	return &schema.Live{Root: clone(m.root), Accounts: m.accounts()}, nil
}

func (*model) Preflight(context.Context, *reconcile.Plan) error { return nil }

func (m *model) Do(_ context.Context, step reconcile.Step) (string, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	root := clone(m.root)
	if step.Action == schema.ActionCreate {
		m.created++
		step.ID = uuid(2_000_000 + m.created)
	}
	if err := errors.Join(m.write(root, step), m.check(root)); err != nil {
		return "", err
	}
	m.root = root
	m.afterWrite(root)
	return step.ID, nil
}

func find(n *schema.Node, id string) (found, parent *schema.Node) {
	if n.ID == id {
		return n, nil
	}
	for _, child := range n.Children {
		if found, parent = find(child, id); found != nil {
			if parent == nil {
				parent = n
			}
			break
		}
	}
	return found, parent
}

func (m *model) write(root *schema.Node, step reconcile.Step) error {
	n, parent := find(root, step.ID)
	if step.Action == schema.ActionCreate {
		n = &schema.Node{Kind: step.Kind, ID: step.ID}
		if step.Settings != nil {
			n.Settings = *step.Settings
		}
	} else if n == nil {
		return errors.New("no such object")
	}
	grant := schema.Grant{Role: step.Role, Principal: step.Principal}
	switch step.Action {
	case schema.ActionGrant:
		n.Grants = append(n.Grants, grant)
		return nil
	case schema.ActionUpdate:
		update(n, *step.Settings)
		return nil
	case schema.ActionRevoke:
		if m.desired.Rules.GroupsKeepARole && roleCounts(root)[step.Principal] == 1 {
			return errors.New("a group's last role cannot be revoked")
		}
		n.Grants = slices.DeleteFunc(n.Grants, func(g schema.Grant) bool { return g.Role == grant.Role && g.Principal == grant.Principal })
		return nil
	}
	if parent != nil {
		parent.Children = slices.DeleteFunc(parent.Children, func(child *schema.Node) bool { return child == n })
	}
	dest, _ := find(root, step.Parent.ID)
	switch moves := step.Action == schema.ActionMove; {
	case step.Action == schema.ActionDelete && size(n) > 0:
		return errors.New("not empty")
	case step.Action == schema.ActionDelete:
		return nil
	case dest == nil:
		return errors.New("no such parent, or one inside the object")
	case step.Action == schema.ActionRename && dest != parent:
		return errors.New("a rename cannot move")
	case moves && m.bigQuery && (step.Name != n.Name || dest == root || size(n) > m.live.Rules.MoveSize):
		return errors.New("a move cannot rename, go to the project, or be that large")
	case n.Kind == schema.Cluster && n.Name != "" && step.Name != n.Name:
		return errors.New("a cluster cannot be renamed")
	}
	n.Name, dest.Children = step.Name, append(dest.Children, n)
	return nil
}

func size(n *schema.Node) int {
	total := len(n.Children)
	for _, child := range n.Children {
		total += size(child)
	}
	return total
}

// mayRepeat reports whether n may have the name of a sibling.
func mayRepeat(n, parent *schema.Node) bool {
	return n.Kind == schema.Cluster || n.Kind == schema.Asset && parent.Kind == schema.UserFolder
}

// check returns a rule that the tree breaks.
func (p pair) check(root *schema.Node) (err error) {
	limits, folders := p.live.Limits, 0
	var visit func(n *schema.Node, depth int)
	visit = func(n *schema.Node, depth int) {
		if n.Kind == schema.Folder {
			folders++
		}
		if n.Kind == schema.Folder || n.Kind == schema.TeamFolder {
			depth++
		}
		if depth > limits.Depth || folders > limits.Folders || len(n.Children) > limits.Children {
			err = fmt.Errorf("over a limit at %q: depth %d, %d folders, %d children", n.Name, depth, folders, len(n.Children))
		}
		for i, child := range n.Children {
			for _, sibling := range n.Children[:i] {
				if sibling.Name == child.Name && !mayRepeat(child, n) && !mayRepeat(sibling, n) {
					err = fmt.Errorf("name %q twice in %q", child.Name, n.Name)
				}
			}
			visit(child, depth)
		}
	}
	visit(root, 0)
	return err
}
