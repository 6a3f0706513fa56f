package diff

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/schema"
)

// Rules and dates live in the files alone, so an edit to them needs no write and
// shows in no change. This file finds such edits by setting the tree beside its
// base revision. Both are matched with the same live state, which tells which
// entry of one is which of the other.

// An objectKey is the same for an object in two comparisons with one live state.
type objectKey struct {
	live *schema.Node
	// planned names an object that is not live.
	planned Ref
}

func (o *Object) key() objectKey {
	if o.Live != nil {
		return objectKey{live: o.Live}
	}
	return objectKey{planned: o.Ref()}
}

func hasRulesOrDates(n *schema.Node) bool {
	return len(n.TreeRules) > 0 || slices.ContainsFunc(n.Grants, isDated) || slices.ContainsFunc(n.Children, hasRulesOrDates)
}

// A revision is the two comparisons side by side.
type revision struct {
	*comparison
	// inHead and inBase find the objects that are there in the end, by each tree.
	inHead, inBase map[objectKey]*Object
	// changed are the tree's rules, and removed the base's, that have been reported as
	// such already.
	changed, removed map[*schema.TreeRule]bool
}

// compareWithBase reports what the tree does to the rules and dates of base.
func (c *comparison) compareWithBase(base *schema.Tree) {
	if base == nil || !hasRulesOrDates(base.Root) && !hasRulesOrDates(c.Desired.Root) {
		return
	}
	c.base = matchSafely(base, c.Live, Options{Offline: c.Offline}, c.Time)
	r := revision{c, c.survivors(), c.base.survivors(), map[*schema.TreeRule]bool{}, map[*schema.TreeRule]bool{}}
	for _, old := range c.base.Objects {
		r.reportRulesOf(old)
	}
	r.reportActor()
	for _, o := range c.Objects {
		if old := r.inBase[o.key()]; old != nil && o.After != nil {
			r.reportEscapes(old, o)
			r.reportDates(old, o)
		}
		r.reportAddedRules(o)
	}
}

func (c *comparison) survivors() map[objectKey]*Object {
	all := make(map[objectKey]*Object, len(c.Objects))
	for _, o := range c.Objects {
		if o.After != nil {
			all[o.key()] = o
		}
	}
	return all
}

// isBound reports whether o, which may be nil, ends up under a rule just like this one.
func isBound(o *Object, rule *schema.TreeRule) bool {
	for above := range after.Lineage(o) {
		if above.isOutOfBounds() {
			break
		}
		if slices.ContainsFunc(above.treeRules(), func(other schema.TreeRule) bool { return other.Name == rule.Name && ruleEdits(rule, &other) == nil }) {
			return true
		}
	}
	return false
}

func (r revision) reportRulesOf(old *Object) {
	o := r.inHead[old.key()]
	for i := range old.treeRules() {
		was := &old.treeRules()[i]
		if isBound(o, was) {
			continue
		}
		if is := r.successor(was, old, o); is != nil {
			r.changed[is] = true
			r.Report(schema.CodeRuleChanged.Warning(is.Pos, "%s on %s is changed: %s", nameWithReason(was), o.Ref().Describe(), strings.Join(ruleEdits(was, is), "; ")).About(o.Ref()))
			continue
		}
		r.removed[was] = true
		r.Report(schema.CodeRuleRemoved.Warning(r.Position(cmp.Or(o, r.Objects[0])), "%s on %s is removed", nameWithReason(was), old.Ref().Describe()).About(old.Ref()))
	}
}

// successor returns the rule on o that has the name of was and is new, if any.
func (r revision) successor(was *schema.TreeRule, old, o *Object) *schema.TreeRule {
	if o == nil {
		return nil
	}
	for i := range o.treeRules() {
		if is := &o.treeRules()[i]; is.Name == was.Name && !r.changed[is] && !isBound(old, is) {
			return is
		}
	}
	return nil
}

func (r revision) reportAddedRules(o *Object) {
	for i := range o.treeRules() {
		if rule := &o.treeRules()[i]; !r.changed[rule] && !isBound(r.inBase[o.key()], rule) {
			r.Report(schema.CodeRuleAdded.Warning(rule.Pos, "%s on %s is new", nameWithReason(rule), o.Ref().Describe()).About(o.Ref()))
		}
	}
}

// reportActor reports a change of actor, because the new one is exempt from every
// rule.
func (r revision) reportActor() {
	judgesGrants := func(rule schema.TreeRule) bool { return rule.JudgesGrants() }
	if r.Actor != "" && r.Actor != r.base.Actor && slices.ContainsFunc(r.base.Desired.Root.AllTreeRules(), judgesGrants) {
		r.Report(schema.CodeRuleChanged.Warning(r.Desired.KeyPositions["actor"], "%s becomes the actor, and so is exempt from every rule", r.Actor))
	}
}

// reportEscapes names each rule that bound the object and no longer does. What
// a folder takes along is not named again.
func (r revision) reportEscapes(old, o *Object) {
	if old.After.Parent == nil || old.After.Parent.key() == o.After.Parent.key() && !o.isOutOfBounds() {
		return
	}
	for owner := range after.Lineage(old) {
		if owner.isOutOfBounds() {
			return
		}
		if now := r.inHead[owner.key()]; now != nil && after.Contains(now, o) && !o.isOutOfBounds() {
			continue
		}
		for i := range owner.treeRules() {
			if rule := &owner.treeRules()[i]; !r.removed[rule] && !isBound(o, rule) {
				r.Report(schema.CodeRuleEscaped.Warning(r.Position(o), "%s is taken out from under %s on %s", o.Ref().Describe(), nameWithReason(rule), owner.Ref().Describe()).About(o.Ref()))
			}
		}
	}
}

func (r revision) reportDates(old, o *Object) {
	if !old.hasDates() && !o.hasDates() {
		return
	}
	for _, right := range after.Granted(o) {
		was, wasWritten := r.base.writtenGrant(old, right)
		is, _ := r.writtenGrant(o, right)
		if !wasWritten || is.Until.Compare(was.Until) == 0 {
			continue
		}
		grant := fmt.Sprintf("%s of %s on %s", right.Role, right.Principal, o.Ref().Describe())
		var f schema.Finding
		switch {
		case is.Until.Compare(was.Until) < 0:
			f = schema.CodeGrantShortened.Warning(is.Pos, "%s now lasts until %s, instead of %s", grant, is.Until, cmp.Or(was.Until, "for ever"))
		case is.Until == "": // also if the line is gone and the grant stays, as on an object whose grants are now unmanaged
			f = schema.CodeGrantExtended.Warning(cmp.Or(is.Pos, r.Position(o)), "%s was to end on %s, and now never ends", grant, was.Until)
		default:
			f = schema.CodeGrantExtended.Warning(is.Pos, "%s is extended from %s to %s", grant, was.Until, is.Until)
		}
		r.Report(f.About(o.Ref()).Of(right))
	}
}
