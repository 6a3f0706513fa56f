package diff

import (
	"cmp"
	"strings"

	"github.com/orgtree/orgtree/internal/access"
	"github.com/orgtree/orgtree/schema"
)

// A directory gives every account one name, however a grant spells it.
type directory struct {
	accounts map[schema.Principal]schema.Account
	// spellings maps "id:ID" and each account's Name to keys of accounts.
	spellings map[schema.Principal][]schema.Principal
	// named holds the classes of which the service names any account.
	named map[access.Class]bool
	// doubts holds the finding for each spelling in the tree that fits no account, or several.
	doubts map[schema.Principal]schema.Finding
}

func newDirectory(accounts []schema.Account) directory {
	dir := directory{named: map[access.Class]bool{}, doubts: map[schema.Principal]schema.Finding{}}
	dir.accounts, dir.spellings = access.Name(accounts)
	for _, account := range accounts {
		if account.Name != "" {
			dir.named[access.ClassOf(account.Name)] = true
		}
	}
	return dir
}

// nameOf returns the name of the one account that a spelling fits, or else the spelling.
func (dir directory) nameOf(spelling schema.Principal) schema.Principal {
	if names := dir.spellings[spelling]; len(names) == 1 {
		return names[0]
	}
	return spelling
}

// resolve is [directory.nameOf], and reports whether the spelling fits just one
// account. One that fits none is given an account, so that the comparison can go on.
func (c *comparison) resolve(spelling schema.Principal) (name schema.Principal, ok bool) {
	dir := c.directory
	if names := dir.spellings[spelling]; len(names) > 0 {
		return dir.nameOf(spelling), len(names) == 1
	}
	dir.accounts[spelling] = schema.Account{Name: spelling}
	if id, byID := strings.CutPrefix(string(spelling), "id:"); byID {
		dir.accounts[spelling] = schema.Account{ID: id}
	}
	c.exemptByPattern(spelling)
	return spelling, c.Offline
}

// resolveWritten returns the name of the account that the tree means at pos.
// If that is in doubt, it records the mistake and returns the best guess.
func (c *comparison) resolveWritten(spelling schema.Principal, pos schema.Position) schema.Principal {
	name, ok := c.resolve(spelling)
	if ok {
		return name
	}
	doubt, seen := c.directory.doubts[spelling]
	if !seen {
		doubt = c.doubt(spelling)
		c.directory.doubts[spelling] = doubt
	}
	doubt.Pos = pos
	c.mistakes = append(c.mistakes, doubt)
	return cmp.Or(doubt.Presumed, name)
}
