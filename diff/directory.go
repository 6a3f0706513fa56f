package diff

import (
	"fmt"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/syntax/suggest"
	"github.com/orgtree/orgtree/schema"
)

// A directory gives every account one name, however a grant spells it.
type directory struct {
	accounts map[schema.Principal]schema.Account
	// spellings maps "id:ID" and each account's Name to keys of accounts.
	spellings map[schema.Principal][]schema.Principal
}

func newDirectory(accounts []schema.Account) directory {
	owners := map[schema.Principal]int{}
	for _, account := range accounts {
		owners[account.Name]++
	}
	dir := directory{map[schema.Principal]schema.Account{}, map[schema.Principal][]schema.Principal{}}
	for _, account := range accounts {
		byID := schema.ByID(account.ID)
		name := account.Name
		if name == "" || owners[name] > 1 {
			name = byID
		}
		dir.accounts[name] = account
		dir.spellings[byID] = []schema.Principal{name}
		if account.Name != "" && account.Name != byID {
			dir.spellings[account.Name] = append(dir.spellings[account.Name], name)
		}
	}
	return dir
}

// resolve returns the name of the account that spelling means. A principal whom
// the service does not know keeps the spelling as its name, beside the error, so
// that the comparison can go on. An ambiguous one has no name.
func (c *comparison) resolve(spelling schema.Principal) (schema.Principal, error) {
	dir := c.directory
	switch names := dir.spellings[spelling]; len(names) {
	case 1:
		return names[0], nil
	case 0:
		dir.accounts[spelling] = schema.Account{Name: spelling}
		if id, byID := strings.CutPrefix(string(spelling), "id:"); byID {
			dir.accounts[spelling] = schema.Account{ID: id}
		}
		if c.Offline {
			return spelling, nil
		}
		known := func(yield func(string) bool) {
			for name := range dir.spellings {
				if !yield(string(name)) {
					return
				}
			}
		}
		return spelling, fmt.Errorf("%s is not in the organization; %s", spelling,
			suggest.Or(string(spelling), known, "check the spelling, or add them to the organization first"))
	default:
		ids := make([]string, len(names))
		for i, name := range names {
			ids[i] = string(name)
		}
		slices.Sort(ids)
		return "", fmt.Errorf("%d accounts are called %s; write %s", len(names), spelling, strings.Join(ids, " or "))
	}
}

// resolveExempt finds the actor and the ignored principals.
func (c *comparison) resolveExempt() {
	c.exempt = map[schema.Principal]bool{}
	// An ignored principal need not exist, and may stand for several accounts.
	for _, spelling := range c.Desired.Ignore.Principals {
		for _, name := range c.directory.spellings[spelling] {
			c.exempt[name] = true
		}
		if c.Offline {
			c.exempt[spelling] = true
		}
	}
	if c.Desired.Actor == "" {
		return
	}
	actor, err := c.resolve(c.Desired.Actor)
	if err != nil {
		c.failf(schema.CodeAmbiguous, c.Desired.KeyPositions["actor"], "actor: %v", err)
		return
	}
	c.Actor, c.exempt[actor] = actor, true
}
