package gitrepo

import (
	"fmt"
	"time"

	"github.com/go-git/go-git/v5/plumbing/filemode"
)

// A Store holds git objects by id. Its errors never match [io/fs.ErrNotExist],
// which would read as a file that the revision lacks.
type Store interface {
	Commit(id string) (Commit, error)
	Tree(id string) ([]Entry, error)
	Blob(id string) ([]byte, error)
}

// A Commit is what orgtree needs of one.
type Commit struct {
	ID string
	// Tree and Parents are the ids of its top folder and of its parents.
	Tree    string
	Parents []string
	// Authored and Message survive a rebase. The message has no space at its ends.
	Authored time.Time
	Message  string
}

// IsCopyOf reports whether c looks like other, or like other after a rebase.
func (c Commit) IsCopyOf(other Commit) bool {
	return c.Authored.Equal(other.Authored) && c.Message == other.Message
}

// An Entry is one name in a folder.
type Entry struct {
	Name string
	Mode filemode.FileMode
	ID   string
}

// fallback asks remote for what local cannot give.
type fallback struct{ local, remote Store }

func (f fallback) Commit(id string) (Commit, error) {
	return either(id, f.local.Commit, f.remote.Commit)
}
func (f fallback) Tree(id string) ([]Entry, error) { return either(id, f.local.Tree, f.remote.Tree) }
func (f fallback) Blob(id string) ([]byte, error)  { return either(id, f.local.Blob, f.remote.Blob) }

func either[T any](id string, local, remote func(string) (T, error)) (T, error) {
	object, localErr := local(id)
	if localErr == nil {
		return object, nil
	}
	object, err := remote(id)
	if err != nil {
		return object, fmt.Errorf("%w; fetching it failed: %w", localErr, err)
	}
	return object, nil
}

// Remembering returns a store that asks inner for each object only once. It is
// not safe for concurrent use.
func Remembering(inner Store) Store {
	return remembering{inner, map[string]Commit{}, map[string][]Entry{}, map[string][]byte{}}
}

type remembering struct {
	inner   Store
	commits map[string]Commit
	trees   map[string][]Entry
	blobs   map[string][]byte
}

func (r remembering) Commit(id string) (Commit, error) { return once(id, r.commits, r.inner.Commit) }
func (r remembering) Tree(id string) ([]Entry, error)  { return once(id, r.trees, r.inner.Tree) }
func (r remembering) Blob(id string) ([]byte, error)   { return once(id, r.blobs, r.inner.Blob) }

func once[T any](id string, known map[string]T, fetch func(string) (T, error)) (T, error) {
	if object, ok := known[id]; ok {
		return object, nil
	}
	object, err := fetch(id)
	if err == nil {
		known[id] = object
	}
	return object, err
}
