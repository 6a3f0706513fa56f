package diff_test

import (
	"testing"

	"github.com/orgtree/orgtree/schema"
)

// unname makes an account one whose name the service does not tell.
func unname(name schema.Principal) func(*testing.T, *schema.Live) {
	return func(_ *testing.T, live *schema.Live) {
		for i, account := range live.Accounts {
			if account.Name == name {
				live.Accounts[i] = schema.Account{ID: id1}
			}
		}
		for _, n := range live.Root.All() {
			for i, grant := range n.Grants {
				if grant.Principal == name {
					n.Grants[i].Principal = schema.ByID(id1)
				}
			}
		}
	}
}

func TestIgnoredGrants(t *testing.T) {
	const live = `folders: {One: {grants: {CLUSTER_ADMIN: [ann@example.com, serviceAccount:tf-prod]}}}`
	tell(t, []story{{
		name:    "a pattern spares whom it matches",
		live:    live,
		desired: "folders: {One: }\nignore: {principals: 'serviceAccount:TF-*'}",
		want:    `revoke CLUSTER_ADMIN ann@example.com One`,
	}, {
		name:    "a pattern spares an account without a name that it may match",
		live:    live,
		adjust:  unname("ann@example.com"),
		desired: "folders: {One: }\nignore: {principals: '*@example.com'}",
		want: `revoke CLUSTER_ADMIN serviceAccount:tf-prod One
			drift unnamed-account 2:22 One CLUSTER_ADMIN id:` + id1,
	}, {
		name:    "such an account is no service account if those have names",
		live:    live,
		adjust:  unname("ann@example.com"),
		desired: "folders: {One: }\nignore: {principals: 'serviceAccount:*'}",
		want:    `revoke CLUSTER_ADMIN id:` + id1 + ` One`,
	}, {
		name:    "a lone star leaves no doubt",
		live:    live,
		adjust:  unname("ann@example.com"),
		desired: "folders: {One: }\nignore: {principals: '*'}",
	}, {
		name:    "unmanaged grants are those of one object",
		live:    `folders: {One: {grants: {CLUSTER_ADMIN: ann@example.com}, folders: {Two: {grants: {CLUSTER_ADMIN: bob@example.com}}}}}`,
		desired: `folders: {One: {grants: unmanaged, folders: {Two: }}, New: {grants: unmanaged}}`,
		want: `create New
			revoke CLUSTER_ADMIN bob@example.com One/Two`,
	}})
}

func TestAnIgnoreEntryThatJustMisses(t *testing.T) {
	const live = `folders: {One: {grants: {CLUSTER_ADMIN: serviceAccount:tf-prod, FOLDER_MOVER: ann@example.com}, folders: {Scratch: }}}`
	const changes = `revoke FOLDER_MOVER ann@example.com One
		revoke CLUSTER_ADMIN serviceAccount:tf-prod One
		delete One/Scratch
		`
	const (
		ofFolder  = "warning ignore-misses 2:17 One/Scratch"
		ofAccount = "warning ignore-misses 2:22 One CLUSTER_ADMIN serviceAccount:tf-prod"
	)
	var stories []story
	for entry, warning := range map[string]string{
		"paths: one/scratch/**":              ofFolder,
		"paths: One/Scratcj":                 ofFolder,
		"paths: Scratch/**":                  ofFolder,
		"paths: One/scr*":                    ofFolder,
		"paths: One/Scratch/*":               ofFolder,
		"paths: Archive/**":                  "",
		"paths: Two/One":                     "",
		"principals: tf-*":                   ofAccount,
		"principals: serviceAccount:tf_*":    ofAccount,
		"principals: group:tf-prod":          ofAccount,
		"principals: serviceAccount:tf-prd":  ofAccount,
		"principals: '*@exmaple.com'":        "warning ignore-misses 2:22 One FOLDER_MOVER ann@example.com",
		"principals: serviceAccount:ci-*":    "",
		"principals: serviceAccount:tf-test": "",
		"principals: eve@example.com":        "",
		"principals: 'group:*'":              "",
	} {
		stories = append(stories, story{name: entry, live: live, desired: "folders: {One: }\nignore: {" + entry + "}", want: changes + warning})
	}
	tell(t, append(stories, story{
		name:    "an entry that matches something is meant as it is",
		live:    `folders: {Lab: , Labs: }`,
		desired: "folders: {}\nignore: {paths: Lab}",
		want:    `delete Labs`,
	}))
}

func TestGrantsOnUnlistedObjects(t *testing.T) {
	tell(t, []story{{
		name: "they are drift unless ignored",
		live: `folders: {Old: {grants: {CLUSTER_ADMIN: [ann@example.com, bob@example.com]}, clusters: {
			alpha-1: {grants: {CLUSTER_DEVELOPER: ann@example.com}}, alpha-2: {grants: {CLUSTER_DEVELOPER: ann@example.com}}}}}`,
		desired: "folders: {}\nignore: {principals: bob@example.com, paths: Old/alpha-2}",
		want: `warning kept-alive
			drift unlisted-grant Old CLUSTER_ADMIN ann@example.com
			drift unlisted Old/alpha-1
			drift unlisted-grant Old/alpha-1 CLUSTER_DEVELOPER ann@example.com`,
	}, {
		name:    "an ignored role is no drift there either",
		live:    `clusters: {alpha-1: {grants: {CLUSTER_DEVELOPER: ann@example.com}}}`,
		desired: "folders: {}\nignore: {roles: CLUSTER_DEVELOPER}",
		want:    `drift unlisted alpha-1`,
	}, {
		name: "on an asset only a public one counts, and in another team's folder none",
		live: `team_folders: {Ours: {assets: {Notes: {grants: {roles/dataform.codeViewer: [allUsers, ann@example.com]}}}},
			Theirs: {grants: {roles/dataform.codeViewer: allUsers}, folders: {Open: {grants: {roles/dataform.codeViewer: allUsers}}}}}`,
		desired: `team_folders: {Ours: }`,
		want:    `drift unlisted-grant Ours/Notes roles/dataform.codeViewer allUsers`,
	}})
}
