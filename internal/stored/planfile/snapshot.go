package planfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/schema"
)

// A snapshot is enough of a live state to say how a later one differs.
type snapshot struct {
	// Objects has the root first.
	Objects []object `json:"objects"`
	// Accounts maps ids to names.
	Accounts map[string]schema.Principal `json:"accounts"`
}

type object struct {
	diff.Ref
	ParentID string            `json:"parent_id,omitzero"`
	Name     string            `json:"name"`
	Settings map[string]string `json:"settings,omitempty"`
	Grants   []grant           `json:"grants,omitempty"`
}

type grant struct {
	Role        string `json:"role"`
	PrincipalID string `json:"principal_id"`
	Condition   string `json:"condition,omitzero"`
}

func takeSnapshot(d *diff.Diff) snapshot {
	s := snapshot{Accounts: map[string]schema.Principal{}}
	for name, account := range d.Accounts {
		s.Accounts[account.ID] = name
	}
	for _, o := range d.Objects {
		if o.Before == nil {
			continue
		}
		saved := object{Ref: diff.Ref{Kind: o.Kind, ID: o.Live.ID, Path: o.Before.Path}, Name: o.Before.Name, Settings: map[string]string{}}
		if parent := o.Before.Parent; parent != nil {
			saved.ParentID = parent.Live.ID
		}
		for _, setting := range o.Live.Settings.ChangesFrom(schema.Settings{}) {
			saved.Settings[setting.Key] = setting.To
		}
		for _, right := range o.Before.Rights {
			if !o.Live.GrantsOnDemand {
				saved.Grants = append(saved.Grants, grant{right.Role, d.Accounts[right.Principal].ID, right.Condition})
			}
		}
		s.Objects = append(s.Objects, saved)
	}
	return s
}

// since words how s differs from an earlier snapshot.
func (s snapshot) since(old snapshot) []string {
	if len(old.Objects) == 0 || old.Objects[0].ID != s.Objects[0].ID {
		return []string{"the credentials now lead to another organization"}
	}
	identity := func(o object) diff.Ref { return diff.Ref{Kind: o.Kind, ID: o.ID} }
	gone := map[diff.Ref]object{}
	for _, o := range old.Objects {
		gone[identity(o)] = o
	}
	var lines []string
	for _, o := range s.Objects {
		if was, existed := gone[identity(o)]; existed {
			lines = slices.Concat(lines, o.since(was), s.grantsOnlyOn(o, was, "was granted"), old.grantsOnlyOn(was, o, "lost"))
		} else {
			lines = append(lines, o.Describe()+" was created")
		}
		delete(gone, identity(o))
	}
	for _, o := range old.Objects {
		if _, ok := gone[identity(o)]; ok {
			lines = append(lines, o.Describe()+" was deleted")
		}
	}
	return append(lines, s.replacedAccounts(old)...)
}

func (o object) since(old object) []string {
	var lines []string
	if o.Kind != schema.Organization && (o.ParentID != old.ParentID || o.Name != old.Name) {
		lines = append(lines, fmt.Sprintf("%s is now at %s", old.Describe(), o.Path))
	}
	keys := slices.Concat(slices.Collect(maps.Keys(o.Settings)), slices.Collect(maps.Keys(old.Settings)))
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		if was, is := old.Settings[key], o.Settings[key]; was != is {
			lines = append(lines, fmt.Sprintf("%s: %s went from %s to %s", o.Describe(), key, cmp.Or(was, "none"), cmp.Or(is, "none")))
		}
	}
	return lines
}

func (s snapshot) grantsOnlyOn(o, other object, verb string) []string {
	var lines []string
	for _, g := range o.Grants {
		if !slices.Contains(other.Grants, g) {
			lines = append(lines, fmt.Sprintf("%s %s %s on %s", s.Accounts[g.PrincipalID], verb, g.Role, o.Describe()))
		}
	}
	return lines
}

// replacedAccounts finds those that were deleted and made again under their old name.
func (s snapshot) replacedAccounts(old snapshot) []string {
	oldIDs := map[schema.Principal]string{}
	for id, name := range old.Accounts {
		oldIDs[name] = id
	}
	var lines []string
	for id, name := range s.Accounts {
		if was, known := oldIDs[name]; known && was != id {
			lines = append(lines, fmt.Sprintf("%s is now another account (id %s, was %s)", name, id, was))
		}
	}
	slices.Sort(lines)
	return lines
}
