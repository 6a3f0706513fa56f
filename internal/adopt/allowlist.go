package adopt

import (
	"cmp"
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/iprange"
	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/internal/syntax/spelling"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

// writableEntries gives each entry both switches, even at their defaults. Only what
// is written is compared, so opening the console by hand would otherwise not be drift.
func writableEntries(live schema.Allowlist) schema.Allowlist {
	list := schema.Allowlist{}
	for _, have := range live {
		e := schema.AllowlistEntry{CIDR: have.CIDR.Masked(), SQL: have.SQL, UI: have.UI}
		if have.Name != nil && *have.Name != "" {
			e.Name = have.Name
		}
		// Live entries that differ only in host bits are one range, which has no one name or switches.
		if i := slices.IndexFunc(list, func(twin schema.AllowlistEntry) bool { return twin.CIDR == e.CIDR }); i >= 0 {
			list[i] = schema.AllowlistEntry{CIDR: e.CIDR}
		} else {
			list = append(list, e)
		}
	}
	return list
}

// editAllowlist changes only the items that have drifted. A network with such an
// entry is written out in this list, as a team is, and stays as it is for the others.
func (u *updater) editAllowlist(o *diff.Object, e entry) error {
	desired := o.Desired.Settings.Allowlist
	if len(schema.Settings{Allowlist: desired}.ChangesFrom(o.Live.Settings)) == 0 {
		return nil
	}
	list := u.files.field(e, settingkey.Allowlist).Open(yaml.SequenceNode)
	for _, item := range list.Items() {
		if err := u.editAllowlistItem(o, list, item); err != nil {
			return err
		}
	}
	added := slices.DeleteFunc(writableEntries(o.Live.Settings.Allowlist), func(e schema.AllowlistEntry) bool {
		_, listed := desired.Find(e.CIDR)
		return listed
	})
	items, err := u.entryItems(added)
	for _, item := range items {
		list.Append(item)
	}
	return err
}

func (u *updater) editAllowlistItem(o *diff.Object, list *yamlfile.Value, item *yamlfile.Item) error {
	live := o.Live.Settings.Allowlist
	if name, ok := spelling.Network(item.Key()); ok {
		survivors, drifted := survivingEntries(u.tree.Networks[name], live)
		if !drifted {
			return nil
		}
		items, err := u.entryItems(survivors)
		list.Splice(item, items)
		return err
	}
	typed := item.Key()
	if field := item.Value().Find("cidr"); field != nil {
		typed = field.Value().Text()
	}
	cidr, _ := iprange.Parse(yamlfile.Trim(typed)) // the tree has loaded
	have, exists := live.Find(cidr)
	if !exists {
		list.Remove(item)
		return nil
	}
	// The range may be in the list twice, with the field that drifted on the other item.
	set := func(key string, drifted bool, value *yaml.Node) {
		if drifted && item.Value().Find(key) != nil {
			ownEntry(item.Open(yaml.MappingNode), key, compareFields).Set(value)
		}
	}
	written, _ := o.Desired.Settings.Allowlist.Find(cidr)
	stale := written.ChangesFrom(have)
	set("name", stale.Name != nil, yamlfile.String(*cmp.Or(have.Name, new(""))))
	set("sql", stale.SQL != nil, yamlfile.Plain(strconv.FormatBool(have.AdmitsSQL())))
	set("ui", stale.UI != nil, yamlfile.Plain(strconv.FormatBool(have.AdmitsUI())))
	return nil
}

// survivingEntries returns those of a network that are live, with the live value
// of each field that they write.
func survivingEntries(network, live schema.Allowlist) (survivors schema.Allowlist, drifted bool) {
	for _, e := range network {
		have, exists := live.Find(e.CIDR)
		if exists {
			survivors = append(survivors, have.LimitedTo(e))
		}
		drifted = drifted || !exists || !e.ChangesFrom(have).IsBare()
	}
	return survivors, drifted
}

func (u *updater) entryItems(entries schema.Allowlist) ([]*yamlfile.Item, error) {
	if len(entries) == 0 {
		return nil, nil
	}
	list, err := u.renderSetting(schema.Settings{Allowlist: entries}, settingkey.Allowlist)
	if err != nil {
		return nil, err
	}
	return yamlfile.NewValue(list).Items(), nil
}
