package adopt

import (
	"slices"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/syntax/yamlfile"
	"github.com/orgtree/orgtree/schema"
)

// newSpellings returns what to write for each name that no longer fits just one
// account: the new name of a renamed group, or the id of one of two namesakes.
// It also gives the email to write for the id of each of people.
func newSpellings(d *diff.Diff, s *scribe, people []schema.Principal) map[schema.Principal]schema.Principal {
	spellings := map[schema.Principal]schema.Principal{}
	for _, email := range people {
		if id := s.accountID(email); id != "" {
			spellings[schema.ByID(id)] = email
		}
	}
	for _, f := range d.Findings {
		if f.Presumed == "" {
			continue
		}
		if spelling, ok := s.principal(d.Accounts[f.Presumed].ID); ok {
			spellings[f.Principal] = spelling
		}
	}
	return spellings
}

// respell changes names where they stand, so that teams and anchors stay in use.
// It returns the tree that the files then hold.
func (f *fileSet) respell(tree *schema.Tree, spellings map[schema.Principal]schema.Principal) (_ *schema.Tree, err error) {
	for name, file := range f.edited {
		file.Respell(func(keys []string, text string) string {
			principal, err := tree.Rules.ParsePrincipal(yamlfile.Trim(text))
			if spelling, ok := spellings[principal]; ok && err == nil && !isPolicy(keys) {
				return string(spelling)
			}
			return text
		})
		// Entries are found by their columns, which may have shifted.
		if f.edited[name], err = yamlfile.Edit(file.Bytes()); err != nil {
			return nil, err
		}
	}
	return reload(tree, f.original, f.changed())
}

// isPolicy reports whether keys lead into "ignore" or "rules". A name there covers
// all its namesakes, and is not for drift to change.
func isPolicy(keys []string) bool {
	for i := 0; i < len(keys); i++ {
		if keys[i] == "ignore" || keys[i] == "rules" {
			return true
		}
		if keys[i] == "teams" || slices.Contains(folderKeys, keys[i]) {
			i++ // the next key is a name, whatever it says
		}
	}
	return false
}
