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
			warning not-matched 1:48
			warning kept-alive`,
	}, {
		name:    "nor away from those who can",
		live:    `team_folders: {People: {` + viewer + `, ` + reports + `}, Marketing: }`,
		desired: `team_folders: {Marketing: {folders: {Reports: }}, People: {` + viewer + `}}`,
		want: `create Marketing/Reports
			warning not-matched 1:38
			warning kept-alive`,
	}, {
		name:    "a folder that has arrived in a guessed one is not mistaken for a namesake",
		live:    `folders: {Old: {folders: {Final: }, clusters: {alpha-1: , alpha-2: }}, Other: {folders: {Final: {clusters: {beta-1: }}}}}`,
		desired: `folders: {New: {folders: {Final: {moved_from: Old/Draft, clusters: {beta-1: }}}, clusters: {alpha-1: , alpha-2: }}, Other: }`,
		want: `rename Old to New (matched by contents)
			move Other/Final/beta-1 to New/Final/beta-1 (matched by name)
			delete Other/Final`,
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
			warning not-matched 1:11
			warning not-matched 1:40
			warning guess-moves-access 1:33 Marketing/Dev
			warning kept-alive
			drift unlisted-grant Payroll CLUSTER_ADMIN bob@example.com
			drift unlisted Payroll/Prod/payroll-db`,
	}, {
		name:    "a guessed folder does not bring an ignored principal's role to an unlisted cluster",
		live:    `folders: {Old: {folders: {Prod: {grants: {CLUSTER_ADMIN: bob@example.com}}}}, Data: {id: ` + id1 + `, clusters: {alpha-1: {id: ` + id2 + `}}}}`,
		desired: `folders: {Prod: {folders: {Data: {id: ` + id1 + `}}}, Old: }` + "\nignore: {principals: [bob@example.com]}",
		want: `create Prod
			move Data to Prod/Data (matched by id)
			delete Old/Prod
			warning not-matched 1:11
			drift unlisted Data/alpha-1`,
	}, {
		name:    "a guess that moves access to listed objects is made, with a warning",
		live:    `folders: {One: {folders: {Prod: {clusters: {alpha-1: }}}}, Two: {grants: {CLUSTER_ADMIN: ann@example.com}}}`,
		desired: `folders: {Two: {folders: {Prod: {clusters: {alpha-1: }}}, grants: {CLUSTER_ADMIN: ann@example.com}}, One: }`,
		want: `move One/Prod to Two/Prod (matched by name)
			warning guess-moves-access 1:27 Two/Prod`,
	}})
}

func TestAMovedFromKeepsItsFolderFromAnEntryThatWouldFindItInPlace(t *testing.T) {
	tell(t, []story{{
		name:    "whichever comes first in the tree",
		live:    `folders: {Old: {folders: {Prod: }}, Spare: }`,
		desired: `folders: {New: {moved_from: Old, folders: {Prod: {moved_from: Spare}}}, Retired: {moved_from: Old/Prod}}`,
		want: `rename Old to New (matched by moved_from)
			move Spare to New/Prod (matched by moved_from)
			move Old/Prod to Retired (matched by moved_from)`,
	}, {
		name:    "but not once an interrupted apply has moved that folder and put another in its place",
		live:    `folders: {Old: {folders: {Prod: {folders: {Retired: }}}}}`,
		desired: `folders: {New: {moved_from: Old, folders: {Prod: {moved_from: Spare, folders: {Retired: {moved_from: Old/Prod}}}}}}`,
		want:    `rename Old to New (matched by moved_from)`,
	}})
}
