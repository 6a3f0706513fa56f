package schema

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// A source is a parsed file.
type source struct {
	*yamlfile.Document
	path  string // from the root file's folder
	label string // as positions name it
}

func (s *source) at(n *yaml.Node) Position { return Position{s.label, n.Line, n.Column} }

// A confinedDir is a folder that no path or link can leave.
type confinedDir string

func (d confinedDir) Open(name string) (fs.File, error) { return os.OpenInRoot(string(d), name) }

// Stat does not open the file, which for a named pipe would wait for ever.
func (d confinedDir) Stat(name string) (fs.FileInfo, error) {
	root, err := os.OpenRoot(string(d))
	if err != nil {
		return nil, err
	}
	defer root.Close()
	return root.Stat(name)
}

// readLimited reads a file and closes it. It stops one byte past the size limit, which
// is enough for the caller to see that the file is too large.
func readLimited(file fs.File, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, errors.New("it is a folder; name the tree file in it")
	}
	return io.ReadAll(io.LimitReader(file, maxBytes+1))
}

func readError(file string, err error) error {
	return fmt.Errorf("cannot read %s: %w", file, withoutPath(err))
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// parse reports the mistakes in a file. It returns nil if they leave nothing to read.
func (l *loader) parse(name, label string, data []byte) *source {
	l.tree.Files = append(l.tree.Files, name)
	if l.bytes += len(data); l.bytes > maxBytes {
		l.stopf(Position{File: label}, "the tree's files hold more than %d MiB; check that this is the right file", maxBytes>>20)
		return nil
	}
	report := func(p *yamlfile.Problem) { l.errorf(Position{label, p.Line, p.Column}, "%s", p.Message) }
	text, _, problem := yamlfile.Decode(data)
	if problem != nil {
		report(problem)
		return nil
	}
	document, problems := yamlfile.Parse(text)
	for _, problem := range problems {
		report(problem)
	}
	switch {
	case document == nil:
	case document.Root != nil:
		return &source{document, name, label}
	case l.root == nil:
		l.errorf(Position{label, 1, 1}, `the file is empty or holds only comments; restore it, or start one with "orgtree import"`)
	default:
		l.errorf(Position{label, 1, 1}, `the file is empty or holds only comments; restore it, or write "{}" for an empty folder`)
	}
	return nil
}

// include returns the file that f names, or nil. chain lists the files that
// are being read.
func (l *loader) include(f field, chain []string) *source {
	typed := strings.ReplaceAll(yamlfile.Trim(f.text()), `\`, "/")
	name := path.Join(path.Dir(f.file.path), typed)
	if l.includes++; l.includes > maxIncludes {
		l.stopf(f.valuePos(), "the tree has more than %d includes, counting each use of a file; check for files that include each other many times over", maxIncludes)
	}
	switch {
	case l.stopped:
		return nil
	case path.IsAbs(typed) || !fs.ValidPath(name):
		l.errorf(f.valuePos(), "cannot include %q: it is outside the root file's folder; move it there, and give its path relative to this file", typed)
		return nil
	case slices.Contains(chain, name):
		l.errorf(f.valuePos(), "includes form a cycle (%s -> %s); remove one of them", strings.Join(chain[slices.Index(chain, name):], " -> "), name)
		return nil
	}
	file, known := l.sources[name]
	if !known {
		data, err := l.readInclude(name)
		if err != nil {
			l.errorf(f.valuePos(), "cannot include %q: %v", typed, err)
			return nil
		}
		file = l.parse(name, path.Join(path.Dir(l.root.label), name), data)
		l.sources[name] = file
	}
	if file == nil || !l.spend(f.valuePos(), file.Values) {
		return nil
	}
	return file
}

func (l *loader) readInclude(name string) ([]byte, error) {
	info, err := fs.Stat(l.dir, name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no file %s; the path is relative to the including file", path.Join(path.Dir(l.root.label), name))
	case err != nil:
		return nil, fmt.Errorf("%w; it must be a readable file under the root file's folder, and so must the target of a link", withoutPath(err))
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a file; name one YAML file")
	}
	data, err := readLimited(l.dir.Open(name))
	return data, withoutPath(err)
}
