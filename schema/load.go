package schema

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
)

// Limits on a tree with all its includes, far above real use. They keep a
// small hostile file from taking the machine's time or memory.
const (
	maxBytes    = 32 << 20
	maxIncludes = 10_000
	maxPatterns = 10_000
	maxMistakes = 1000
)

// Load reads and validates the tree file, by the rules of the service that its
// backend key names. Includes stay under the file's folder, links resolved.
// Children and grants come sorted, whatever their order in the file.
//
// Mistakes in the files are returned as [Diagnostics]. The error wraps
// [fs.ErrNotExist] only if file itself is missing.
func Load(file string, services ...*Rules) (*Tree, error) {
	data, err := readLimited(os.Open(file))
	if err != nil {
		return nil, readError(file, err)
	}
	return load(confinedDir(filepath.Dir(file)), filepath.ToSlash(file), data, services)
}

// LoadFS is like [Load], but reads from dir. For the file "org/tree.yaml" it opens
// "tree.yaml" in dir, and uses "org" only in positions. It does not check where links
// lead, so dir must.
func LoadFS(dir fs.FS, file string, services ...*Rules) (*Tree, error) {
	data, err := readLimited(dir.Open(path.Base(file)))
	if err != nil {
		return nil, readError(file, err)
	}
	return load(dir, file, data, services)
}

// A loader holds the state of one call to [Load].
type loader struct {
	tree  *Tree
	rules *Rules
	dir   fs.FS
	root  *source

	sources  map[string]*source // by path in dir; nil if unreadable
	roles    map[string]string  // canonical names, by [spelling.Role]
	teams    namedLists[[]Principal, Principal]
	networks namedLists[Allowlist, AllowlistEntry]

	bytes, values, includes, patterns int // used so far
	mistakes                          map[Diagnostic]bool
	// stopped is set once a limit is passed. Nothing more is read or reported.
	stopped bool
}

func load(dir fs.FS, file string, data []byte, services []*Rules) (*Tree, error) {
	l := &loader{
		tree:     &Tree{Root: &Node{Kind: Organization}, KeyPositions: map[string]Position{}},
		dir:      dir,
		sources:  map[string]*source{},
		mistakes: map[Diagnostic]bool{},
	}
	l.teams = namedLists[[]Principal, Principal]{noun: "team", itemsNoun: "members", relation: "a member", read: l.readMembers}
	l.networks = namedLists[Allowlist, AllowlistEntry]{noun: "network", itemsNoun: "ranges", relation: "a part", read: l.readEntries}
	go treeShape() // compiles meanwhile, as that takes about as long as parsing a large file
	if l.root = l.parse(path.Base(file), file, data); l.root != nil {
		l.readTree(services)
	}
	if l.rules != nil && !l.stopped {
		l.checkTree()
	}
	var mistakes Diagnostics
	for mistake := range l.mistakes {
		mistakes = append(mistakes, mistake)
	}
	if err := mistakes.Err(); err != nil {
		return nil, err
	}
	sortChildren(l.tree.Root)
	return l.tree, nil
}

func (l *loader) errorf(pos Position, format string, args ...any) {
	if l.stopped {
		return
	}
	l.mistakes[Diagnostic{pos, fmt.Sprintf(format, args...)}] = true
	if len(l.mistakes) == maxMistakes {
		l.stopf(pos, "stopped after %d mistakes; mend these and run again", maxMistakes)
	}
}

func (l *loader) stopf(pos Position, format string, args ...any) {
	if !l.stopped {
		l.mistakes[Diagnostic{pos, fmt.Sprintf(format, args...)}] = true
		l.stopped = true
	}
}

// spend counts values that are about to be read, and reports whether to go on.
func (l *loader) spend(pos Position, values int) bool {
	if l.values += values; l.values > yamlfile.MaxValues {
		l.stopf(pos, "the tree holds more than %d values, counting each use of an alias, include or team; grant on a parent folder or to a group instead", yamlfile.MaxValues)
	}
	return !l.stopped
}

func sortChildren(n *Node) {
	slices.SortStableFunc(n.Children, compareNodes)
	for _, child := range n.Children {
		sortChildren(child)
	}
}

func compareNodes(a, b *Node) int {
	return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.ID, b.ID))
}
