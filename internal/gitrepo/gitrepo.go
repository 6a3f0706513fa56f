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
	"maps"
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
	version, err := f.Version(rev, services...)
	if err != nil {
		return nil, err
	}
	return version.Tree, version.Err
}

// A Version is what one revision has at the tree file's path, valid or not.
type Version struct {
	Tree *schema.Tree
	// Err says why Tree is nil: the files have mistakes, or it is [ErrAbsent].
	Err error
	// Files are all the names that loading asked for, whether they exist or not,
	// relative to the tree file's folder. No other file can affect the version.
	Files []string
}

// Version reads the tree as it is at rev. It fails only if rev cannot be read.
func (f *File) Version(rev string, services ...*schema.Rules) (*Version, error) {
	dir, err := f.folder(rev)
	if err == nil {
		_, err = dir.resolve(path.Base(f.Path))
	}
	if errors.Is(err, fs.ErrNotExist) {
		return &Version{Err: fmt.Errorf("%s at %s: %w", f.label, rev, ErrAbsent), Files: []string{path.Base(f.Path)}}, nil
	}
	if err != nil {
		return nil, f.unreadable(rev, err)
	}
	tree, err := schema.LoadFS(dir, f.label, services...)
	if dir.failure != nil {
		return nil, f.unreadable(rev, dir.failure)
	}
	return &Version{tree, err, slices.Sorted(maps.Keys(dir.opened))}, nil
}

// Same reports whether each of files, named as in [Version.Files], has the same
// contents at two revisions or is missing from both.
func (f *File) Same(files []string, rev, other string) (bool, error) {
	if id, err := f.checkout.resolve(rev); err == nil && id == other {
		return true, nil
	}
	var ids [2][]string
	for i, rev := range []string{rev, other} {
		var err error
		if ids[i], err = f.contentIDs(files, rev); err != nil {
			return false, f.unreadable(rev, err)
		}
	}
	return slices.Equal(ids[0], ids[1]), nil
}

// contentIDs gives an empty id for a file that rev does not have.
func (f *File) contentIDs(files []string, rev string) ([]string, error) {
	ids := make([]string, len(files))
	dir, err := f.folder(rev)
	if errors.Is(err, fs.ErrNotExist) {
		return ids, nil
	}
	if err != nil {
		return nil, err
	}
	for i, name := range files {
		entry, _ := dir.resolve(name) // the errors that matter are kept in dir.failure
		ids[i] = entry.ID
	}
	return ids, dir.failure
}

// Lacks reports whether rev is known to have nothing at a path from the top of
// the repository.
func (f *File) Lacks(rev, name string) bool {
	commit, err := f.Commit(rev)
	if err == nil {
		_, err = newFolder(f.objects, commit.Tree).resolve(name)
	}
	return errors.Is(err, fs.ErrNotExist)
}

// Commit returns the commit that rev names. A shallow checkout knows the ids of
// a commit's parents even if it lacks those commits.
func (f *File) Commit(rev string) (Commit, error) {
	id, err := f.checkout.resolve(rev)
	if err != nil {
		return Commit{}, err
	}
	return f.objects.Commit(id)
}

// folder returns the tree file's folder as it is at rev.
func (f *File) folder(rev string) (*folder, error) {
	commit, err := f.Commit(rev)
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
