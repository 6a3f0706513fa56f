package diff_test

import (
	"testing"

	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/schema"
)

func TestDeletion(t *testing.T) {
	const live = `folders: {Old: {grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {alpha-1: {id: ` + id1 + `}}}}`
	const stays = `warning: folder Old is not in the tree, but stays because it holds cluster Old/alpha-1
		warning: cluster Old/alpha-1 is not in the tree and stays; list it, or to delete it add under destroy: alpha-1: ` + id1
	tell(t, []story{{
		name:    "an unlisted cluster stays, with its ancestors",
		live:    live,
		desired: `folders: {}`,
		want:    stays,
	}, {
		name:    "destroy deletes it, and revokes nothing first",
		live:    live,
		desired: "folders: {}\ndestroy: {alpha-1: " + id1 + "}",
		want: `delete Old/alpha-1
			delete Old`,
	}, {
		name:    "a leftover line spares a namesake",
		live:    live,
		desired: "folders: {}\ndestroy: {alpha-1: " + id2 + "}",
		want:    "warning: orgtree.yaml:2:11: destroy: alpha-1 with id " + id2 + " is not live; the line can be removed\n" + stays,
	}, {
		name:    "the name must fit the id",
		live:    live,
		desired: "folders: {}\ndestroy: {alpha-2: " + id1 + "}",
		want:    `error: orgtree.yaml:2:11: destroy: id ` + id1 + ` belongs to cluster Old/alpha-1, not to "alpha-2"; correct the name or the id`,
	}, {
		name:    "delete protection blocks",
		live:    `clusters: {alpha-1: {id: ` + id1 + `, delete_protection: true}}`,
		desired: "folders: {}\ndestroy: {alpha-1: " + id1 + "}",
		want: `delete alpha-1
			blocked: cluster alpha-1 has delete protection on; list it with delete_protection: false and apply that before destroying it`,
	}, {
		name:    "a new cluster beside an unlisted one is not a rename",
		live:    `clusters: {alpha-1: {id: ` + id1 + `}}`,
		desired: `clusters: {alpha-2: {plan: BASIC, cloud: GCP, regions: [us-central1]}}`,
		want: `create alpha-2
			warning: NOT A RENAME: a cluster cannot be renamed, so alpha-2 will be a new, empty cluster, and alpha-1 stays as it is
			warning: cluster alpha-1 is not in the tree and stays; list it, or to delete it add under destroy: alpha-1: ` + id1,
	}, {
		name:    "a team folder with an asset cannot be destroyed",
		live:    `team_folders: {Team: {id: ` + id1 + `, assets: {Notes: }}}`,
		desired: "team_folders: {}\ndestroy: {Team: " + id1 + "}",
		want:    `blocked: team folder Team cannot be destroyed while it holds asset Team/Notes, which orgtree does not delete; move or delete that first`,
	}, {
		name:    "too many removals block",
		live:    `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}}, Two: }`,
		desired: "folders: {One: }\nlimits: {max_removals: 1}",
		want: `revoke CLUSTER_ADMIN ann@example.com One
			delete Two
			blocked: 2 deletions and revocations are more than max_removals (1); if they are meant, raise limits.max_removals or pass --allow-removals 2`,
	}})
}

func TestGrants(t *testing.T) {
	const rootGrants = "folders: {}\ngrants: {ORG_ADMIN: ann@example.com, ORG_MEMBER: bob@example.com, FOLDER_ADMIN: serviceAccount:deploy}"
	tell(t, []story{{
		name:    "organization grants are left alone without the key",
		live:    rootGrants,
		desired: `folders: {}`,
	}, {
		name:    "the last administrator stays",
		live:    rootGrants,
		desired: "folders: {}\ngrants: {FOLDER_ADMIN: serviceAccount:deploy}",
		want: `revoke ORG_ADMIN ann@example.com
			blocked: the plan removes the last ORG_ADMIN; keep at least one under the top-level grants`,
	}, {
		name:    "without an actor no service account loses an organization role",
		live:    rootGrants,
		desired: "folders: {} # no actor\ngrants: {ORG_ADMIN: ann@example.com}",
		want: `revoke FOLDER_ADMIN serviceAccount:deploy
			warning: the tree names no actor, so the roles of whoever applies it are neither checked nor protected; add actor: serviceAccount:NAME
			blocked: revoking FOLDER_ADMIN from serviceAccount:deploy may lock orgtree out; name the actor in the tree`,
	}, {
		name:    "the actor and ignored principals keep theirs",
		live:    `folders: {One: {grants: {CLUSTER_ADMIN: [ann@example.com, bob@example.com, ` + string(treetest.Actor) + `]}}}`,
		desired: "folders: {One: }\nignore: {principals: [Bob@Example.com, gone@example.com]}",
		want:    `revoke CLUSTER_ADMIN ann@example.com One`,
	}, {
		name: "conditional, automatic and unknown grants stay",
		live: `folders: {One: }`,
		adjust: func(t *testing.T, live *schema.Live) {
			treetest.Node(t, live, "One").Grants = []schema.Grant{
				{Role: "CLUSTER_ADMIN", Principal: "ann@example.com", Condition: "on weekdays"},
				{Role: "CLUSTER_ADMIN", Principal: "bob@example.com", Automatic: true},
				{Role: "NEW_ROLE", Principal: "ann@example.com"},
			}
		},
		desired: `folders: {One: }`,
		want:    `warning: ann@example.com holds NEW_ROLE on folder One, a grant that this release cannot manage; it is left alone`,
	}, {
		name:    "an unknown person is an error on its line",
		live:    `folders: {One: }`,
		desired: `folders: {One: {grants: {CLUSTER_ADMIN: anne@example.com}}}`,
		want:    `error: orgtree.yaml:1:41: anne@example.com is not in the organization; did you mean "ann@example.com"?`,
	}, {
		name: "a name that two accounts have is an error",
		live: `folders: {One: }`,
		adjust: func(_ *testing.T, live *schema.Live) {
			live.Accounts = append(live.Accounts, schema.Account{ID: id1, Name: "group:Ops"}, schema.Account{ID: id2, Name: "group:Ops"})
		},
		desired: `folders: {One: {grants: {CLUSTER_ADMIN: "group:Ops"}}}`,
		want:    `error: orgtree.yaml:1:41: 2 accounts are called group:Ops; write id:` + id1 + ` or id:` + id2,
	}, {
		name:    "another organization's key is refused",
		live:    `folders: {One: }`,
		desired: "organization: org-other\nfolders: {}",
		want:    `error: orgtree.yaml:1:1: this tree is for organization "org-other", but the key belongs to "org-test" (#); use that organization's key`,
	}})
}

func TestSettings(t *testing.T) {
	const live = `clusters: {alpha-1: {plan: STANDARD, cloud: GCP, regions: [us-east1, us-west2], primary_region: us-east1, vcpus: 2, labels: {a: b}}}`
	tell(t, []story{{
		name:    "are managed only where written, in any order",
		live:    live,
		desired: `clusters: {alpha-1: {regions: [us-west2, us-east1]}}`,
	}, {
		name:    "empty labels remove the live ones",
		live:    live,
		desired: `clusters: {alpha-1: {vcpus: 4, labels: {}}}`,
		want:    `update alpha-1 [{vcpus 2 4} {labels {a: b} {}}]`,
	}, {
		name:    "never lead to a replacement",
		live:    live,
		desired: `clusters: {alpha-1: {cloud: AWS}}`,
		want:    `error: orgtree.yaml:1:22: cluster alpha-1: cloud cannot change from GCP to AWS; restore it, or create a cluster of another name and move the data`,
	}})
}
