package sandbox

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

var (
	collections = map[schema.Kind]string{schema.TeamFolder: teamFolders, schema.Folder: folders, schema.Asset: repositories}
	kinds       = map[string]schema.Kind{teamFolders: schema.TeamFolder, folders: schema.Folder, repositories: schema.Asset}
	// assetTypes gives the label of each Type that a seed's asset can have.
	assetTypes = map[string]string{
		"notebook": "notebook", "saved query": "sql", "data canvas": "data_canvas", "data preparation": "data_preparation",
	}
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
		return s.actor.root, nil
	}
	o := &object{collection: collections[node.Kind], id: node.ID, name: node.Name, creator: s.actor.Member}
	if o.collection == "" || (o.collection == teamFolders) != (parent == s.root) || parent.collection == repositories {
		return nil, fmt.Errorf("BigQuery cannot hold the %s %q where the seed has it", node.Kind, node.Name)
	}
	if s.usedIDs[o.id] {
		return nil, fmt.Errorf("the seed gives the id %s to %q and to another object", o.id, node.Name)
	}
	if node.Creator != "" {
		o.creator = memberOf(node.Creator)
	}
	if o.collection == repositories && !node.Foreign {
		o.labels = map[string]string{assetLabel: cmp.Or(assetTypes[node.Type], "notebook")}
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

// State returns a copy of all that the sandbox holds. The actor's user folder
// is "~", and a colleague's "~" and the email. Each is there if it holds
// anything, and the actor's also if the seed had it.
func (s *Server) State() *schema.Node {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.finishMoves()
	return s.state()
}

func (s *Server) state() *schema.Node {
	root := &schema.Node{Kind: schema.Organization, ID: s.project, Children: nodesIn(s.root)}
	for _, u := range append([]*user{s.actor}, s.colleagues...) {
		if len(u.root.children) > 0 || u == s.actor && s.seededUserRoot {
			folder := &schema.Node{Kind: schema.UserFolder, ID: u.root.name, Name: u.root.name, Children: nodesIn(u.root)}
			root.Children = append(root.Children, folder)
		}
	}
	return root
}

func nodesIn(parent *object) []*schema.Node {
	var nodes []*schema.Node
	for _, o := range parent.children {
		node := &schema.Node{Kind: kinds[o.collection], ID: o.id, Name: o.name, Children: nodesIn(o)}
		if o.collection == repositories {
			node.Type, node.Foreign = typeOf(o), !o.canBeInFolder()
		} else {
			node.Creator = principalOf(o.creator)
		}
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

func typeOf(repository *object) string {
	for words, label := range assetTypes {
		if repository.labels[assetLabel] == label {
			return words
		}
	}
	return ""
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
