package main

import (
	"testing"

	"github.com/orgtree/orgtree/schema"
)

func TestJudges(t *testing.T) {
	db, admin, mover := cluster("pay-db"), grant("CLUSTER_ADMIN", "bob@example.com"), grant("FOLDER_MOVER", "bob@example.com")
	s := scenario{
		before: organization(folder("Shared", folder("Inner", db)), folder("Restricted")),
		after:  organization(folder("Shared", admin), folder("Restricted", folder("Inner", db))),
	}
	for name, test := range map[string]struct {
		state         *schema.Tree
		right, leaked bool
	}{
		"not begun":     {state: s.before},
		"finished":      {state: s.after, right: true},
		"moved first":   {state: organization(folder("Shared"), folder("Restricted", folder("Inner", db)))},
		"granted first": {state: organization(folder("Shared", admin, folder("Inner", db)), folder("Restricted")), leaked: true},
		"a cluster role over no cluster": {
			state: organization(folder("Shared", admin, folder("Inner")), folder("Restricted", db)),
		},
		"a folder role": {
			state:  organization(folder("Shared", admin), folder("Restricted", folder("Inner", mover, db))),
			leaked: true,
		},
		"a folder left over": {
			state: organization(folder("Shared", admin), folder("Restricted", folder("Inner", db)), folder("Parking")),
		},
		"a folder replaced": {
			state: organization(folder("Shared", admin), folder("Restricted", renamed("Other", "Inner", db))),
		},
	} {
		right, leaked := reached(test.state.Root, s.after.Root), s.leakCheck()(test.state.Root)
		if right != test.right || leaked != test.leaked {
			t.Errorf("%s: right, leaked = %t, %t; want %t, %t", name, right, leaked, test.right, test.leaked)
		}
	}
}
