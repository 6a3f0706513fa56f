package diff

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"github.com/orgtree/orgtree/internal/stored/fingerprint"
	"github.com/orgtree/orgtree/schema"
)

// digest hashes the set of changes and gains. Saved plans and plan comments
// store the result, so what goes into it must never change.
func digest(d *Diff) string {
	facts := make([][sha256.Size]byte, 0, 1+len(d.Changes)+len(d.Access))
	facts = append(facts, fingerprint.Of("scope", d.Desired.Rules.Backend, d.Live.Root.ID, d.Desired.Location))
	for _, change := range d.Changes {
		facts = append(facts, change.Identity().fact())
	}
	for _, row := range d.Access {
		if row.Change == Gain {
			facts = append(facts, fingerprint.Of("gain", string(row.Kind), idOrPath(row.Ref), row.PrincipalID, row.Role, row.Condition))
		}
	}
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
