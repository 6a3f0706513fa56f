package sandbox

import (
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/orgtree/orgtree/schema"
)

const (
	location = "projects/acme/locations/us-central1"
	actor    = "serviceAccount:orgtree@acme.iam.gserviceaccount.com"
)

// Each node's id is its name, so that requests can be written out.
func node(kind schema.Kind, name string, children ...*schema.Node) *schema.Node {
	return &schema.Node{Kind: kind, ID: name, Name: name, Children: children}
}

func team(name string, children ...*schema.Node) *schema.Node {
	return node(schema.TeamFolder, name, children...)
}

func folder(name string, children ...*schema.Node) *schema.Node {
	return node(schema.Folder, name, children...)
}

func asset(name string) *schema.Node { return node(schema.Asset, name) }

func assets(prefix string, n int) []*schema.Node {
	nodes := make([]*schema.Node, n)
	for i := range nodes {
		nodes[i] = asset(fmt.Sprint(prefix, i))
	}
	return nodes
}

func granting(n *schema.Node, grants ...schema.Grant) *schema.Node {
	n.Grants = grants
	return n
}

func seedOf(top ...*schema.Node) *schema.Tree {
	return &schema.Tree{Project: "acme", Location: "us-central1", Actor: actor, Root: node(schema.Organization, "", top...)}
}

func start(t *testing.T, opts Options, top ...*schema.Node) *Server {
	t.Helper()
	s, err := New(seedOf(top...), opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// ask sends "METHOD path body", in which "L/" stands for the location, as the
// actor or after "ann: " as Ann. It returns the error's status, or "OK", and the reply.
func ask(s *Server, request string) (status, reply string) {
	request, asAnn := strings.CutPrefix(request, "ann: ")
	method, rest, _ := strings.Cut(strings.ReplaceAll(request, "L/", location+"/"), " ")
	path, body, _ := strings.Cut(rest, " ")
	r := httptest.NewRequest(method, "/v1/"+path, strings.NewReader(body))
	r.Header.Set("Authorization", "Bearer token")
	if asAnn {
		r.Header.Set("Authorization", "Bearer ann")
	}
	w := httptest.NewRecorder()
	s.ServeHTTP(w, r)
	if w.Code == 200 {
		return "OK", w.Body.String()
	}
	return field(w.Body.String(), "error", "status"), w.Body.String()
}

func expect(t *testing.T, s *Server, request, wantStatus string) (reply string) {
	t.Helper()
	status, reply := ask(s, request)
	if status != wantStatus {
		t.Fatalf("%s: got %s, want %s", request, reply, wantStatus)
	}
	return reply
}

// field digs a string out of a JSON object.
func field(object string, keys ...string) (value string) {
	raw := json.RawMessage(object)
	for _, key := range keys {
		var fields map[string]json.RawMessage
		_ = json.Unmarshal(raw, &fields)
		raw = fields[key]
	}
	_ = json.Unmarshal(raw, &value)
	return value
}

func moveTo(object, destination string) string {
	return fmt.Sprintf(`POST L/%s:move {"destinationContainingFolder":"L/%s"}`, object, destination)
}

func createIn(parent, name string) string {
	return fmt.Sprintf(`POST L/folders {"displayName":%q,"containingFolder":"L/%s"}`, name, parent)
}

func nodeAt(s *Server, path schema.Path) *schema.Node {
	for at, n := range s.State().All() {
		if at == path {
			return n
		}
	}
	return nil
}
