package bigquery

import (
	"encoding/json"
	"fmt"
	"path"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud/bigquery/sandbox"
)

const annsToken = "anns-token"

// withAnn adds a colleague who may do anything in the project.
func withAnn(opts sandbox.Options) sandbox.Options {
	opts.Colleagues = []sandbox.User{{Member: "user:ann@example.com", Token: annsToken, ProjectRoles: []string{creatorRole}}}
	return opts
}

// A colleague does what people do in BigQuery Studio. It names objects as in
// "folders/ID", and its own user folder with an empty string.
type colleague struct {
	*rig
	// mayFail is for a colleague who acts on what was true a moment ago.
	mayFail bool
}

func (r *rig) ann() colleague { return colleague{rig: r} }

func (c colleague) call(method, path, body string) (reply string, ok bool) {
	reply, ok = c.callAs(annsToken, method, path, body)
	if !ok && !c.mayFail {
		c.t.Errorf("%s %s: %s", method, path, reply)
	}
	return reply, ok
}

func fullName(object string) string {
	if object == "" {
		return ""
	}
	return location + "/" + object
}

func (c colleague) creates(name, parent string) (folder string) {
	reply, _ := c.call("POST", "folders", fmt.Sprintf(`{"displayName":%q,"containingFolder":%q}`, name, fullName(parent)))
	var created struct{ Name string }
	_ = json.Unmarshal([]byte(reply), &created) // a failure has been reported
	return "folders/" + path.Base(created.Name)
}

// saves makes a repository whose name is its id. Without a type it is no asset.
func (c colleague) saves(id, assetType, parent string) (ok bool) {
	labels := "{}"
	if assetType != "" {
		labels = fmt.Sprintf(`{"single-file-asset-type":%q}`, assetType)
	}
	_, ok = c.call("POST", "repositories?repositoryId="+id,
		fmt.Sprintf(`{"displayName":%q,"labels":%s,"containingFolder":%q,"setAuthenticatedUserAdmin":true}`, id, labels, fullName(parent)))
	return ok
}

func (c colleague) moves(object, destination string) {
	c.call("POST", object+":move", fmt.Sprintf(`{"destinationContainingFolder":%q}`, fullName(destination)))
	c.sandbox.State() // lets the move end
}

func (c colleague) deletes(object string) (ok bool) {
	_, ok = c.call("DELETE", object, "")
	return ok
}

func (c colleague) shares(object, role, member string) {
	policy, ok := c.call("GET", object+":getIamPolicy", "")
	if !ok {
		return
	}
	binding := fmt.Sprintf(`"bindings":[{"role":%q,"members":[%q]}`, role, member)
	if strings.Contains(policy, `"bindings":[`) {
		policy = strings.Replace(policy, `"bindings":[`, binding+",", 1)
	} else {
		policy = strings.Replace(policy, "{", "{"+binding+"],", 1)
	}
	c.call("POST", object+":setIamPolicy", `{"policy":`+policy+`}`)
}
