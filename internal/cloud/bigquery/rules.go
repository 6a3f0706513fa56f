// Package bigquery is the backend for the folders that hold BigQuery's code
// assets, which Google serves through the Dataform API.
package bigquery

import (
	"regexp"

	"github.com/orgtree/orgtree/schema"
)

// The service's quotas for one project and region.
const (
	callsPerMinute       = 6000
	folderMovesPerMinute = 6
	assetMovesPerMinute  = 60
)

// Rules returns what BigQuery allows.
func Rules() *schema.Rules {
	const contents = "contents" // folders and assets share one name space
	folders := []schema.Kind{schema.TeamFolder, schema.UserFolder, schema.Folder}
	return &schema.Rules{
		Backend: "bigquery",
		Limits:  schema.Limits{Depth: 5, Folders: schema.Unlimited, Children: schema.Unlimited, Removals: 20},
		Kinds: map[schema.Kind]schema.KindRules{
			schema.TeamFolder: {
				Parents:   []schema.Kind{schema.Organization},
				Namespace: "team folders",
				IsLevel:   true,
				Creatable: true,
				Unlisted:  schema.KeepUntilDestroyed,
			},
			schema.UserFolder: {
				Parents:         []schema.Kind{schema.Organization},
				LeafNamesRepeat: true,
				Unlisted:        schema.Keep,
			},
			schema.Folder: {
				Parents:        folders,
				Namespace:      contents,
				IsLevel:        true,
				Creatable:      true,
				Movable:        true,
				Unlisted:       schema.DeleteOnceEmpty,
				MovesPerMinute: folderMovesPerMinute,
			},
			schema.Asset: {
				Parents:        folders,
				Namespace:      contents,
				Movable:        true,
				Unlisted:       schema.Keep,
				MovesPerMinute: assetMovesPerMinute,
			},
		},
		Roles:          roles(),
		CustomRoles:    foreignRoles,
		ParsePrincipal: parsePrincipal,
		MoveSize:       100,
		BusyMoves:      true,
		AccessNote:     "Roles granted on the project or above it are outside this review.",
	}
}

func roles() []schema.Role {
	// Google documents a place for each role, but a policy can hold it in the
	// others too, and whatever is imported has to be valid.
	anywhere := []schema.Kind{schema.TeamFolder, schema.Folder, schema.Asset}
	assets := []schema.Kind{schema.Asset}
	owner := func(name string) schema.Role {
		return schema.Role{Name: name, Scopes: anywhere, Governs: anywhere, Admin: true}
	}
	user := func(name string) schema.Role {
		return schema.Role{Name: name, Scopes: anywhere, Governs: assets}
	}
	projectOnly := func(name string) schema.Role {
		return schema.Role{Name: name, Governs: assets}
	}
	return []schema.Role{
		owner("roles/dataform.admin"),
		owner("roles/dataform.codeOwner"),
		owner("roles/dataform.teamFolderOwner"),
		owner("roles/bigquery.admin"),
		owner("roles/owner"),
		user("roles/dataform.codeCommenter"),
		user("roles/dataform.codeEditor"),
		user("roles/dataform.codeScheduler"),
		user("roles/dataform.codeViewer"),
		user("roles/dataform.editor"),
		user("roles/dataform.serviceAgent"),
		user("roles/dataform.teamFolderCommenter"),
		user("roles/dataform.teamFolderContributor"),
		user("roles/dataform.teamFolderViewer"),
		user("roles/dataform.viewer"),
		projectOnly("roles/dataform.codeCreator"),
		projectOnly("roles/dataform.teamFolderCreator"),
	}
}

// foreignRoles matches custom roles, and the predefined ones of any service but
// Dataform, so that a misspelt Dataform role is caught. Go has no negative
// look-ahead; the second line lists the ways to depart from "dataform.".
var foreignRoles = regexp.MustCompile(`^(?:(?:projects|organizations)/[^/\s]+/roles/[\w.]+|roles/(?:` +
	`[^\Wd]|d[^\Wa]|da[^\Wt]|dat[^\Wa]|data[^\Wf]|dataf[^\Wo]|datafo[^\Wr]|datafor[^\Wm]|dataform\w` +
	`)[\w.]*)$`)
