package report

import (
	"cmp"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"slices"
	"time"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

//go:embed access_page
var pageFiles embed.FS

// A Source says what an access report describes.
type Source struct {
	// Title names the organization or project.
	Title string
	File  string
	// Commit is empty outside a git repository. Modified is true if the tree
	// differs from the one in that commit.
	Commit   string
	Modified bool
	Time     time.Time
	// Query says if the report covers only some people or objects.
	Query access.Query
}

// pageData is an answer without repeats: lists refer to each other by index.
// Inheritance has been worked out, so the page's script only joins the lists.
// A row for each person would make the page a hundred times as large.
type pageData struct {
	Principals []pagePrincipal `json:"principals"`
	Grants     []pageGrant     `json:"grants"`
	Objects    []pageObject    `json:"objects"`
}

type pagePrincipal struct {
	Name     schema.Principal `json:"name"`
	Audience string           `json:"audience,omitzero"`
	// Reaches are the people whom a grant to it reaches.
	Reaches []int `json:"reaches,omitzero"`
	// CoveredBy are the domains and the public that take it in.
	CoveredBy []int `json:"coveredBy,omitzero"`
}

type pageGrant struct {
	Principal int          `json:"principal"`
	Role      string       `json:"role"`
	Through   string       `json:"through"`
	Until     schema.Until `json:"until,omitzero"`
	Admin     bool         `json:"admin,omitzero"`
	// Indirect, unless empty, says how the role reaches its objects.
	Indirect string `json:"indirect,omitzero"`
}

type pageObject struct {
	Name string `json:"name"`
	Path string `json:"path"`
	Kind string `json:"kind"`
	// Parent is -1 for the root.
	Parent int   `json:"parent"`
	Grants []int `json:"grants,omitzero"`
}

// AccessPage writes one HTML page that needs nothing else, not even a network.
func AccessPage(w io.Writer, answer *access.Answer, source Source) error {
	page, err := template.ParseFS(pageFiles, "access_page/page.html")
	if err != nil {
		return err
	}
	// The files are embedded, so reading them cannot fail.
	script, _ := pageFiles.ReadFile("access_page/page.js")
	style, _ := pageFiles.ReadFile("access_page/page.css")
	// An HTML parser reads CRLF as LF, and the hash must be of what it reads.
	script = slices.DeleteFunc(script, func(b byte) bool { return b == '\r' })
	hash := sha256.Sum256(script)
	return page.Execute(w, struct {
		Source
		Answer     *access.Answer
		Data       *pageData
		Script     template.JS
		Style      template.CSS
		ScriptHash string
	}{source, answer, newPageData(answer), template.JS(script), template.CSS(style), base64.StdEncoding.EncodeToString(hash[:])})
}

func newPageData(answer *access.Answer) *pageData {
	data := &pageData{Principals: []pagePrincipal{}, Grants: []pageGrant{}}
	objects := map[diff.Ref]int{}
	var add func(n *schema.Node, path schema.Path, parent int)
	add = func(n *schema.Node, path schema.Path, parent int) {
		self := len(data.Objects)
		objects[diff.Ref{Kind: n.Kind, ID: n.ID, Path: path}] = self
		data.Objects = append(data.Objects, pageObject{
			Name: Printable(n.Name), Path: Printable(place(path)), Kind: cmp.Or(n.Type, n.Kind.Noun()), Parent: parent,
		})
		for _, child := range n.Children {
			add(child, path.Child(child.Name), self)
		}
	}
	add(answer.Root, "", -1)

	principals, grants := map[schema.Principal]int{}, map[pageGrant]int{}
	indexOf := func(name schema.Principal) int {
		if _, known := principals[name]; !known {
			principals[name] = len(data.Principals)
			data.Principals = append(data.Principals, pagePrincipal{Name: name, Audience: audience(name)})
		}
		return principals[name]
	}
	for _, row := range answer.Rows {
		role := answer.Rules.Role(row.Role)
		grant := pageGrant{Principal: indexOf(row.Principal), Role: roleText(row.Right), Through: Printable(place(row.Through)), Until: row.Until, Admin: role.Admin}
		if row.Indirect {
			grant.Indirect = indirectText(role)
		}
		if _, known := grants[grant]; !known {
			grants[grant], data.Grants = len(data.Grants), append(data.Grants, grant)
		}
		if data.Principals[grant.Principal].Reaches == nil {
			reaches := mapped(answer.Reached(row.Principal), indexOf)
			data.Principals[grant.Principal].Reaches = reaches
		}
		object := &data.Objects[objects[row.Ref]]
		object.Grants = append(object.Grants, grants[grant])
	}
	data.markCovered()
	return data
}

func (data *pageData) markCovered() {
	for w, wide := range data.Principals {
		if wide.Audience == "" {
			continue
		}
		for i, other := range data.Principals {
			if i != w && access.Covers(wide.Name, other.Name) {
				data.Principals[i].CoveredBy = append(data.Principals[i].CoveredBy, w)
			}
		}
	}
}
