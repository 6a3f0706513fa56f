// Package gitrepo reads a tree file and its includes as they are at any
// revision of the checkout that holds them.
//
// Checkouts made for CI often lack commits and file contents. What is missing
// from the checkout is never mistaken for what is missing from the revision:
// only the second is [ErrAbsent].
package gitrepo

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"

	"github.com/orgtree/orgtree/schema"
)

// ErrAbsent means that the revision was read, and has no such tree file.
var ErrAbsent = errors.New("the file does not exist at that revision")

// Load reads the tree file at the given working-tree path as it is at rev.
func Load(file, rev string, services ...*schema.Rules) (*schema.Tree, error) {
	f, err := Open(file, nil)
	if err != nil {
		return nil, err
	}
	return f.Load(rev, services...)
}

// A File is a tree file through the history of its repository.
type File struct {
	// Path leads to the file from the top of the repository, with slashes.
	Path string

	label    string
	checkout *checkout
	objects  Store
}

// Open finds the checkout around file, which need not be in the working tree.
// What the checkout lacks is asked of remote, unless that is nil.
func Open(file string, remote Store) (*File, error) {
	dir, err := realPath(filepath.Dir(file))
	if err != nil {
		return nil, err
	}
	c, err := findCheckout(dir)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	relative, err := filepath.Rel(c.top, filepath.Join(dir, filepath.Base(file)))
	if err != nil {
		return nil, err
	}
	f := &File{Path: filepath.ToSlash(relative), label: file, checkout: c, objects: c}
	if remote != nil {
		f.objects = fallback{c, remote}
	}
	return f, nil
}

// Load reads the tree as it is at rev. The error is [schema.Diagnostics] only
// if all of the tree could be read and has mistakes.
func (f *File) Load(rev string, services ...*schema.Rules) (*schema.Tree, error) {
	dir, err := f.folder(rev)
	if err == nil {
		_, err = dir.resolve(path.Base(f.Path))
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s at %s: %w", f.label, rev, ErrAbsent)
	}
	if err != nil {
		return nil, f.unreadable(rev, err)
	}
	tree, err := schema.LoadFS(dir, f.label, services...)
	if dir.failure != nil {
		return nil, f.unreadable(rev, dir.failure)
	}
	return tree, err
}

// Same reports whether files, named as in [schema.Tree.Files], have the same
// contents at two revisions. If those are different commits, a file that either
// lacks has not.
func (f *File) Same(files []string, rev, other string) (bool, error) {
	if id, err := f.checkout.resolve(rev); err == nil && id == other {
		return true, nil
	}
	var ids [2][]string
	for i, rev := range []string{rev, other} {
		var err error
		ids[i], err = f.contentIDs(files, rev)
		if errors.Is(err, fs.ErrNotExist) {
			return false, nil
		}
		if err != nil {
			return false, f.unreadable(rev, err)
		}
	}
	return slices.Equal(ids[0], ids[1]), nil
}

// Parents returns the ids of the parents of rev, which a shallow checkout
// knows even if it lacks those commits.
func (f *File) Parents(rev string) ([]string, error) {
	commit, err := f.commit(rev)
	return commit.Parents, err
}

func (f *File) contentIDs(files []string, rev string) ([]string, error) {
	dir, err := f.folder(rev)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, name := range files {
		entry, err := dir.resolve(name)
		if err != nil {
			return nil, err
		}
		ids = append(ids, entry.ID)
	}
	return ids, nil
}

func (f *File) commit(rev string) (Commit, error) {
	id, err := f.checkout.resolve(rev)
	if err != nil {
		return Commit{}, err
	}
	return f.objects.Commit(id)
}

// folder returns the tree file's folder as it is at rev.
func (f *File) folder(rev string) (*folder, error) {
	commit, err := f.commit(rev)
	if err != nil {
		return nil, err
	}
	entry, err := newFolder(f.objects, commit.Tree).resolve(path.Dir(f.Path))
	if err != nil {
		return nil, err
	}
	if err := entry.enterable(); err != nil {
		return nil, err
	}
	return newFolder(f.objects, entry.ID), nil
}

func (f *File) unreadable(rev string, cause error) error {
	return fmt.Errorf("cannot read %s at %s: %w", f.label, rev, cause)
}
