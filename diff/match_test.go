package diff_test

import (
	"testing"

	"github.com/orgtree/orgtree/internal/syntax/reserved"
	"github.com/orgtree/orgtree/schema"
)

func TestMatching(t *testing.T) {
	tell(t, []story{{
		name:    "an id beats a name",
		live:    `folders: {One: {id: ` + id1 + `}, Two: {id: ` + id2 + `}}`,
		desired: `folders: {One: {id: ` + id2 + `}, Two: {id: ` + id1 + `}}`,
		want: `rename Two to One (matched by id)
			rename One to Two (matched by id)`,
	}, {
		name:    "a folder deleted by hand comes back",
		live:    `folders: {}`,
		desired: `folders: {One: {id: ` + id1 + `}}`,
		want: `create One
			warning stale-id 1:11`,
	}, {
		name:    "a temporary name beats the folder at the path",
		live:    `folders: {Parked: , One: }`,
		renames: map[schema.Path]string{"Parked": reserved.Parked("folder", "One")},
		desired: `folders: {One: }`,
		want: `rename ` + reserved.Parked("folder", "One") + ` to One (matched by the temporary name that an interrupted apply left)
			delete One`,
	}, {
		name:    "moved_from renames",
		live:    `folders: {Old: }`,
		desired: `folders: {New: {moved_from: Old}}`,
		want:    `rename Old to New (matched by moved_from)`,
	}, {
		name:    "moved_from may stay in the file",
		live:    `folders: {Old: , New: }`,
		desired: `folders: {New: {moved_from: Old}}`,
		want:    `delete Old`,
	}, {
		name:    "moved_from is followed through an ancestor that has moved",
		live:    `folders: {Billing: {folders: {Prod: }}}`,
		desired: `folders: {Billing: {moved_from: Payments, folders: {Live: {moved_from: Payments/Prod}}}}`,
		want:    `rename Billing/Prod to Billing/Live (matched by moved_from)`,
	}, {
		name:    "moved_from is followed through an ancestor that is being retired",
		live:    `folders: {Payments: {folders: {Prod: }}}`,
		renames: map[schema.Path]string{"Payments": reserved.Retired("Payments")},
		desired: `folders: {Live: {moved_from: Payments/Prod}}`,
		want: `move ` + reserved.Retired("Payments") + `/Prod to Live (matched by moved_from)
			delete ` + reserved.Retired("Payments"),
	}, {
		name:    "moved_from still finds a folder whose parent has moved without a trail",
		live:    `folders: {Billing: {id: ` + id1 + `, folders: {Prod: }}}`,
		desired: `folders: {Billing: {id: ` + id1 + `}, Live: {moved_from: Payments/Prod}}`,
		want:    `move Billing/Prod to Live (matched by name)`,
	}, {
		name:    "moved_from that finds nothing says so",
		live:    `folders: {}`,
		desired: `folders: {New: {moved_from: Typo}}`,
		want: `create New
			warning stale-moved-from 1:11`,
	}, {
		name:    "children follow a renamed parent",
		live:    `folders: {Old: {folders: {Prod: , Test: }}}`,
		desired: `folders: {New: {folders: {Prod: , Test: }}}`,
		want:    `rename Old to New (matched by contents)`,
	}, {
		name:    "a name moves",
		live:    `folders: {One: {folders: {Prod: }}, Two: }`,
		desired: `folders: {One: , Two: {folders: {Prod: }}}`,
		want:    `move One/Prod to Two/Prod (matched by name)`,
	}, {
		name:    "a new namesake does not take a renamed folder's child",
		live:    `folders: {Old: {folders: {Prod: }}}`,
		desired: `folders: {New: {folders: {Prod: }}, Prod: }`,
		want: `rename Old to New (matched by contents)
			create Prod`,
	}, {
		name:    "half the contents are not most",
		live:    `folders: {Old: {clusters: {alpha-1: , beta-1: }}}`,
		desired: `folders: {New: {clusters: {alpha-1: }}}` + "\nclusters: {beta-1: }",
		want: `create New
			move Old/alpha-1 to New/alpha-1 (matched by name)
			move Old/beta-1 to beta-1 (matched by name)
			delete Old`,
	}, {
		name:    "two candidates give no guess",
		live:    `folders: {One: {folders: {Prod: }}, Two: {folders: {Prod: }}}`,
		desired: `folders: {One: , Two: , Prod: }`,
		want: `create Prod
			delete Two/Prod
			delete One/Prod
			warning not-matched 1:25`,
	}, {
		name:    "contents settle two candidates",
		live:    `folders: {One: {folders: {Prod: }}, Two: {folders: {Prod: {clusters: {alpha-1: }}}}}`,
		desired: `folders: {One: , Two: , Prod: {clusters: {alpha-1: }}}`,
		want: `move Two/Prod to Prod (matched by name)
			delete One/Prod`,
	}, {
		name:    "a common name is too little to carry unlisted assets off",
		live:    `team_folders: {Team: {folders: {Old: {folders: {Drafts: {assets: {Notes: }}}}, Drafts: }}}`,
		desired: `team_folders: {Team: {folders: {Old: , Drafts: {folders: {Drafts: }}}}}`,
		want: `create Team/Drafts/Drafts
			warning not-matched 1:59
			warning kept-alive`,
	}, {
		name:    "nothing is taken from another team's folder",
		live:    `team_folders: {Ours: , Theirs: {folders: {Reports: }}}`,
		desired: `team_folders: {Ours: {folders: {Reports: }}}`,
		want:    `create Ours/Reports`,
	}, {
		name:    "an asset is never created",
		live:    `team_folders: {Team: }`,
		desired: `team_folders: {Team: {assets: {Notes: }}}`,
		want:    `error impossible 1:32`,
	}, {
		name:    "two clusters of one name need an id",
		live:    `folders: {One: {clusters: {alpha-1: {id: ` + id1 + `}}}, Two: {clusters: {alpha-1: {id: ` + id2 + `}}}}`,
		desired: `folders: {One: {clusters: {alpha-1: }}}`,
		want:    `error ambiguous 1:28`,
	}, {
		name:    "a cluster cannot be renamed",
		live:    `clusters: {alpha-1: {id: ` + id1 + `}}`,
		desired: `clusters: {alpha-2: {id: ` + id1 + `}}`,
		want:    `error ambiguous 1:12`,
	}, {
		name:    "a holding folder's contents are matched at home",
		live:    `team_folders: {Team: {folders: {Big: {id: ` + id1 + `}, Hold: {folders: {Part: }, assets: {Notes: }}}}}`,
		renames: map[schema.Path]string{"Team/Hold": reserved.Holding(id1)},
		desired: `team_folders: {Team: {folders: {Big: {folders: {Part: }}}}}`,
	}})
}

func TestIgnoredPaths(t *testing.T) {
	tell(t, []story{{
		name:    "are not deleted, and keep their parent",
		live:    `folders: {Labs: {folders: {Scratch: {clusters: {alpha-1: }}}}}`,
		desired: "folders: {}\nignore: {paths: [Labs/Scratch/**]}",
		want:    `warning kept-alive`,
	}, {
		name:    "are never guessed",
		live:    `folders: {Labs: {folders: {Prod: }}}`,
		desired: "folders: {Prod: }\nignore: {paths: [Labs]}",
		want:    `create Prod`,
	}, {
		name:    "are tried through a renamed parent",
		live:    `folders: {Old: {folders: {Scratch: }}}`,
		desired: "folders: {New: {moved_from: Old}}\nignore: {paths: [New/Scratch]}",
		want:    `rename Old to New (matched by moved_from)`,
	}, {
		name:    "are tried through a parked parent",
		live:    `folders: {Old: {folders: {Scratch: }}}`,
		renames: map[schema.Path]string{"Old": reserved.Parked("folder", "New")},
		desired: "folders: {New: }\nignore: {paths: [New/Scratch]}",
		want:    `rename ` + reserved.Parked("folder", "New") + ` to New (matched by the temporary name that an interrupted apply left)`,
	}, {
		name:    "warn when a rename leaves the pattern behind",
		live:    `folders: {Old: {folders: {Scratch: }}}`,
		desired: "folders: {New: {moved_from: Old}}\nignore: {paths: [Old/Scratch]}",
		want: `rename Old to New (matched by moved_from)
			warning no-longer-ignored 1:11`,
	}, {
		name:    "do not get a twin of a listed cluster",
		live:    `folders: {Labs: {clusters: {alpha-1: }}}`,
		desired: "clusters: {alpha-1: }\nignore: {paths: [Labs/**]}",
		want:    `error ambiguous 1:12`,
	}})
}
