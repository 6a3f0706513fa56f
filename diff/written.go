package diff

import "github.com/orgtree/orgtree/schema"

// writtenGrant returns the line by which the tree grants right on o, even if it has expired.
func (c *comparison) writtenGrant(o *Object, right Right) (schema.Grant, bool) {
	grant, ok := c.writtenGrants(o)[right]
	return grant, ok
}

func (c *comparison) writtenGrants(o *Object) map[Right]schema.Grant {
	if o.Desired == nil || len(o.Desired.Grants) == 0 || c.written[o] != nil {
		return c.written[o]
	}
	grants := map[Right]schema.Grant{}
	for _, grant := range o.Desired.Grants {
		names := c.directory.spellings[grant.Principal]
		if names == nil {
			names = []schema.Principal{grant.Principal}
			// An expired grant is revoked without a review, so never from a presumed holder.
			if presumed := c.directory.doubts[grant.Principal].Presumed; presumed != "" && !grant.Until.IsPast(c.Time) {
				names[0] = presumed
			}
		}
		// One account may be written twice, by its name and by its id.
		for _, name := range names {
			right := Right{Principal: name, Role: grant.Role}
			if other, twice := grants[right]; !twice || grant.Until.Compare(other.Until) > 0 {
				grants[right] = grant
			}
		}
	}
	if c.written == nil {
		c.written = map[*Object]map[Right]schema.Grant{}
	}
	c.written[o] = grants
	return grants
}

// writes reports whether the entry d grants right, with an end that is not past.
func (c *comparison) writes(d *desiredNode, right Right) bool {
	grant, isWritten := c.writtenGrant(d.object, right)
	return isWritten && !grant.Until.IsPast(c.Time)
}
