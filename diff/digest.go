package diff

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strconv"

	"github.com/orgtree/orgtree/schema"
)

// digest hashes the set of changes and gains. Saved plans and plan comments
// store the result, so what goes into it must never change.
func digest(d *Diff) string {
	facts := make([][sha256.Size]byte, 0, 1+len(d.Changes)+len(d.Access))
	facts = append(facts, fact("scope", d.Desired.Rules.Backend, d.Live.Root.ID, d.Desired.Location))
	for _, change := range d.Changes {
		facts = append(facts, fact(change.endValue()...))
	}
	for _, row := range d.Access {
		if row.Change == Gain {
			facts = append(facts, fact("gain", string(row.Kind), row.identity(), row.PrincipalID, row.Role, row.Condition))
		}
	}
	slices.SortFunc(facts, func(a, b [sha256.Size]byte) int { return bytes.Compare(a[:], b[:]) })
	hash := sha256.New()
	for _, f := range facts {
		hash.Write(f[:])
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

func fact(fields ...string) [sha256.Size]byte {
	text := make([]byte, 0, 256)
	for _, field := range fields {
		text = strconv.AppendInt(text, int64(len(field)), 10)
		text = append(append(text, ':'), field...)
	}
	return sha256.Sum256(text)
}

func (r Ref) identity() string {
	if r.ID == "" {
		return "path " + string(r.Path)
	}
	return r.ID
}

func (c Change) endValue() []string {
	action := c.Action
	if action == schema.ActionRename {
		action = schema.ActionMove // the same end value is the same change, wherever it starts
	}
	fields := []string{string(action), string(c.Kind), c.identity(), c.Parent.identity(), c.Name, c.Role, c.PrincipalID}
	for _, update := range c.Updates {
		fields = append(fields, update.Key, update.To)
	}
	if action == schema.ActionCreate && c.Settings.OpensIPAllowlist() {
		fields = append(fields, "open_ip_allowlist")
	}
	return fields
}
