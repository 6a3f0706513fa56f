package diff

import (
	"slices"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// buildObjects turns the matched trees into each object's state before and after.
func (c *comparison) buildObjects() {
	for _, l := range c.live.all {
		before := &State{Rights: c.liveRights(l, func(schema.Grant, Right) bool { return true })}
		if l.container != nil {
			before.Parent, before.Name = l.container.object, l.Name
			before.Path = before.Parent.Before.Path.Child(l.Name)
		}
		l.object = &Object{Kind: l.Kind, Live: l.Node, Before: before, Ignored: l.ignored, Temporary: l.holding}
		c.Objects = append(c.Objects, l.object)
	}
	for _, d := range c.desired.all {
		if d.match != nil {
			d.object = d.match.object
		} else {
			d.object = &Object{Kind: d.Kind}
			c.Objects = append(c.Objects, d.object)
		}
		d.object.Desired = d.Node
		d.object.After = &State{Name: d.Name, Path: d.path}
		d.object.After.Rights = c.desiredRights(d)
		if d.parent != nil {
			d.object.After.Parent = d.parent.object
		}
	}
	c.live.all[0].carryUnlisted()
}

// carryUnlisted leaves each unlisted object that stays with its parent,
// wherever that goes.
func (l *liveNode) carryUnlisted() {
	for _, child := range l.children {
		if child.match == nil && !child.doomed {
			child.object.After = &State{
				Parent: l.object,
				Name:   child.Name,
				Path:   l.object.After.Path.Child(child.Name),
				Rights: child.object.Before.Rights,
			}
		}
		child.carryUnlisted()
	}
}

func (c *comparison) liveRights(l *liveNode, include func(schema.Grant, Right) bool) []Right {
	var rights []Right
	for _, grant := range l.Grants {
		name, ok := c.resolve(grant.Principal)
		if !ok {
			c.failf(schema.CodeAmbiguous, schema.Position{}, "the service's grants and accounts disagree: a grant names %s, who is not exactly one account; try again", name)
		}
		if right := (Right{Principal: name, Role: grant.Role, Condition: grant.Condition}); !c.rules.Role(grant.Role).Implicit && include(grant, right) {
			rights = append(rights, right)
		}
	}
	return access.Sort(rights)
}

// desiredRights are those that the tree writes, and the live ones that are not
// the tree's to revoke.
func (c *comparison) desiredRights(d *desiredNode) []Right {
	if !c.managesGrants(d) {
		return before.Granted(d.object)
	}
	var rights []Right
	if d.match != nil {
		rights = c.liveRights(d.match, func(grant schema.Grant, right Right) bool {
			return grant.Automatic || grant.Condition != "" || c.isExempt(right) || c.isUnwritable(d.Kind, right)
		})
	}
	for _, grant := range d.Grants {
		if grant.Until.IsPast(c.Time) {
			continue
		}
		name := c.resolveWritten(grant.Principal, grant.Pos)
		if !c.rules.Role(grant.Role).Implicit {
			rights = append(rights, Right{Principal: name, Role: grant.Role})
		}
	}
	if d.match != nil {
		rights = append(rights, c.spareUndecided(d.object, rights)...)
	}
	return access.Sort(rights)
}

// managesGrants reports whether the tree has a say in the grants on d itself.
func (c *comparison) managesGrants(d *desiredNode) bool {
	return !d.UnmanagedGrants && (d.parent != nil || c.Desired.ManagesRootGrants)
}

// isUnwritable reports whether no tree could hold a live grant, as with a role newer
// than this release. That the tree lacks it is then no reason to revoke it.
func (c *comparison) isUnwritable(on schema.Kind, right Right) bool {
	return !slices.Contains(c.rules.Role(right.Role).Scopes, on)
}
