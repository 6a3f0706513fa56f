package adopt

import (
	"fmt"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

// An updater edits the files of a tree into its target. It first takes out every entry
// that leaves its parent, then walks the target and puts each one where it lives. That
// way the order of the moves does not matter.
type updater struct {
	*target
	files *fileSet
	// entries are those of the stale objects and the new ones.
	entries map[*diff.Object]entry
}

func (u *updater) edit() error {
	top := u.files.top()
	u.editTeams(top)
	if err := u.detach(u.root, top); err != nil {
		return err
	}
	if err := u.refresh(u.root, top); err != nil {
		return err
	}
	u.editIgnore(top)
	u.editDestroy(top)
	u.editLimits(top)
	return nil
}

// detach finds the entries of the stale objects under o, and takes those that
// do not stay out of their sections.
func (u *updater) detach(o *diff.Object, e entry) error {
	for _, n := range o.Desired.Children {
		child, childEntry := u.byDesired[n], e // the user folder's body is the top level
		if !u.stale[child] {
			continue
		}
		if n.Kind != schema.UserFolder {
			field := u.files.field(e, n.Kind.Section())
			section := field.Open(yaml.MappingNode)
			items := section.Items()
			i := slices.IndexFunc(items, func(it *yamlfile.Item) bool { return it.Line == n.Pos.Line && it.Column == n.Pos.Column })
			if i < 0 {
				return fmt.Errorf("%s changed while it was being read; run again", field.file)
			}
			childEntry = entry{section.Own(items[i]), field.file}
			if !u.listed[child] {
				section.Discard(childEntry.Item)
			} else if !u.stays(child) {
				section.Take(childEntry.Item)
			}
		}
		u.entries[child] = childEntry
		if err := u.detach(child, childEntry); err != nil {
			return err
		}
	}
	return nil
}

// refresh brings the body of o up to date, and all that is stale under it.
func (u *updater) refresh(o *diff.Object, e entry) error {
	if o.Desired != nil {
		if id := u.id(o); id != o.Desired.ID {
			u.files.set(e, "id", id)
		}
		if u.dropsMovedFrom(o) {
			u.files.remove(e, "moved_from")
		}
		if err := u.editSettings(o, e); err != nil {
			return err
		}
		if err := u.editSeparate(o, e); err != nil {
			return err
		}
		u.editGrants(o, e)
	}
	for _, kind := range []schema.Kind{schema.UserFolder, schema.TeamFolder, schema.Cluster, schema.Asset, schema.Folder} {
		if err := u.refreshSection(o, e, kind); err != nil {
			return err
		}
	}
	return nil
}

func (u *updater) refreshSection(o *diff.Object, e entry, kind schema.Kind) error {
	children := slices.DeleteFunc(slices.Clone(u.children[o]), func(child *diff.Object) bool {
		return child.Kind != kind || child.Desired != nil && !u.stale[child]
	})
	if len(children) == 0 {
		// At the top level, even an empty section says what the tree manages.
		lostChild := o.Desired != nil && slices.ContainsFunc(o.Desired.Children, func(n *schema.Node) bool { return n.Kind == kind && u.stale[u.byDesired[n]] })
		if lostChild && e != u.files.top() {
			u.files.prune(e, kind.Section())
		}
		return nil
	}
	if kind == schema.UserFolder {
		return u.refresh(children[0], e)
	}
	field := u.files.field(e, kind.Section())
	for _, child := range children {
		if child.Desired == nil {
			if err := u.createEntry(child, field.file); err != nil {
				return err
			}
		} else if !u.stays(child) {
			u.entries[child].moveTo(field.file)
		}
		u.entries[child] = entry{u.entries[child].Item, field.file}
	}
	u.place(children, field.Open(yaml.MappingNode))
	for _, child := range children {
		if err := u.refresh(child, u.entries[child]); err != nil {
			return err
		}
	}
	return nil
}

func (u *updater) createEntry(o *diff.Object, file string) error {
	n := u.node(o.Live)
	n.Name = "new" // place gives it its key
	n.Grants = slices.DeleteFunc(n.Grants, func(g schema.Grant) bool { return u.isExempt(g.Principal) })
	body, err := render(u.rules, n)
	if err != nil {
		return err
	}
	u.entries[o] = entry{yamlfile.NewEntry(o.Live.Name, body), file}
	return nil
}

// place gives the renamed and the newly arrived among children their keys in section.
func (u *updater) place(children []*diff.Object, section *yamlfile.Value) {
	taken := yamlfile.Keys{}
	for _, item := range section.Items() {
		taken[item.Key()] = 1
	}
	for _, o := range children {
		if u.stays(o) && renamed(o) {
			delete(taken, u.entries[o].Key())
		}
	}
	for _, o := range children {
		if u.stays(o) && !renamed(o) {
			continue
		}
		e, name := u.entries[o], o.Live.Name
		key, hasName := name, u.files.find(e, "name") != nil
		if hasName {
			key = e.Key()
		}
		key = taken.Claim(key)
		section.Rename(e.Item, key)
		if hasName || key != name {
			u.files.set(e, "id", o.Live.ID)
			u.files.set(e, "name", name)
		}
	}
	for _, o := range children {
		if !u.stays(o) {
			section.Insert(u.entries[o].Item, strings.Compare)
		}
	}
}

// editSettings rewrites the settings that the file writes and live has otherwise.
func (u *updater) editSettings(o *diff.Object, e entry) error {
	changes := o.Desired.Settings.WithoutSeparate().ChangesFrom(o.Live.Settings)
	if len(changes) == 0 {
		return nil
	}
	live := o.Live.Settings
	if live.Labels == nil {
		live.Labels = map[string]string{}
	}
	if !slices.ContainsFunc(o.Desired.Settings.Regions, func(r schema.Region) bool { return r.Nodes > 0 }) {
		live.Regions = nil
		for _, region := range o.Live.Settings.Regions {
			live.Regions = append(live.Regions, schema.Region{Name: region.Name})
		}
	}
	body, err := render(u.rules, &schema.Node{Kind: o.Kind, Name: "live", Settings: live})
	if err != nil {
		return err
	}
	for _, change := range changes {
		if setting, ok := yamlfile.Find(body, change.Key); ok {
			u.files.field(e, change.Key).Sync(setting.Value)
		} else {
			u.files.remove(e, change.Key)
		}
	}
	return nil
}
