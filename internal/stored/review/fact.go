package review

import (
	"crypto/sha256"
	"strconv"

	"github.com/orgtree/orgtree/diff"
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

func (s scope) recordChanges(changes []diff.Change) Record {
	r := Record{facts: map[fact]bool{}}
	for _, change := range changes {
		r.add(s.claims(change)...)
	}
	return r
}

func (s scope) claims(c diff.Change) []claim {
	var claims []claim
	switch right := (diff.Right{Principal: c.Principal, Role: c.Role}); c.Action {
	case schema.ActionCreate:
		claims = []claim{s.claim(c.Ref, verbCreate, hash{}), s.place(c.Ref, c.Parent, c.Name)}
		if c.Settings.OpensIPAllowlist() {
			claims = append(claims, s.claim(c.Ref, verbSet, hashOf("open_ip_allowlist", "true")))
		}
	case schema.ActionMove, schema.ActionRename:
		claims = []claim{s.place(c.Ref, c.Parent, c.Name)}
	case schema.ActionDelete:
		claims = []claim{s.claim(c.Ref, verbDelete, hash{})}
	case schema.ActionGrant:
		claims = []claim{s.claim(c.Ref, verbGrant, rightHashes(right, c.PrincipalID)...)}
	case schema.ActionRevoke:
		claims = []claim{s.claim(c.Ref, verbRevoke, rightHashes(right, c.PrincipalID)...)}
	}
	for _, update := range c.Updates {
		claims = append(claims, s.claim(c.Ref, verbSet, hashOf(update.Key, update.To)))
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
	var text []byte
	for _, field := range fields {
		text = strconv.AppendInt(text, int64(len(field)), 10)
		text = append(append(text, ':'), field...)
	}
	sum := sha256.Sum256(text)
	return hash(sum[:])
}
