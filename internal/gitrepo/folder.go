package gitrepo

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing/filemode"
)

const maxLinks = 40 // as on Linux

var errEscapes = errors.New("a link leads out of the tree file's folder")

// A folder is an [fs.FS] of the files in one git tree. Like an [os.Root], it
// follows symbolic links only while they stay inside.
type folder struct {
	objects  Store
	root     Entry
	listings map[string][]Entry
	// opened holds every name that was asked for.
	opened map[string]bool
	// failure is why the store could not give a file that the revision has.
	// The loader would report that as a mistake in the including file.
	failure error
}

func newFolder(objects Store, id string) *folder {
	return &folder{objects: objects, root: Entry{Mode: filemode.Dir, ID: id}, listings: map[string][]Entry{}, opened: map[string]bool{}}
}

func (f *folder) Open(name string) (fs.File, error) {
	f.opened[name] = true
	content, err := f.read(name)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return file{bytes.NewReader(content), path.Base(name)}, nil
}

func (f *folder) read(name string) ([]byte, error) {
	if !fs.ValidPath(name) {
		return nil, fs.ErrInvalid
	}
	entry, err := f.resolve(name)
	if err != nil {
		return nil, err
	}
	if !entry.Mode.IsFile() {
		return nil, errors.New("is a directory")
	}
	return f.blob(entry.ID)
}

// resolve returns the entry at name, which is never a link.
func (f *folder) resolve(name string) (Entry, error) {
	trail := []Entry{f.root}
	rest := strings.Split(name, "/")
	for links := 0; len(rest) > 0; {
		part := rest[0]
		rest = rest[1:]
		switch {
		case part == "" || part == ".":
			continue
		case part == ".." && len(trail) == 1:
			return Entry{}, errEscapes
		case part == "..":
			trail = trail[:len(trail)-1]
			continue
		}
		entry, err := f.child(trail[len(trail)-1], part)
		if err != nil {
			return Entry{}, err
		}
		if entry.Mode != filemode.Symlink {
			trail = append(trail, entry)
			continue
		}
		if links++; links > maxLinks {
			return Entry{}, errors.New("too many levels of symbolic links")
		}
		target, err := f.blob(entry.ID)
		if err != nil {
			return Entry{}, err
		}
		if path.IsAbs(string(target)) {
			return Entry{}, errEscapes
		}
		rest = append(strings.Split(string(target), "/"), rest...)
	}
	return trail[len(trail)-1], nil
}

func (f *folder) child(parent Entry, name string) (Entry, error) {
	if err := parent.enterable(); err != nil {
		return Entry{}, err
	}
	entries, ok := f.listings[parent.ID]
	if !ok {
		var err error
		if entries, err = f.objects.Tree(parent.ID); err != nil {
			f.failure = err
			return Entry{}, err
		}
		f.listings[parent.ID] = entries
	}
	i := slices.IndexFunc(entries, func(e Entry) bool { return e.Name == name })
	if i < 0 {
		return Entry{}, fs.ErrNotExist
	}
	return entries[i], nil
}

func (f *folder) blob(id string) ([]byte, error) {
	content, err := f.objects.Blob(id)
	if err != nil {
		f.failure = err
	}
	return content, err
}

// enterable says why nothing can be looked up inside e, if so.
func (e Entry) enterable() error {
	switch e.Mode {
	case filemode.Dir:
		return nil
	case filemode.Submodule:
		return fmt.Errorf("%s is a submodule, whose files belong to another repository", e.Name)
	}
	return fs.ErrNotExist
}

// A file is an open regular file, and its own [fs.FileInfo].
type file struct {
	*bytes.Reader
	name string
}

func (f file) Stat() (fs.FileInfo, error) { return f, nil }
func (f file) Name() string               { return f.name }
func (file) Close() error                 { return nil }
func (file) Mode() fs.FileMode            { return 0o444 }
func (file) ModTime() time.Time           { return time.Time{} }
func (file) IsDir() bool                  { return false }
func (file) Sys() any                     { return nil }
