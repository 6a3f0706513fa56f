package adopt

import (
	"cmp"
	"slices"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/settingkey"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

var (
	// identityKeys are added beside an include rather than in its file.
	identityKeys = []string{"id", "name", "moved_from"}
	// fieldOrder places a new field. The empty key stands for all the others.
	fieldOrder = []string{"id", "name", "moved_from", "", settingkey.Allowlist, settingkey.Backups, settingkey.MaintenanceWindow, "grants",
		schema.TeamFolder.Section(), schema.Cluster.Section(), schema.Asset.Section(), schema.Folder.Section(),
		"ignore", "destroy", "limits"}
)

func compareFields(a, b string) int {
	rank := func(key string) int {
		if !slices.Contains(fieldOrder, key) {
			key = ""
		}
		return slices.Index(fieldOrder, key)
	}
	return cmp.Compare(rank(a), rank(b))
}

// field returns a field of e's body to change, adding it if need be.
func (f *fileSet) field(e entry, key string) entry {
	mapping, file := f.open(e, key)
	return entry{ownEntry(mapping, key, compareFields), file}
}

// ownEntry returns an entry of an open mapping to change, adding it if need be.
func ownEntry(mapping *yamlfile.Value, key string, compare func(a, b string) int) *yamlfile.Item {
	if item := mapping.Find(key); item != nil {
		return mapping.Own(item)
	}
	item := yamlfile.NewEntry(key, yamlfile.Plain(""))
	mapping.Insert(item, compare)
	return item
}

func (f *fileSet) set(e entry, key, text string) {
	if field := f.find(e, key); field == nil || field.Value().Text() != text {
		f.field(e, key).Set(yamlfile.String(text))
	}
}

func (f *fileSet) remove(e entry, key string) {
	if f.find(e, key) == nil {
		return
	}
	mapping, _ := f.open(e, key)
	mapping.Remove(mapping.Find(key))
	if len(e.Value().Items()) == 0 {
		e.Set(yamlfile.Plain(""))
	}
}

// prune removes a field that has been emptied, unless it overrides a merged one.
func (f *fileSet) prune(e entry, key string) {
	if mapping, _ := f.open(e, key); len(mapping.Find(key).Value().Items()) == 0 && !mapping.Merges(key) {
		f.remove(e, key)
	}
}

// render returns the body of n, which has no children, as [schema.Marshal] writes it.
func render(rules *schema.Rules, n *schema.Node) (*yaml.Node, error) {
	root := &schema.Node{Kind: schema.Organization, Children: []*schema.Node{n}}
	data, err := schema.Marshal(&schema.Tree{Rules: rules, Limits: rules.Limits, Root: root})
	if err != nil {
		return nil, err
	}
	document, problems := yamlfile.Parse(string(data))
	if len(problems) > 0 {
		return nil, problems[0]
	}
	section, _ := yamlfile.Find(document.Root, n.Kind.Section())
	return yamlfile.Entries(section.Value)[0].Value, nil
}
