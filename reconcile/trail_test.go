package reconcile_test

import "testing"

func TestAMovedFromIsNotCutOff(t *testing.T) {
	const live = `team_folders: {Growth: {id: ` + id1 + `, folders: {Pricing: }}, Sales: }`
	tell(t, []story{{
		name:    "the folder leaves before its old parent is renamed",
		live:    live,
		desired: `team_folders: {Marketing: {id: ` + id1 + `}, Sales: {folders: {Pricing: {moved_from: Growth/Pricing}}}}`,
		want: `1 move folder Pricing Growth -> Sales []
			2 rename team folder Growth -> Marketing [1]`,
	}, {
		name:    "unless the parent's own moved_from keeps the path",
		live:    live,
		desired: `team_folders: {Marketing: {moved_from: Growth}, Sales: {folders: {Pricing: {moved_from: Growth/Pricing}}}}`,
		want: `1 rename team folder Growth -> Marketing []
			2 move folder Pricing Growth -> Sales []`,
	}, {
		name:    "a folder that cannot leave first gets its temporary name",
		live:    live,
		desired: `team_folders: {Marketing: {id: ` + id1 + `}, Growth: {folders: {Prices: {moved_from: Growth/Pricing}}}}`,
		want: `1 rename folder Growth/Pricing -> TMP (temporary: lets a re-run find it once the path of team folder Growth has changed) []
			2 rename team folder Growth -> Marketing [1]
			3 create team folder Growth [2]
			4 move folder TMP Marketing -> Growth [1 3]
			5 rename folder Growth/TMP -> Prices [4]`,
	}, {
		name:    "a namesake in the new parent goes before that parent arrives",
		live:    `folders: {One: {folders: {Team: {folders: {Prod: }}}}, Two: {folders: {Prod: }}}`,
		desired: `folders: {One: , Two: , Team: {folders: {Prod: {moved_from: Two/Prod}}}}`,
		want: `1 delete folder One/Team/Prod (not in the tree) []
			2 move folder Team One -> (root) [1]
			3 move folder Prod Two -> Team [1 2]`,
	}})
}
