package gitrepo

import (
	"fmt"

	"github.com/go-git/go-git/v5/plumbing/filemode"
)

// A Store holds git objects by id. Its errors never match [io/fs.ErrNotExist],
// which would read as a file that the revision lacks.
type Store interface {
	Commit(id string) (Commit, error)
	Tree(id string) ([]Entry, error)
	Blob(id string) ([]byte, error)
}

// A Commit is the ids of a commit's top folder and of its parents.
type Commit struct {
	Tree    string
	Parents []string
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
