package diff

import (
	"cmp"
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/schema"
)

// listChanges lists the changes to listed objects, parents first, and then the
// deletions, children first.
func (c *comparison) listChanges() {
	for _, d := range c.desired.all {
		first := len(c.Changes)
		switch {
		case d.match == nil:
			c.addCreation(d)
			c.addAllowlistChanges(d)
			c.addUpkeepChanges(d)
		case d.parent != nil:
			c.addRelocation(d)
			c.addAllowlistChanges(d) // first, so that closing a cluster never waits for a resize
			c.addUpdate(d)
			c.addUpkeepChanges(d)
		}
		c.addGrantChanges(d.object)
		for i := first; i < len(c.Changes) && d.match != nil; i++ {
			c.Changes[i].AssetType = d.match.Type
		}
		c.warnUnwritable(d)
	}
	for _, l := range slices.Backward(c.live.all) {
		if !l.doomed || l.holding {
			continue
		}
		reason := "not in the tree"
		if l.destroyedAt != nil {
			reason = "named in destroy"
		}
		c.Changes = append(c.Changes, Change{Action: schema.ActionDelete, Ref: l.object.Ref(), Reason: reason})
	}
}

func (c *comparison) addCreation(d *desiredNode) {
	c.checkName(d)
	change := Change{
		Action:  schema.ActionCreate,
		Ref:     d.object.Ref(),
		Reason:  "new in the tree",
		Parent:  d.parent.object.Ref(),
		Name:    d.Name,
		Updates: d.Settings.WithoutSeparate().ChangesFrom(schema.Settings{}),
		Hazards: c.openAtCreation(d),
	}
	if c.rules.Settings != nil {
		notes, errs := c.rules.Settings.CheckCreate(d.Kind, d.Settings)
		if !c.Offline { // the object may well exist, and the base revision not list it
			c.addSettingErrors(d, errs)
		}
		change.Settings, change.Notes = new(d.Settings.WithoutSeparate()), slices.Concat(notes, c.advise(d, schema.Settings{}).Notes)
	}
	c.Changes = append(c.Changes, change)
}

func (c *comparison) addRelocation(d *desiredNode) {
	moved, renamed := d.match.parent != d.parent.match, d.match.Name != d.Name
	if !moved && !renamed {
		return
	}
	change := Change{
		Action: schema.ActionRename,
		Ref:    d.object.Ref(),
		From:   d.object.Before.Path,
		Reason: d.reason,
		Parent: d.parent.object.Ref(),
		Name:   d.Name,
	}
	if renamed {
		c.checkName(d)
	}
	if kind := c.rules.Kinds[d.Kind]; moved {
		change.Action = schema.ActionMove
		if kind.MoveNote != "" {
			change.Notes = []string{kind.MoveNote}
		}
		if !kind.Movable {
			c.failf(schema.CodeImpossible, d.Pos, "%s %s cannot be moved; list it where it is", d.Kind.Noun(), d.match.path)
		}
	}
	c.Changes = append(c.Changes, change)
}

// checkName checks a name that is about to be given to an object. Validation skips the
// names of entries with an id, as a live object may already have such a name.
func (c *comparison) checkName(d *desiredNode) {
	if kind := c.rules.Kinds[d.Kind]; !c.Offline && kind.Name != nil && !kind.Name.MatchString(d.Name) {
		c.failf(schema.CodeImpossible, d.Pos, "%q cannot be given to a %s as a new name: %s", d.Name, d.Kind.Noun(), kind.NameHint)
	}
}

func (c *comparison) addUpdate(d *desiredNode) {
	updates := d.Settings.ChangesFrom(d.match.Settings)
	if len(updates) == 0 {
		return
	}
	advice := c.advise(d, d.match.Settings)
	for _, overruled := range advice.Overruled {
		updates = slices.DeleteFunc(updates, func(u schema.SettingChange) bool { return u.Key == overruled.Key })
	}
	if len(updates) == 0 {
		return
	}
	if c.rules.Settings != nil {
		c.addSettingErrors(d, c.checkUpdate(d))
	}
	updates = slices.DeleteFunc(updates, func(u schema.SettingChange) bool { return slices.Contains(settingkey.Separate(), u.Key) })
	if len(updates) == 0 {
		return
	}
	c.Changes = append(c.Changes, Change{
		Action:   schema.ActionUpdate,
		Ref:      d.object.Ref(),
		Reason:   "settings differ",
		Settings: new(d.Settings.WithoutSeparate()),
		Updates:  updates,
		Notes:    advice.Notes,
	})
}

// advise asks the service's rules about d's settings, and reports their warnings.
func (c *comparison) advise(d *desiredNode, live schema.Settings) schema.SettingsAdvice {
	adviser, ok := c.rules.Settings.(schema.SettingsAdviser)
	if !ok {
		return schema.SettingsAdvice{}
	}
	advice := adviser.Advise(d.Kind, live, d.Settings)
	for _, doubt := range slices.Concat(advice.Doubts, advice.Overruled) {
		ref := d.object.Ref()
		c.Report(schema.CodeDoubtfulSetting.Warning(cmp.Or(d.Settings.Positions[doubt.Key], d.Pos), "%s: %s", ref.Describe(), doubt.Message).About(ref))
	}
	return advice
}

// checkUpdate finds what cannot be changed in place. Offline, the live values are only
// what the base revision writes. A setting is then judged only if the base writes it,
// and also writes all that it takes to create the object.
func (c *comparison) checkUpdate(d *desiredNode) []schema.SettingError {
	live := d.match.Settings
	errs := c.rules.Settings.CheckUpdate(d.Kind, live, d.Settings)
	if !c.Offline {
		return errs
	}
	_, missing := c.rules.Settings.CheckCreate(d.Kind, live)
	return slices.DeleteFunc(errs, func(err schema.SettingError) bool {
		_, written := live.Positions[err.Key]
		return len(missing) > 0 || !written
	})
}

func (c *comparison) addSettingErrors(d *desiredNode, errs []schema.SettingError) {
	for _, err := range errs {
		c.failf(schema.CodeImpossible, cmp.Or(d.Settings.Positions[err.Key], d.Pos), "%s %s: %s", d.Kind.Noun(), d.path, err.Message)
	}
}

func (c *comparison) addGrantChanges(o *Object) {
	add := func(action schema.Action, reason string, rights []Right) {
		for _, right := range rights {
			c.Changes = append(c.Changes, Change{
				Action:      action,
				Ref:         o.Ref(),
				Reason:      reason,
				Role:        right.Role,
				Principal:   right.Principal,
				PrincipalID: c.directory.accounts[right.Principal].ID,
			})
		}
	}
	add(schema.ActionGrant, "new in the tree", after.grantedOnly(o, before))
	add(schema.ActionRevoke, "not in the tree", before.grantedOnly(o, after))
}

func (c *comparison) warnUnwritable(d *desiredNode) {
	if !c.managesGrants(d) {
		return
	}
	for _, right := range d.object.After.Rights {
		if c.isUnwritable(d.Kind, right) && right.Condition == "" && !c.isExempt(right) {
			c.Report(schema.CodeUnknownRole.Drift(schema.Position{}, "%s holds %s on %s, a grant that this release cannot manage; it is left alone, so revoke it by hand or add the role to ignore.roles",
				right.Principal, right.Role, d.object.Ref().Describe()).About(d.object.Ref()).Of(right))
		}
	}
}
