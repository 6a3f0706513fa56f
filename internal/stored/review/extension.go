package review

import (
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// addExtensions records each extended grant as if it were a new one. It needs no
// write now, but should it expire and be revoked before the merge, the apply
// has to make it again, and that is what the reviewers agreed to.
func (r Record) addExtensions(d *diff.Diff) {
	extended := map[diff.Ref][]diff.Right{}
	for _, f := range d.Findings {
		if f.Code == schema.CodeGrantExtended {
			extended[f.Object] = append(extended[f.Object], diff.Right{Principal: f.Principal, Role: f.Role})
		}
	}
	if len(extended) == 0 {
		return
	}
	s := newScope(d.Desired)
	for _, o := range d.Objects {
		for carrier := o; carrier != nil && carrier.After != nil; carrier = carrier.After.Parent {
			for _, right := range extended[carrier.Ref()] {
				id := d.Accounts[right.Principal].ID
				r.add(s.gain(o.Ref(), right, id))
				if carrier == o && slices.Contains(o.After.Rights, right) { // else it is inherited
					r.add(s.claim(o.Ref(), verbGrant, rightHashes(right, id)...))
				}
			}
		}
	}
}
