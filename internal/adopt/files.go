package adopt

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

// A fileSet holds the files of a tree while they are edited.
type fileSet struct {
	root     string
	original map[string][]byte
	edited   map[string]*yamlfile.File
	info     map[string]fs.FileInfo
	uses     map[string]int // how many folders include each
}

func openFiles(dir fs.FS, names []string) (*fileSet, error) {
	files := &fileSet{names[0], map[string][]byte{}, map[string]*yamlfile.File{}, map[string]fs.FileInfo{}, map[string]int{}}
	for _, name := range names {
		data, err := fs.ReadFile(dir, name)
		if err != nil {
			return nil, err
		}
		files.original[name] = data
		files.info[name], _ = fs.Stat(dir, name) // without it, links pass for separate files
		if files.edited[name], err = yamlfile.Edit(data); err != nil {
			return nil, fmt.Errorf("%s:%w", name, err)
		}
	}
	return files, files.countUses(files.top())
}

// An entry is the item that holds an object's body, and the file that it is in.
type entry struct {
	*yamlfile.Item
	file string
}

func (f *fileSet) top() entry { return f.content(f.root) }

func (f *fileSet) content(name string) entry { return entry{f.edited[name].Root, name} }

// included returns the name of the file that e includes, if any.
func (e entry) included() (string, bool) {
	include := e.Value().Find("include")
	if include == nil {
		return "", false
	}
	typed := strings.ReplaceAll(yamlfile.Trim(include.Value().Text()), `\`, "/")
	return path.Join(path.Dir(e.file), typed), true
}

// folderKeys are the sections whose entries may have an include.
var folderKeys = []string{schema.TeamFolder.Section(), schema.Folder.Section()}

// subfolders returns the entries of the folders that are written inside e.
func (e entry) subfolders() []entry {
	var entries []entry
	for _, key := range folderKeys {
		if section := e.Value().Find(key); section != nil {
			for _, item := range section.Value().Items() {
				entries = append(entries, entry{item, e.file})
			}
		}
	}
	return entries
}

func (f *fileSet) countUses(e entry) error {
	inside := e.subfolders()
	if name, ok := e.included(); ok {
		if f.edited[name] == nil {
			return fmt.Errorf("%s changed while it was being read; run again", e.file)
		}
		f.uses[name]++
		inside = append(inside, f.content(name))
	}
	for _, e := range inside {
		if err := f.countUses(e); err != nil {
			return err
		}
	}
	return nil
}

// isShared reports whether a change to the file would change several folders.
func (f *fileSet) isShared(name string) bool {
	for other, info := range f.info {
		if other != name && os.SameFile(info, f.info[name]) {
			return true
		}
	}
	return f.uses[name] > 1
}

func (f *fileSet) changed() map[string][]byte {
	changed := map[string][]byte{}
	for name, file := range f.edited {
		if data := file.Bytes(); !bytes.Equal(data, f.original[name]) {
			changed[name] = data
		}
	}
	return changed
}

// find returns the field of e's body with the given key, to read only.
func (f *fileSet) find(e entry, key string) *yamlfile.Item {
	if item := e.Value().Find(key); item != nil {
		return item
	}
	if name, ok := e.included(); ok {
		return f.find(f.content(name), key)
	}
	return nil
}

// open finds where a key of e's body is written, or should be: beside an include, or
// in the included file. It returns that mapping, ready to be changed, and its file. If
// other folders include the same file, its contents first replace the include in e, so
// that they are not changed too.
func (f *fileSet) open(e entry, key string) (*yamlfile.Value, string) {
	mapping := e.Open(yaml.MappingNode)
	name, ok := e.included()
	if !ok || mapping.Find(key) != nil || slices.Contains(identityKeys, key) && f.find(e, key) == nil {
		return mapping, e.file
	}
	if !f.isShared(name) {
		return f.open(f.content(name), key)
	}
	content := entry{f.content(name).Copy(), name}
	content.moveTo(e.file)
	var fields []*yamlfile.Item
	for _, item := range content.Value().Items() {
		if item.Key() == "rules" && mapping.Find("rules") != nil {
			addRules(mapping, item)
		} else if !strings.HasPrefix(item.Key(), "x-") {
			fields = append(fields, item.Copy())
		}
	}
	mapping.Splice(mapping.Find("include"), fields)
	return f.open(e, key)
}

// moveTo prepares e for being moved to another file. The paths of its includes are
// relative to the file, so they are rewritten.
func (e entry) moveTo(file string) {
	if path.Dir(e.file) == path.Dir(file) || !e.hasInclude() {
		return
	}
	mapping := e.Open(yaml.MappingNode)
	if name, ok := e.included(); ok {
		relative, _ := filepath.Rel(path.Dir(file), name) // both are relative, without ".."
		mapping.Own(mapping.Find("include")).Set(yamlfile.String(filepath.ToSlash(relative)))
	}
	for _, key := range folderKeys {
		if field := mapping.Find(key); field != nil && len(field.Value().Items()) > 0 {
			section := mapping.Own(field).Open(yaml.MappingNode)
			for _, item := range section.Items() {
				if (entry{item, e.file}).hasInclude() {
					entry{section.Own(item), e.file}.moveTo(file)
				}
			}
		}
	}
}

func (e entry) hasInclude() bool {
	_, ok := e.included()
	return ok || slices.ContainsFunc(e.subfolders(), entry.hasInclude)
}

// addRules puts the rules of an included file beside those that body has already.
func addRules(body *yamlfile.Value, included *yamlfile.Item) {
	section, taken := body.Own(body.Find("rules")).Open(yaml.MappingNode), yamlfile.Keys{}
	for _, rule := range section.Items() {
		taken.Claim(rule.Key())
	}
	for _, rule := range included.Value().Items() {
		rule = rule.Copy()
		// Renamed outside the section, where the old name belongs to another rule.
		yamlfile.NewValue(yamlfile.Mapping(0)).Rename(rule, taken.Claim(rule.Key()))
		section.Insert(rule, strings.Compare)
	}
}
