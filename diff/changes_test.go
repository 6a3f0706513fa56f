package diff_test

import (
	"testing"

	"github.com/orgtree/orgtree/internal/testing/treetest"
	"github.com/orgtree/orgtree/schema"
)

func TestDeletion(t *testing.T) {
	const live = `folders: {Old: {grants: {CLUSTER_ADMIN: ann@example.com}, clusters: {alpha-1: {id: ` + id1 + `}}}}`
	const stays = `warning kept-alive
		drift unlisted-grant Old CLUSTER_ADMIN ann@example.com
		drift unlisted Old/alpha-1`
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
		want:    "warning stale-destroy 2:11\n" + stays,
	}, {
		name:    "the name must fit the id",
		live:    live,
		desired: "folders: {}\ndestroy: {alpha-2: " + id1 + "}",
		want:    `error ambiguous 2:11`,
	}, {
		name:    "delete protection blocks",
		live:    `clusters: {alpha-1: {id: ` + id1 + `, delete_protection: true}}`,
		desired: "folders: {}\ndestroy: {alpha-1: " + id1 + "}",
		want: `delete alpha-1
			blocked protected 2:11 alpha-1`,
	}, {
		name:    "a new cluster beside an unlisted one is not a rename",
		live:    `clusters: {alpha-1: {id: ` + id1 + `}}`,
		desired: `clusters: {alpha-2: {plan: BASIC, cloud: GCP, regions: [us-central1]}}`,
		want: `create alpha-2
			warning not-a-rename 1:12
			drift unlisted alpha-1`,
	}, {
		name:    "a team folder with an asset cannot be destroyed",
		live:    `team_folders: {Team: {id: ` + id1 + `, assets: {Notes: }}}`,
		desired: "team_folders: {}\ndestroy: {Team: " + id1 + "}",
		want:    `blocked not-empty 2:11 Team`,
	}, {
		name:    "too many removals block",
		live:    `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}}, Two: }`,
		desired: "folders: {One: }\nlimits: {max_removals: 1}",
		want: `revoke CLUSTER_ADMIN ann@example.com One
			delete Two
			blocked too-many-removals 2:1`,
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
			blocked last-admin 2:1 ORG_ADMIN`,
	}, {
		name:    "without an actor no service account loses an organization role",
		live:    rootGrants,
		desired: "folders: {} # no actor\ngrants: {ORG_ADMIN: ann@example.com}",
		want: `revoke FOLDER_ADMIN serviceAccount:deploy
			warning no-actor
			blocked lockout 2:1 FOLDER_ADMIN serviceAccount:deploy`,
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
		want:    `drift unknown-role One NEW_ROLE ann@example.com`,
	}, {
		name:    "an unknown person is an error on its line",
		live:    `folders: {One: }`,
		desired: `folders: {One: {grants: {CLUSTER_ADMIN: anne@example.com}}}`,
		want:    `error unknown-principal 1:41 anne@example.com`,
	}, {
		name:    "a pasted no-break space is seen for what it is",
		live:    `folders: {One: {grants: {CLUSTER_ADMIN: group:On call}}}`,
		desired: "folders: {One: {grants: {FOLDER_ADMIN: group:On\u00a0call}}}",
		want:    `error unknown-principal 1:40 group:On call group:On call`,
	}, {
		name: "a name that two accounts have is an error",
		live: `folders: {One: }`,
		adjust: func(_ *testing.T, live *schema.Live) {
			live.Accounts = append(live.Accounts, schema.Account{ID: id1, Name: "group:Ops"}, schema.Account{ID: id2, Name: "group:Ops"})
		},
		desired: `folders: {One: {grants: {CLUSTER_ADMIN: "group:Ops"}}}`,
		want:    `error ambiguous 1:41 group:Ops id:11111111-1111-4111-8111-111111111111`,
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
		want:    `error impossible 1:22`,
	}})
}
