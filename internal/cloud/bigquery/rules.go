// Package bigquery is the backend for the folders that hold BigQuery's code
// assets, which Google serves through the Dataform API.
package bigquery

import (
	"fmt"
	"strings"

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
				Parents:          []schema.Kind{schema.Organization},
				Namespace:        "team folders",
				IsLevel:          true,
				NeedsOwner:       true,
				Creatable:        true,
				Unlisted:         schema.KeepUntilDestroyed,
				CreatorRole:      creatorRole,
				VoidsCreatorRole: true,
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
				CreatorRole:    creatorRole,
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
		OtherRoles:     otherRoles,
		OwnerRoles:     ownerRoles,
		GrantLimits:    []schema.GrantLimit{{Max: 1500, Noun: "members"}, {Max: 250, Prefix: "group:", Noun: "groups"}},
		ParsePrincipal: parsePrincipal,
		HidesMembers:   hidesMembers,
		CheckLocation:  checkLocation,
		MoveSize:       100,
		BusyMoves:      true,
		AccessNote:     "Roles granted on the project or above it are outside this review.",
		CreatorNote: "Google gives whoever creates it " + creatorRole + " on it, or the role that the project is set to give; " +
			"the actor keeps that role, and anyone else gives it up as the apply ends",
	}
}

// checkLocation goes by the form of the name, as Google adds regions often:
// every region has a hyphen, and no multi-region does.
func checkLocation(location string) error {
	if strings.Contains(location, "-") {
		return nil
	}
	example := "us-central1"
	if strings.HasPrefix(strings.ToLower(location), "eu") {
		example = "europe-west1"
	}
	return fmt.Errorf("%q is not a single region, and folders do not exist in multi-regions; "+
		"give the region that BigQuery Studio keeps your code in, such as %s", location, example)
}
