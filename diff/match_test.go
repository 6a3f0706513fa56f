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
			warning: orgtree.yaml:1:11: folder One: id ` + id1 + ` is no longer live, so it is matched as if it had none; update or remove the id`,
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
			warning: orgtree.yaml:1:11: folder New will be created: moved_from finds no folder to move at Typo`,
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
			warning: orgtree.yaml:1:25: folder Prod is taken to be new, as it is unclear whether it was One/Prod or Two/Prod; if it was, add moved_from: One/Prod`,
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
			warning: orgtree.yaml:1:59: folder Team/Drafts/Drafts is taken to be new, as Team/Old/Drafts holds the unlisted asset Team/Old/Drafts/Notes, and shares with it only a name that the tree repeats; if it was that folder, add moved_from: Team/Old/Drafts
			warning: folder Team/Old/Drafts is not in the tree, but stays because it holds asset Team/Old/Drafts/Notes`,
	}, {
		name:    "nothing is taken from another team's folder",
		live:    `team_folders: {Ours: , Theirs: {folders: {Reports: }}}`,
		desired: `team_folders: {Ours: {folders: {Reports: }}}`,
		want:    `create Ours/Reports`,
	}, {
		name:    "an asset is never created",
		live:    `team_folders: {Team: }`,
		desired: `team_folders: {Team: {assets: {Notes: }}}`,
		want:    `error: orgtree.yaml:1:32: no live asset matches Team/Notes, and orgtree cannot create one; give its id or moved_from, or remove it`,
	}, {
		name:    "two clusters of one name need an id",
		live:    `folders: {One: {clusters: {alpha-1: {id: ` + id1 + `}}}, Two: {clusters: {alpha-1: {id: ` + id2 + `}}}}`,
		desired: `folders: {One: {clusters: {alpha-1: }}}`,
		want:    `error: orgtree.yaml:1:28: 2 live clusters could be One/alpha-1; say which with id: ` + id1 + ` (at One/alpha-1) or ` + id2 + ` (at Two/alpha-1)`,
	}, {
		name:    "a cluster cannot be renamed",
		live:    `clusters: {alpha-1: {id: ` + id1 + `}}`,
		desired: `clusters: {alpha-2: {id: ` + id1 + `}}`,
		want:    `error: orgtree.yaml:1:12: cluster ` + id1 + ` is called "alpha-1" and cannot be renamed to "alpha-2"; restore its name`,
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
		want:    `warning: folder Labs is not in the tree, but stays because it holds folder Labs/Scratch`,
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
			warning: ignored folder Old/Scratch will be at New/Scratch, which ignore.paths does not cover; add that path, or later plans may manage it`,
	}, {
		name:    "do not get a twin of a listed cluster",
		live:    `folders: {Labs: {clusters: {alpha-1: }}}`,
		desired: "clusters: {alpha-1: }\nignore: {paths: [Labs/**]}",
		want:    `error: orgtree.yaml:1:12: cluster alpha-1 lives at Labs/alpha-1, which ignore.paths covers; narrow the pattern or stop listing it`,
	}})
}
