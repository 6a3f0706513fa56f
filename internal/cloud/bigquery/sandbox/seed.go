package sandbox

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

var (
	collections = map[schema.Kind]string{schema.TeamFolder: teamFolders, schema.Folder: folders, schema.Asset: repositories}
	kinds       = map[string]schema.Kind{teamFolders: schema.TeamFolder, folders: schema.Folder, repositories: schema.Asset}
)

func (s *Server) seed(parent *object, nodes []*schema.Node) error {
	for _, node := range nodes {
		o, err := s.seedNode(parent, node)
		if err != nil {
			return err
		}
		if err := s.seed(o, node.Children); err != nil {
			return err
		}
	}
	return nil
}

func (s *Server) seedNode(parent *object, node *schema.Node) (*object, error) {
	if node.Kind == schema.UserFolder && parent == s.root {
		s.seededUserRoot = true
		return s.userRoot, nil
	}
	o := &object{collection: collections[node.Kind], id: node.ID, name: node.Name}
	if o.collection == "" || (o.collection == teamFolders) != (parent == s.root) || parent.collection == repositories {
		return nil, fmt.Errorf("BigQuery cannot hold the %s %q where the seed has it", node.Kind, node.Name)
	}
	if s.usedIDs[o.id] {
		return nil, fmt.Errorf("the seed gives the id %s to %q and to another object", o.id, node.Name)
	}
	if o.collection == repositories {
		o.labels = map[string]string{"single-file-asset-type": "notebook"}
	}
	var bindings []binding
	for _, grant := range node.Grants {
		bindings = append(bindings, binding{
			Role:      grant.Role,
			Members:   []string{memberOf(grant.Principal)},
			Condition: condition{Title: grant.Condition, Expression: grant.Condition},
		})
	}
	o.bindings = s.normalize(bindings)
	s.add(o, parent)
	return o, nil
}

// State returns a copy of all that the sandbox holds. The user folder is
// there if the seed had one or if it holds anything.
func (s *Server) State() *schema.Node {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.finishMoves()
	return s.state()
}

func (s *Server) state() *schema.Node {
	root := &schema.Node{Kind: schema.Organization, ID: s.project, Children: nodesIn(s.root)}
	if s.seededUserRoot || len(s.userRoot.children) > 0 {
		user := &schema.Node{Kind: schema.UserFolder, ID: "~", Name: "~", Children: nodesIn(s.userRoot)}
		root.Children = append(root.Children, user)
	}
	return root
}

func nodesIn(parent *object) []*schema.Node {
	var nodes []*schema.Node
	for _, o := range parent.children {
		node := &schema.Node{Kind: kinds[o.collection], ID: o.id, Name: o.name, Children: nodesIn(o)}
		for _, b := range o.bindings {
			for _, member := range b.Members {
				grant := schema.Grant{Role: b.Role, Principal: principalOf(member), Condition: b.Condition.Expression}
				node.Grants = append(node.Grants, grant)
			}
		}
		nodes = append(nodes, node)
	}
	return nodes
}

func memberOf(principal schema.Principal) string {
	member := string(principal)
	if strings.Contains(member, "@") && !strings.Contains(member, ":") {
		return "user:" + member
	}
	return member
}

func principalOf(member string) schema.Principal {
	kind, name, _ := strings.Cut(member, ":")
	switch {
	case kind == "user":
		member = strings.ToLower(name)
	case slices.Contains([]string{"group", "serviceAccount", "domain"}, kind):
		member = kind + ":" + strings.ToLower(name)
	}
	return schema.Principal(member)
}
