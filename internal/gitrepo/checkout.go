package gitrepo

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/storer"
	"github.com/go-git/go-git/v5/storage/filesystem"
	"github.com/go-git/go-git/v5/storage/filesystem/dotgit"
)

// A checkout is the [Store] on disk, and the names that it has for commits.
type checkout struct {
	top  string
	repo *git.Repository
}

// realPath makes dir absolute, and resolves links in as much of it as exists.
func realPath(dir string) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	resolved, err := filepath.EvalSymlinks(dir)
	if parent := filepath.Dir(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
		resolved, err = realPath(parent)
		return filepath.Join(resolved, filepath.Base(dir)), err
	}
	return resolved, err
}

func findCheckout(dir string) (*checkout, error) {
	for {
		if _, err := os.Stat(filepath.Join(dir, git.GitDirName)); err == nil {
			return openCheckout(dir)
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return nil, errors.New("not in a git checkout, so other revisions cannot be read")
		}
		dir = parent
	}
}

// openCheckout does without git.Open, which refuses every repository that has
// an extension, even the harmless one that a sparse checkout turns on.
func openCheckout(top string) (*checkout, error) {
	own := filepath.Join(top, git.GitDirName)
	if target, ok := pointer(own, "gitdir:"); ok {
		own = target
	}
	common := own
	if target, ok := pointer(filepath.Join(own, "commondir"), ""); ok {
		common = target
	}
	storage := filesystem.NewStorageWithOptions(
		dotgit.NewRepositoryFilesystem(osfs.New(own), osfs.New(common)),
		cache.NewObjectLRUDefault(),
		filesystem.Options{AlternatesFS: osfs.New(filepath.VolumeName(common) + string(filepath.Separator))},
	)
	config, err := storage.Config()
	if err != nil {
		return nil, fmt.Errorf("reading the git configuration: %w", err)
	}
	for key, supported := range map[string]string{"objectformat": "sha1", "refstorage": "files"} {
		if value := config.Raw.Section("extensions").Option(key); value != "" && value != supported {
			return nil, fmt.Errorf("git repositories with %s %s cannot be read", key, value)
		}
	}
	return &checkout{top, &git.Repository{Storer: storage}}, nil
}

// pointer reads a file in which git names another folder.
func pointer(file, prefix string) (target string, ok bool) {
	text, err := os.ReadFile(file)
	if err != nil {
		return "", false
	}
	target = strings.TrimSpace(strings.TrimPrefix(string(text), prefix))
	if !filepath.IsAbs(target) {
		target = filepath.Join(filepath.Dir(file), target)
	}
	return target, true
}

// revision matches the forms that go-git resolves rightly. It takes others,
// such as HEAD@{1} and HEAD^3, and answers with the wrong commit.
var revision = regexp.MustCompile(`^([^~^:{}\s]+)((?:~\d*|\^[012]?)*)$`)

// resolve returns the id of the commit that rev names.
func (c *checkout) resolve(rev string) (string, error) {
	parts := revision.FindStringSubmatch(rev)
	if parts == nil {
		return "", errors.New("write the revision as a branch, tag or commit id, with ~N or ^ if needed")
	}
	name, ancestry := parts[1], parts[2]
	if plumbing.IsHash(rev) {
		return strings.ToLower(rev), nil // even if it is not here: a remote store may have it
	}
	// As in git, a branch called "add" comes before a commit whose id starts so.
	for _, rule := range plumbing.RefRevParseRules {
		if ref, err := storer.ResolveReference(c.repo.Storer, plumbing.ReferenceName(fmt.Sprintf(rule, name))); err == nil {
			name = ref.Hash().String()
			break
		}
	}
	id, err := c.repo.ResolveRevision(plumbing.Revision(name + ancestry))
	if err != nil {
		return "", errors.New("this checkout has no such revision; " + fetchAdvice)
	}
	return id.String(), nil
}

const fetchAdvice = "fetch it, or raise fetch-depth in the workflow"

func (c *checkout) Commit(id string) (Commit, error) {
	object, err := c.repo.CommitObject(plumbing.NewHash(id))
	if err != nil {
		return Commit{}, lacks("commit", id, err, fetchAdvice)
	}
	commit := Commit{ID: id, Tree: object.TreeHash.String(), Authored: object.Author.When, Message: strings.TrimSpace(object.Message)}
	for _, parent := range object.ParentHashes {
		commit.Parents = append(commit.Parents, parent.String())
	}
	return commit, nil
}

func (c *checkout) Tree(id string) ([]Entry, error) {
	object, err := c.repo.TreeObject(plumbing.NewHash(id))
	if err != nil {
		return nil, lacksContent("folder", id, err)
	}
	entries := make([]Entry, len(object.Entries))
	for i, entry := range object.Entries {
		entries[i] = Entry{entry.Name, entry.Mode, entry.Hash.String()}
	}
	return entries, nil
}

func (c *checkout) Blob(id string) ([]byte, error) {
	object, err := c.repo.BlobObject(plumbing.NewHash(id))
	if err != nil {
		return nil, lacksContent("file", id, err)
	}
	content, err := object.Reader()
	if err != nil {
		return nil, lacksContent("file", id, err)
	}
	defer content.Close()
	return io.ReadAll(content)
}

func lacksContent(what, id string, cause error) error {
	return lacks(what, id, cause, fmt.Sprintf("in a partial clone, `git cat-file -e %s` fetches it", id))
}

// lacks keeps only the text of cause, which may be a missing pack file.
func lacks(what, id string, cause error, advice string) error {
	return fmt.Errorf("this checkout lacks %s %.12s (%s); %s", what, id, cause.Error(), advice)
}
