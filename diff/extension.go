package diff

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/internal/syntax/phrase"
	"github.com/orgtree/orgtree/schema"
)

// Temporary access can be made to last without touching its date: by a second
// grant that ends later, or by a move to where there is one. The holder gains no
// role by that, so the review of access would not show it.

// A way is a grant by which a role reaches an object, and when it ends.
type way struct {
	carrier *Object
	right   Right
	until   schema.Until
}

// An extension is access that was to end, and lasts longer by another way.
type extension struct {
	was schema.Until
	by  way
}

// reportExtensionsByOtherGrants names each extension at the highest object that it holds for.
func (c *comparison) reportExtensionsByOtherGrants() {
	if c.base == nil && !slices.ContainsFunc(c.Objects, (*Object).hasDates) {
		return
	}
	people, endBefore := access.NewPeople(c.directory.accounts), c.endsBefore()
	for _, o := range c.Objects {
		if o.Before == nil || o.After == nil {
			continue
		}
		var order []extension
		extended := map[extension][]schema.Principal{}
		for _, dated := range c.datedRightsAtStake(o, endBefore) {
			for _, person := range people.Members(dated.Principal) {
				identities := people.Identities(person)
				was, is := longestWay(before, o, dated.Role, identities, endBefore), longestWay(after, o, dated.Role, identities, c.endAfter)
				e := extension{was.until, is}
				if is.carrier == nil || is.until.Compare(was.until) <= 0 || slices.Contains(extended[e], person) {
					continue
				}
				if extended[e] == nil {
					order = append(order, e)
				}
				extended[e] = append(extended[e], person)
			}
		}
		for _, e := range order {
			c.reportExtension(o, e, extended[e])
		}
	}
}

// datedRightsAtStake returns the live rights with an end that reach o, less those
// for which o can only fare as its parent does.
func (c *comparison) datedRightsAtStake(o *Object, end func(*Object, Right) schema.Until) (rights []Right) {
	granted := after.grantedOnly(o, before)
	moves := o.Before.Parent != o.After.Parent
	for carrier := range before.Lineage(o) {
		for _, right := range before.Granted(carrier) {
			isAtStake := carrier == o || moves || slices.ContainsFunc(granted, func(other Right) bool { return other.Role == right.Role })
			if isAtStake && end(carrier, right) != "" && access.ModeOf(c.rules.Role(right.Role), o.Kind) != access.None {
				rights = append(rights, right)
			}
		}
		if !moves && granted == nil {
			break
		}
	}
	return rights
}

// endAfter is empty for a grant that the tree never revokes, whatever its date.
func (c *comparison) endAfter(o *Object, right Right) schema.Until {
	if grant, _ := c.writtenGrant(o, right); grant.Until != "" && !c.isExempt(right) {
		return grant.Until
	}
	return ""
}

// endsBefore tells the ends of live grants. For one that stays it is the end that
// it has afterwards, since an edit to its own date is reported as that. The end of
// one whose line is gone is known only to the base revision.
func (c *comparison) endsBefore() func(*Object, Right) schema.Until {
	var inBase map[objectKey]*Object
	if c.base != nil {
		inBase = c.base.survivors()
	}
	return func(o *Object, right Right) schema.Until {
		if !after.Grants(o, right) && inBase[o.key()] != nil {
			return cmp.Or(c.endAfter(o, right), c.base.endAfter(inBase[o.key()], right))
		}
		return c.endAfter(o, right)
	}
}

// longestWay has no carrier if none of identities holds role on o.
func longestWay(s side, o *Object, role string, identities []schema.Principal, end func(*Object, Right) schema.Until) (longest way) {
	for carrier := range s.Lineage(o) {
		for _, identity := range identities {
			right := Right{Principal: identity, Role: role}
			if !s.Grants(carrier, right) {
				continue
			}
			if until := end(carrier, right); longest.carrier == nil || until.Compare(longest.until) > 0 {
				longest = way{carrier, right, until}
			}
		}
	}
	return longest
}

func (c *comparison) reportExtension(o *Object, e extension, people []schema.Principal) {
	pos := c.Position(o)
	if grant, ok := c.writtenGrant(e.by.carrier, e.by.right); ok && !before.Grants(e.by.carrier, e.by.right) {
		pos = grant.Pos
	}
	now := "never ends"
	if e.by.until != "" {
		now = fmt.Sprintf("lasts until %s", e.by.until)
	}
	c.Report(schema.CodeGrantExtended.Warning(pos, "%s of %s on %s was to end on %s, and now %s, through the grant to %s on %s",
		e.by.right.Role, phrase.Few(namesShown, people), o.Ref().Describe(), e.was, now, e.by.right.Principal, e.by.carrier.Ref().Describe()).About(o.Ref()).Of(e.by.right))
}
