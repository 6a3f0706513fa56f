package reconcile_test

import (
	"testing"

	"github.com/orgtree/orgtree/schema"
)

func TestARoleIsHandedOverWithoutAGap(t *testing.T) {
	annIsADBA := func(live *schema.Live) {
		for i, account := range live.Accounts {
			if account.Name == "ann@example.com" {
				live.Accounts[i].Groups = []string{"dbas"}
			}
		}
		live.Accounts = append(live.Accounts, schema.Account{ID: "dbas", Name: "group:DBAs", Members: 1})
	}
	tell(t, []story{{
		name:    "from a person to their group",
		live:    `folders: {Prod: {clusters: {alpha-1: {grants: {CLUSTER_ADMIN: [ann@example.com, bob@example.com]}}}}}`,
		adjust:  annIsADBA,
		desired: `folders: {Prod: {grants: {CLUSTER_ADMIN: "group:DBAs"}, clusters: {alpha-1: }}}`,
		want: `1 grant CLUSTER_ADMIN to group:DBAs on Prod []
			2 revoke CLUSTER_ADMIN from ann@example.com on Prod/alpha-1 [1]
			3 revoke CLUSTER_ADMIN from bob@example.com on Prod/alpha-1 []`,
	}, {
		// A limit that docs/guarantees.md states: Ann is without her role from step 1 to step 2.
		name:    "but not if a move takes it away",
		live:    `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {alpha-1: }}, Two: }`,
		adjust:  annIsADBA,
		desired: `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}}, Two: {grants: {CLUSTER_ADMIN: "group:DBAs"}, clusters: {alpha-1: }}}`,
		want: `1 move cluster alpha-1 One -> Two []
			2 grant CLUSTER_ADMIN to group:DBAs on Two []`,
	}})
}
