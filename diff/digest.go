package diff

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/stored/fingerprint"
	"github.com/orgtree/orgtree/schema"
)

// digest hashes the set of changes and direct gains. Saved plans and plan comments
// store the result, so what goes into it must never change.
func digest(d *Diff) string {
	facts := make([][sha256.Size]byte, 0, 1+len(d.Changes)+len(d.Access))
	facts = append(facts, fingerprint.Of("scope", d.Desired.Rules.Backend, d.Live.Root.ID, d.Desired.Location))
	for _, change := range d.Changes {
		facts = append(facts, change.Identity().fact())
	}
	return sum(d.appendGains(facts, access.Direct))
}

// FullDigest is Digest, a dash, and a hash of the gains of indirect access. It
// is the one to approve a plan by. An offline Diff has neither.
func (d *Diff) FullDigest() string {
	if d.Digest == "" {
		return ""
	}
	return d.Digest + "-" + sum(d.appendGains(nil, access.Indirect))[:16]
}

// HasDigest reports whether digest is d.Digest or d.FullDigest(). The short form does
// not cover gains of indirect access, and is accepted because the first release stored
// no other.
func (d *Diff) HasDigest(digest string) bool {
	return d.Digest != "" && strings.HasPrefix(digest, d.Digest) && (digest == d.Digest || digest == d.FullDigest())
}

func (d *Diff) appendGains(facts [][sha256.Size]byte, mode access.Mode) [][sha256.Size]byte {
	for _, rows := range [][]AccessChange{d.Access, d.gainsMaskedOnDemand()} {
		for _, row := range rows {
			if row.Change == Gain && !row.Automatic && access.ModeOf(d.Desired.Rules.Role(row.Role), row.Kind) == mode {
				facts = append(facts, fingerprint.Of("gain", string(row.Kind), idOrPath(row.Ref), row.PrincipalID, row.Role, row.Condition))
			}
		}
	}
	return facts
}

// gainsMaskedOnDemand returns what unlisted leaves newly inherit, and Access
// leaves out because they turned out to carry the same grant themselves. A
// digest counts those as gains, so that it is the same however much was read.
func (d *Diff) gainsMaskedOnDemand() (rows []AccessChange) {
	for _, o := range d.Objects {
		if o.Live == nil || !o.Live.GrantsOnDemand || o.After == nil {
			continue
		}
		for _, right := range o.Before.Rights {
			if after.Holds(o.After.Parent, right) && !before.Holds(o.Before.Parent, right) {
				rows = append(rows, AccessChange{Change: Gain, Right: right, PrincipalID: d.Accounts[right.Principal].ID, Ref: o.Ref()})
			}
		}
	}
	return rows
}

// sum hashes facts as a set.
func sum(facts [][sha256.Size]byte) string {
	slices.SortFunc(facts, func(a, b [sha256.Size]byte) int { return bytes.Compare(a[:], b[:]) })
	hash := sha256.New()
	for _, f := range facts {
		hash.Write(f[:])
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

func idOrPath(r Ref) string { return cmp.Or(r.ID, "path "+string(r.Path)) }

func (id Identity) fact() [sha256.Size]byte {
	fields := []string{string(id.Action), string(id.Object.Kind), idOrPath(id.Object), idOrPath(id.Parent), id.Name, id.Right.Role, id.PrincipalID}
	for _, update := range id.Updates {
		fields = append(fields, update.Key, update.To)
	}
	if id.Action == schema.ActionCreate {
		fields = append(fields, id.Switches...)
	}
	return fingerprint.Of(fields...)
}
