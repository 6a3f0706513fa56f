package github

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/orgtree/orgtree/internal/github/actions"
	"github.com/orgtree/orgtree/internal/gitrepo"
	"github.com/orgtree/orgtree/schema"
)

// A run is a step's work on one tree.
type run struct {
	*step
	// file leads to the tree file from the working directory, and path from the
	// top of the repository.
	file, path string
	// onDisk is the tree in the working directory.
	onDisk func() (*schema.Tree, error)
	// history is nil, and noHistory says why, if there is no git checkout.
	history   *gitrepo.File
	noHistory error
	versions  map[string]*gitrepo.Version

	outputs outputs
	// offlinePlan is set once an offline plan has passed.
	offlinePlan *comparison
}

func (s *step) newRun(file string, remote gitrepo.Store) *run {
	r := &run{step: s, file: file, path: filepath.ToSlash(filepath.Clean(file)), versions: map[string]*gitrepo.Version{}}
	r.onDisk = sync.OnceValues(func() (*schema.Tree, error) {
		tree, err := s.Load(file)
		if err == nil {
			tree.Clock = s.Clock
		}
		return tree, err
	})
	if r.history, r.noHistory = gitrepo.Open(file, remote); r.history != nil {
		r.path = r.history.Path
	}
	return r
}

// load returns the tree in the working directory, and marks its warnings on their lines.
func (r *run) load() (*schema.Tree, error) {
	tree, err := r.onDisk()
	if err == nil {
		r.annotate(actions.Warning, tree.Warnings)
	}
	return tree, err
}

// findTrees makes a run for each tree that the input names, in that order.
func (s *step) findTrees(ctx context.Context) error {
	remote := s.github.Objects(ctx)
	for _, name := range splitNames(s.File) {
		found := []*run{s.newRun(name, remote)}
		if !exists(name) && strings.ContainsAny(name, "*?[{") {
			var err error
			if found, err = s.glob(name, remote); err != nil {
				return err
			}
		}
		for _, r := range found {
			if !slices.ContainsFunc(s.runs, func(other *run) bool { return other.path == r.path }) {
				s.runs = append(s.runs, r)
			}
		}
	}
	if len(s.runs) == 0 {
		return fmt.Errorf("file is %q; name a tree file, several, or a glob", s.File)
	}
	return nil
}

// splitNames splits a list at line ends, spaces and commas. A line that is the
// name of a file stays whole, and so do the choices in a glob's braces.
func splitNames(list string) []string {
	var names []string
	for line := range strings.Lines(list) {
		if line = strings.TrimSpace(line); exists(line) {
			names = append(names, line)
			continue
		}
		names = append(names, strings.FieldsFunc(line, func(r rune) bool {
			return unicode.IsSpace(r) || r == ',' && !strings.Contains(line, "{")
		})...)
	}
	return names
}

func exists(file string) bool {
	_, err := os.Stat(file)
	return err == nil
}

// glob leaves out the matches that another match includes: those are parts of a tree.
func (s *step) glob(pattern string, remote gitrepo.Store) ([]*run, error) {
	files, err := doublestar.FilepathGlob(pattern, doublestar.WithFilesOnly(), doublestar.WithFailOnIOErrors(), doublestar.WithNoFollow())
	if err != nil {
		return nil, fmt.Errorf("file %q: %w", pattern, err)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("no file matches %q; the pattern starts at the top of the workspace, and the repository must be checked out first", pattern)
	}
	slices.Sort(files)
	var runs []*run
	included := map[string]bool{}
	for _, file := range files {
		r := s.newRun(file, remote)
		for _, name := range r.files() {
			if part := filepath.Join(filepath.Dir(file), name); part != filepath.Clean(file) {
				included[part] = true
			}
		}
		runs = append(runs, r)
	}
	return slices.DeleteFunc(runs, func(r *run) bool { return included[filepath.Clean(r.file)] }), nil
}

// files names the tree's files from its folder. Of a tree with mistakes, only git can tell.
func (r *run) files() []string {
	if tree, err := r.onDisk(); err == nil {
		return tree.Files
	}
	if head, err := r.version("HEAD"); err == nil {
		return head.Files
	}
	return nil
}
