package review

import (
	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/stored/fingerprint"
	"github.com/orgtree/orgtree/schema"
)

// Records outlive the release that wrote them, so the verbs' numbers and all
// that goes into a hash must never change.

// A fact is one part of an object's end value.
type fact struct {
	object hash
	verb   verb
	value  hash
}

// A hash is short enough for thousands to fit in a comment, and too long to
// be matched by trying names.
type hash [8]byte

type verb int

const (
	verbCreate verb = iota
	verbPlace       // value: parent and name, however the object gets there
	verbSet         // value: a setting's key and text
	verbDelete
	verbGrant    // value: a right
	verbRevoke   // value: a right
	verbGain     // value: a right
	verbStanding // any gain from an organization-wide grant that the plan leaves alone
	verbCount
)

// A claim is a fact in each spelling that an earlier plan may have had for it:
// an object was known by its path until it was created, and to an offline plan
// a principal is only a name. The most exact spelling comes first.
type claim []fact

// A scope keeps a path in one project from standing for that path in another.
type scope struct{ backend, project, location string }

func newScope(tree *schema.Tree) scope {
	return scope{tree.Rules.Backend, tree.Project, tree.Location}
}

func (s scope) claims(change diff.Change) []claim {
	var claims []claim
	id := change.Identity()
	switch id.Action {
	case schema.ActionCreate:
		claims = []claim{s.claim(id.Object, verbCreate, hash{}), s.place(id.Object, id.Parent, id.Name)}
		for _, key := range id.Switches {
			claims = append(claims, s.claim(id.Object, verbSet, hashOf(key, "true")))
		}
	case schema.ActionMove:
		claims = []claim{s.place(id.Object, id.Parent, id.Name)}
	case schema.ActionDelete:
		claims = []claim{s.claim(id.Object, verbDelete, hash{})}
	case schema.ActionGrant:
		claims = []claim{s.claim(id.Object, verbGrant, rightHashes(id.Right, id.PrincipalID)...)}
	case schema.ActionRevoke:
		claims = []claim{s.claim(id.Object, verbRevoke, rightHashes(id.Right, id.PrincipalID)...)}
	}
	for _, update := range id.Updates {
		claims = append(claims, s.claim(id.Object, verbSet, hashOf(update.Key, update.To)))
	}
	return claims
}

func (s scope) place(ref, parent diff.Ref, name string) claim {
	var places []hash
	for _, h := range s.objectHashes(parent) {
		places = append(places, hashOf(string(h[:]), name))
	}
	return s.claim(ref, verbPlace, places...)
}

func (s scope) gain(ref diff.Ref, right diff.Right, principalID string) claim {
	return s.claim(ref, verbGain, rightHashes(right, principalID)...)
}

func (s scope) claim(ref diff.Ref, v verb, values ...hash) claim {
	var c claim
	for _, object := range s.objectHashes(ref) {
		for _, value := range values {
			c = append(c, fact{object, v, value})
		}
	}
	return c
}

func (s scope) objectHashes(ref diff.Ref) []hash {
	by := func(how, text string) hash {
		return hashOf(s.backend, s.project, s.location, string(ref.Kind), how, text)
	}
	if ref.ID == "" {
		return []hash{by("path", string(ref.Path))}
	}
	return []hash{by("id", ref.ID), by("path", string(ref.Path))}
}

func rightHashes(right diff.Right, principalID string) []hash {
	exact := right.Principal
	if principalID != "" {
		exact = schema.ByID(principalID)
	}
	return []hash{
		hashOf(string(exact), right.Role, right.Condition),
		hashOf(string(right.Principal), right.Role, right.Condition),
	}
}

func hashOf(fields ...string) hash {
	sum := fingerprint.Of(fields...)
	return hash(sum[:])
}
