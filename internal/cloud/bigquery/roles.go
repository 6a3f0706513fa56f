package bigquery

import (
	"regexp"

	"github.com/orgtree/orgtree/schema"
)

// creatorRole goes to whoever creates something outside a team folder, unless
// the project is set to give another.
const creatorRole = "roles/dataform.admin"

// ownerRoles lacks codeOwner, which allows nothing on a team folder itself.
var ownerRoles = []string{
	"roles/dataform.teamFolderOwner", creatorRole, "roles/bigquery.admin", "roles/bigquery.studioAdmin", "roles/owner",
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
		owner("roles/bigquery.studioAdmin"),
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

// otherRoles exist, but Google does not say what they allow on a folder.
var otherRoles = []string{
	"roles/bigquery.connectionAdmin", "roles/bigquery.connectionUser",
	"roles/bigquery.dataEditor", "roles/bigquery.dataOwner", "roles/bigquery.dataViewer",
	"roles/bigquery.filteredDataViewer", "roles/bigquery.jobUser", "roles/bigquery.metadataViewer",
	"roles/bigquery.objectRefAdmin", "roles/bigquery.objectRefReader", "roles/bigquery.readSessionUser",
	"roles/bigquery.resourceAdmin", "roles/bigquery.resourceEditor", "roles/bigquery.resourceViewer",
	"roles/bigquery.routineAdmin", "roles/bigquery.routineDataEditor", "roles/bigquery.routineDataViewer",
	"roles/bigquery.routineMetadataViewer", "roles/bigquery.securityAdmin", "roles/bigquery.studioUser",
	"roles/bigquery.user", "roles/editor", "roles/viewer",
}
