package diff

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/internal/access/breach"
	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

// A Breach is one grant, or one value of a cluster's setting, that breaks one of
// the tree's rules. Unless it is mended, it is among the findings too.
type Breach struct {
	Status BreachStatus `json:"status"`
	// Rule is the rule's name, Why its reason, and RuleOn the path of its folder. Clause
	// is the key that is broken: "only", "never", "max_days" or "require".
	Rule   string      `json:"rule"`
	Why    string      `json:"why,omitzero"`
	RuleOn schema.Path `json:"rule_on"`
	Clause string      `json:"clause"`
	// Objects are those under the rule that the breach affects, parents first.
	Objects []Ref `json:"objects"`

	// Principal is granted Role on the object at Through. If that is a group
	// which breaks the rule by who is in it, Members are those people.
	Role      string             `json:"role,omitzero"`
	Principal schema.Principal   `json:"principal,omitzero"`
	Through   schema.Path        `json:"through"`
	Members   []schema.Principal `json:"members,omitzero"`

	// Setting and Value are for "require". Value is empty if the setting is missing.
	Setting string `json:"setting,omitzero"`
	Value   string `json:"value,omitzero"`

	// Pos is the line that causes the breach, or else that of the rule.
	Pos     schema.Position `json:"position"`
	Message string          `json:"message"`
}

// A BreachStatus says what the changes do to a breach.
type BreachStatus string

// The statuses.
const (
	BreachCaused   BreachStatus = "caused"   // it is not live, and would be
	BreachStanding BreachStatus = "standing" // it is live, and would stay
	BreachMended   BreachStatus = "mended"   // it is live, and would end
)

// A verdict is a breach together with its status. One breach can have two verdicts: it
// may be live on some of its objects, and new on others.
type verdict struct {
	breach.Breach[*Object]
	status BreachStatus
}

// judgeRules reports the breaches of the tree's rules. One that the changes
// would cause blocks them. One that is live already does not, unless the files
// write it: see [comparison.tolerates].
func (c *comparison) judgeRules() {
	verdicts := slices.DeleteFunc(c.verdicts(), c.isAllowedByOldName)
	mendsOne := slices.ContainsFunc(verdicts, func(v verdict) bool { return v.status == BreachMended && v.Doubt == 0 })
	var doubts []verdict
	for _, v := range verdicts {
		if v.Doubt != 0 {
			doubts = append(doubts, v)
			continue
		}
		b := c.describeBreach(v)
		c.Breaches = append(c.Breaches, b)
		switch {
		case v.status == BreachMended:
		case v.status == BreachCaused, c.isWritten(v) && !c.tolerates(v, mendsOne), c.liftsEnd(v):
			c.Report(b.finding(schema.SeverityBlocked))
		default:
			c.Report(b.finding(schema.SeverityDrift))
		}
	}
	if !c.Offline { // files tell no names and no members, so all would be in doubt
		c.reportDoubts(doubts)
		c.warnOfUnknownNamesInRules()
	}
}

// tolerates reports whether the plan may go ahead although the files write a
// breach that is live. Were that always so, anyone could get round a rule by
// making the grant by hand first. Were it never so, two old breaches could only
// be mended together.
func (c *comparison) tolerates(v verdict, mendsAnother bool) bool {
	if c.base == nil {
		return mendsAnother
	}
	if c.breachesOfBase == nil {
		c.breachesOfBase = map[breachKey]bool{}
		for _, old := range c.base.verdicts() {
			c.breachesOfBase[keyOf(old)] = old.status != BreachMended && c.base.isWritten(old)
		}
	}
	return c.breachesOfBase[keyOf(v)]
}

// liftsEnd reports whether the edit breaks max_days by dropping the line of a dated
// grant that then stays, as when its object is no longer listed or is unmanaged.
// That takes no write, and so looks like a breach that was there already.
func (c *comparison) liftsEnd(v verdict) bool {
	return v.Clause == breach.MaxDays && !c.isWritten(v) && slices.ContainsFunc(c.Findings, func(f schema.Finding) bool {
		return f.Code == schema.CodeGrantExtended && f.Object == v.Source.Ref() && f.Role == v.Right.Role && f.Principal == v.Right.Principal
	})
}

// A breachKey is the same for a breach in two comparisons with one live state.
type breachKey struct {
	rule           string
	clause         breach.Clause
	source         objectKey
	right          Right
	until          schema.Until
	setting, value string
}

func keyOf(v verdict) breachKey {
	return breachKey{v.Rule.Name, v.Clause, v.Source.key(), v.Right, v.Until, v.Requirement.Setting(), v.Value}
}

// isWritten reports whether the files alone show the breach.
func (c *comparison) isWritten(v verdict) bool {
	if v.Clause == breach.Require {
		return v.Source.Desired != nil
	}
	_, isWritten := c.writtenGrant(v.Source, v.Right)
	return isWritten && v.Members == nil
}

func (c *comparison) verdicts() []verdict {
	if !slices.ContainsFunc(c.desired.all, func(d *desiredNode) bool { return len(d.TreeRules) > 0 }) {
		return nil
	}
	judge := breach.NewJudge(c.rules, c.directory.accounts, c.Actor, c.Time)
	now, then := c.stateToJudge(before), c.stateToJudge(after)
	var verdicts []verdict
	add := func(b breach.Breach[*Object], status BreachStatus, keep func(*Object) bool) {
		if b.Objects = slices.DeleteFunc(slices.Clone(b.Objects), func(o *Object) bool { return !keep(o) }); len(b.Objects) > 0 {
			verdicts = append(verdicts, verdict{b, status})
		}
	}
	found := breach.Find(then, judge)
	if len(found) >= breach.Most {
		c.Report(schema.CodeRuleBroken.Block(schema.Position{}, "stopped judging the rules after %d breaches; mend these, or narrow the rules", len(found)))
	}
	for _, b := range found {
		add(b, BreachCaused, func(o *Object) bool { return !isLive(&b, o, now) })
		add(b, BreachStanding, func(o *Object) bool { return isLive(&b, o, now) })
	}
	for _, b := range breach.Find(now, judge) {
		add(b, BreachMended, func(o *Object) bool { return o.After == nil || !then.Shows(&b, o) })
	}
	return verdicts
}

// isLive takes a breach that the end state has on o, and reports whether the live
// state has it there too.
func isLive(b *breach.Breach[*Object], o *Object, now *breach.State[*Object, Right]) bool {
	switch {
	case b.Clause != breach.Require && !before.Grants(b.Source, b.Right):
		return false // a grant that breaks a rule is never made, even if it adds nothing
	case o.Before == nil:
		// A new folder holds nothing to reach, so it makes an old breach no worse.
		return !o.Kind.IsLeaf() && isLive(b, o.After.Parent, now)
	}
	for at := range before.Lineage(o) {
		// An interrupted apply has left o out of its place, and had passed the rules.
		if reserved.Is(at.Before.Name) {
			return true
		}
	}
	return now.Shows(b, o)
}

// stateToJudge puts one side under the tree's rules. Those are the same on both
// sides: a rule is bound to its folder, wherever the folder is.
func (c *comparison) stateToJudge(s side) *breach.State[*Object, Right] {
	children := map[*Object][]*Object{}
	for _, o := range c.Objects[1:] {
		if state := s.state(o); state != nil && !o.isOutOfBounds() {
			children[state.Parent] = append(children[state.Parent], o)
		}
	}
	root := c.Objects[0]
	onLiveSide := s.state(root) == root.Before
	return &breach.State[*Object, Right]{
		Tree:     s.Tree,
		Root:     root,
		Children: func(o *Object) []*Object { return children[o] },
		Kind:     func(o *Object) schema.Kind { return o.Kind },
		Rules:    (*Object).treeRules,
		End:      c.endOf,
		Values:   func(o *Object, r schema.Requirement) ([]string, bool) { return c.valuesOf(o, r, onLiveSide) },
	}
}

func (o *Object) treeRules() []schema.TreeRule {
	if o.Desired == nil {
		return nil
	}
	return o.Desired.TreeRules
}

// isOutOfBounds reports whether o is other people's, like a team folder that the
// tree does not list. Its grants are not even read, so no rule binds it.
func (o *Object) isOutOfBounds() bool {
	return o.Desired == nil && (o.Kind == schema.TeamFolder || o.Kind == schema.UserFolder || o.Live.Foreign)
}

// endOf returns the end of a grant, and whether a tree could give it one. No service
// keeps an end, so it comes from the files even for the live state.
func (c *comparison) endOf(o *Object, right Right) (until schema.Until, canEnd bool) {
	if grant, ok := c.writtenGrant(o, right); ok {
		return grant.Until, true
	}
	return "", right.Condition == "" && !c.isExempt(right)
}

// valuesOf returns what a cluster has for a required setting: its live value in the
// live state, and in the end state what the files write. If the files list the cluster
// and leave the setting out, it counts as missing in both.
func (c *comparison) valuesOf(o *Object, r schema.Requirement, onLiveSide bool) (values []string, isSet bool) {
	if o.Desired != nil {
		if values, isSet = r.Values(&o.Desired.Settings); !isSet || !onLiveSide {
			return values, isSet
		}
	}
	values, isSet = r.Values(&o.Live.Settings)
	if isUntold := r.Key == "open_ip_allowlist" || c.Offline && o.Desired == nil; isUntold && !isSet {
		return nil, true
	}
	return values, isSet
}

// causeOf returns the line that brings the breach about: the grant or the
// setting, or the entry that a move or a creation puts in its reach.
func (c *comparison) causeOf(v verdict) schema.Position {
	var written schema.Position
	isNew := v.Source.Before == nil
	if v.Clause != breach.Require {
		grant, _ := c.writtenGrant(v.Source, v.Right)
		written, isNew = grant.Pos, !before.Grants(v.Source, v.Right)
	} else if entry := v.Source.Desired; entry != nil {
		written, isNew = cmp.Or(entry.Settings.Positions[v.Requirement.Key], entry.Pos), isNew || before.Contains(v.Owner, v.Source)
	}
	if v.status == BreachCaused && !isNew {
		for o := range after.Lineage(v.Objects[0]) {
			if o.Desired != nil && (o.Before == nil || o.Before.Parent != o.After.Parent) {
				return o.Desired.Pos
			}
		}
	}
	return cmp.Or(written, v.Rule.Pos)
}
