package sandbox

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/orgtree/orgtree/schema"
)

// An object is the organization, a folder or a cluster.
type object struct {
	kind     schema.Kind
	id, name string
	parent   *object
	children []*object
	// labels is replaced, never altered.
	labels  map[string]string
	deleted bool
	cluster *cluster
}

// The service's spelling of the kinds.
var resourceTypes = map[schema.Kind]string{
	schema.Organization: "ORGANIZATION",
	schema.Folder:       "FOLDER",
	schema.Cluster:      "CLUSTER",
}

// derivedID gives the same id for the same parts, so that runs can be repeated.
func derivedID(parts ...string) string {
	return uuid.NewSHA1(uuid.NameSpaceURL, []byte(strings.Join(parts, "\x00"))).String()
}

// add puts a new object into parent. Unless it has an id, it gets one from its
// kind and path that no object has ever had.
func (s *Server) add(o, parent *object) {
	o.moveTo(parent)
	if o.id == "" {
		for o.id = derivedID(string(o.kind), string(o.path())); s.objects[o.id] != nil; {
			o.id = derivedID(o.id)
		}
	}
	s.objects[o.id] = o
}

func (s *Server) remove(o *object) {
	o.detach()
	o.deleted = true
	if s.opts.KeepOrphanGrants {
		return
	}
	for _, a := range s.accounts {
		maps.DeleteFunc(a.grants, func(g grant, _ bool) bool { return g.scope == o })
	}
}

func (s *Server) find(kind schema.Kind, id string) (*object, error) {
	if o := s.objects[id]; o != nil && o.kind == kind && !o.deleted {
		return o, nil
	}
	return nil, notFound("%s not found", kind)
}

// findParent reads a parent_id.
func (s *Server) findParent(id string) (*object, error) {
	if id == "" || id == "root" {
		return s.root, nil
	}
	if parent, err := s.find(schema.Folder, id); err == nil {
		return parent, nil
	}
	return nil, invalid("invalid argument: the parent must exist")
}

// all lists the objects of a kind that keep accepts, deleted ones too.
func (s *Server) all(kind schema.Kind, keep func(*object) bool) []*object {
	var objects []*object
	for _, o := range s.objects {
		if o.kind == kind && keep(o) {
			objects = append(objects, o)
		}
	}
	return objects
}

func (o *object) detach() {
	if o.parent != nil {
		o.parent.children = slices.DeleteFunc(o.parent.children, func(child *object) bool { return child == o })
	}
}

func (o *object) moveTo(parent *object) {
	o.detach()
	o.parent = parent
	parent.children = append(parent.children, o)
}

func (o *object) parentID() string {
	if o.parent.kind == schema.Organization {
		return "root"
	}
	return o.parent.id
}

func (o *object) path() schema.Path {
	if o.parent == nil {
		return ""
	}
	return o.parent.path().Child(o.name)
}

func (o *object) String() string {
	if o.parent == nil {
		return "the organization"
	}
	return string(o.kind) + " " + string(o.path())
}

// sortKey orders folders before clusters, and each by name.
func (o *object) sortKey() string {
	if o.kind == schema.Folder {
		return "0" + o.name + "\x00" + o.id
	}
	return "1" + o.name + "\x00" + o.id
}

func (s *Server) state() *schema.Node {
	grants := map[*object][]schema.Grant{}
	for _, a := range s.accounts {
		for g := range a.grants {
			if g.role != orgMember {
				grants[g.scope] = append(grants[g.scope], schema.Grant{Role: g.role, Principal: a.principal})
			}
		}
	}
	return s.root.node(grants)
}

func (o *object) node(grants map[*object][]schema.Grant) *schema.Node {
	n := &schema.Node{Kind: o.kind, Name: o.name, ID: o.id, Grants: grants[o]}
	slices.SortFunc(n.Grants, func(a, b schema.Grant) int {
		return cmp.Or(cmp.Compare(a.Role, b.Role), cmp.Compare(a.Principal, b.Principal))
	})
	if o.cluster != nil {
		n.Settings = o.cluster.settings()
	}
	n.Settings.Labels = maps.Clone(o.labels)
	for _, child := range sortedBy(o.children, (*object).sortKey) {
		n.Children = append(n.Children, child.node(grants))
	}
	return n
}

func copyLabels(labels map[string]string) map[string]string {
	copied := map[string]string{}
	maps.Copy(copied, labels)
	return copied
}
