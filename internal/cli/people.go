package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/schema"
)

// readPeople returns the emails in the file that --people names, if it names one.
func readPeople(file string) ([]schema.Principal, error) {
	if file == "" {
		return nil, nil
	}
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("--people: %w", err)
	}
	people, err := adopt.People(text)
	if err != nil {
		return nil, fmt.Errorf("--people: %s: %w", file, err)
	}
	return people, nil
}

// warnOfBareIDs says how many of an imported tree's principals have no name.
func (a *app) warnOfBareIDs(tree *schema.Tree, searchedPeople bool) {
	ids := map[schema.Principal]bool{}
	for _, n := range tree.Root.All() {
		for _, grant := range n.Grants {
			if strings.HasPrefix(string(grant.Principal), string(schema.ByID(""))) {
				ids[grant.Principal] = true
			}
		}
	}
	advice := "to have people's emails instead, pass --people with a list of them"
	if searchedPeople {
		advice = "those are groups, or people whom the --people file lacks"
	}
	if len(ids) > 0 {
		a.warn(fmt.Sprintf("the tree names %d of its principals by id; %s", len(ids), advice))
	}
}
