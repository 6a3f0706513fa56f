package diff_test

import "testing"

func TestGuessesAndAccess(t *testing.T) {
	const (
		viewer  = `grants: {roles/dataform.codeViewer: ann@example.com}`
		reports = `folders: {Reports: {assets: {Salaries: }}}`
	)
	tell(t, []story{{
		name:    "a new folder does not take a namesake's unlisted assets to where others can read them",
		live:    `team_folders: {People: {` + reports + `}, Marketing: {grants: {roles/dataform.teamFolderViewer: domain:example.com}}}`,
		desired: `team_folders: {People: , Marketing: {folders: {Reports: }, grants: {roles/dataform.teamFolderViewer: domain:example.com}}}`,
		want: `create Marketing/Reports
			warning: orgtree.yaml:1:48: folder Marketing/Reports is taken to be new, as taking People/Reports for it would change who can reach the unlisted asset People/Reports/Salaries; if it was that folder, add moved_from: People/Reports
			warning: folder People/Reports is not in the tree, but stays because it holds asset People/Reports/Salaries`,
	}, {
		name:    "nor away from those who can",
		live:    `team_folders: {People: {` + viewer + `, ` + reports + `}, Marketing: }`,
		desired: `team_folders: {Marketing: {folders: {Reports: }}, People: {` + viewer + `}}`,
		want: `create Marketing/Reports
			warning: orgtree.yaml:1:38: folder Marketing/Reports is taken to be new, as taking People/Reports for it would change who can reach the unlisted asset People/Reports/Salaries; if it was that folder, add moved_from: People/Reports
			warning: folder People/Reports is not in the tree, but stays because it holds asset People/Reports/Salaries`,
	}, {
		name:    "moved_from is no guess",
		live:    `team_folders: {People: {` + viewer + `, ` + reports + `}, Marketing: }`,
		desired: `team_folders: {Marketing: {folders: {Reports: {moved_from: People/Reports}}}, People: {` + viewer + `}}`,
		want:    `move People/Reports to Marketing/Reports (matched by moved_from)`,
	}, {
		name:    "unlisted assets travel if the same people reach them",
		live:    `team_folders: {People: {` + viewer + `, ` + reports + `}, Marketing: {` + viewer + `}}`,
		desired: `team_folders: {People: {` + viewer + `}, Marketing: {` + viewer + `, folders: {Reports: }}}`,
		want:    `move People/Reports to Marketing/Reports (matched by name)`,
	}, {
		name:    "a gain that would happen anyway is not the guess's",
		live:    `team_folders: {People: {` + reports + `}}`,
		desired: `team_folders: {People: {` + viewer + `, folders: {Archive: {folders: {Reports: }}}}}`,
		want: `grant roles/dataform.codeViewer ann@example.com People
			create People/Archive
			move People/Reports to People/Archive/Reports (matched by name)`,
	}, {
		name:    "the usual subfolders do not make a new team the owner of an old one's cluster",
		live:    `folders: {Payroll: {grants: {CLUSTER_ADMIN: bob@example.com}, folders: {Dev: , Prod: {clusters: {payroll-db: {id: ` + id1 + `}}}}}}`,
		desired: `folders: {Marketing: {folders: {Dev: , Prod: }, grants: {CLUSTER_ADMIN: ann@example.com}}}`,
		want: `create Marketing
			grant CLUSTER_ADMIN ann@example.com Marketing
			move Payroll/Dev to Marketing/Dev (matched by name)
			create Marketing/Prod
			warning: orgtree.yaml:1:11: folder Marketing is taken to be new, as taking Payroll for it would change who can reach the unlisted cluster Payroll/Prod/payroll-db; if it was that folder, add moved_from: Payroll
			warning: orgtree.yaml:1:40: folder Marketing/Prod is taken to be new, as taking Payroll/Prod for it would change who can reach the unlisted cluster Payroll/Prod/payroll-db; if it was that folder, add moved_from: Payroll/Prod
			warning: orgtree.yaml:1:33: folder Marketing/Dev is guessed to be Payroll/Dev (matched by name), which changes who can reach it; if that is right, add moved_from: Payroll/Dev
			warning: folder Payroll is not in the tree, but stays because it holds cluster Payroll/Prod/payroll-db
			warning: cluster Payroll/Prod/payroll-db is not in the tree and stays; list it, or to delete it add under destroy: payroll-db: ` + id1,
	}, {
		name:    "a guessed folder does not bring an ignored principal's role to an unlisted cluster",
		live:    `folders: {Old: {folders: {Prod: {grants: {CLUSTER_ADMIN: bob@example.com}}}}, Data: {id: ` + id1 + `, clusters: {alpha-1: {id: ` + id2 + `}}}}`,
		desired: `folders: {Prod: {folders: {Data: {id: ` + id1 + `}}}, Old: }` + "\nignore: {principals: [bob@example.com]}",
		want: `create Prod
			move Data to Prod/Data (matched by id)
			delete Old/Prod
			warning: orgtree.yaml:1:11: folder Prod is taken to be new, as taking Old/Prod for it would change who can reach the unlisted cluster Data/alpha-1; if it was that folder, add moved_from: Old/Prod
			warning: cluster Data/alpha-1 is not in the tree and stays; list it, or to delete it add under destroy: alpha-1: ` + id2,
	}, {
		name:    "a guess that moves access to listed objects is made, with a warning",
		live:    `folders: {One: {folders: {Prod: {clusters: {alpha-1: }}}}, Two: {grants: {CLUSTER_ADMIN: ann@example.com}}}`,
		desired: `folders: {Two: {folders: {Prod: {clusters: {alpha-1: }}}, grants: {CLUSTER_ADMIN: ann@example.com}}, One: }`,
		want: `move One/Prod to Two/Prod (matched by name)
			warning: orgtree.yaml:1:27: folder Two/Prod is guessed to be One/Prod (matched by name), which changes who can reach it; if that is right, add moved_from: One/Prod`,
	}})
}
