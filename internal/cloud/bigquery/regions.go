package bigquery

import (
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/cloud/parallel"
	"github.com/orgtree/orgtree/schema"
)

// A tree covers one region, and two things that puzzle people have their cause
// in another. Looking there takes a search in each of about 40 regions, so it is
// done only once one of them has happened, and a failure costs only the detail.

// teamFoldersByRegion returns the names of the team folders that the caller
// can see, for each region that has any.
func (b *Backend) teamFoldersByRegion(ctx context.Context) map[string][]string {
	reply, err := send(ctx, b.api.List("projects/"+b.project).PageSize(pageSize))
	if err != nil {
		return nil
	}
	var regions []string
	for _, location := range reply.Locations {
		if location != nil && resourceID.MatchString(location.LocationId) {
			regions = append(regions, location.LocationId)
		}
	}
	listings := make([]listing, len(regions))
	_ = parallel.Each(ctx, len(regions), concurrency, func(ctx context.Context, i int) error {
		there := client{b.api, path.Join(path.Dir(b.location), regions[i])}
		listings[i], _ = there.list(ctx, address{kind: schema.Organization}) // a policy may close a region
		return nil
	})
	names := map[string][]string{}
	for i, region := range regions {
		for _, team := range listings[i].resources {
			names[region] = append(names[region], team.name)
		}
	}
	return names
}

func (b *Backend) explainTakenName(ctx context.Context, name string) string {
	names := b.teamFoldersByRegion(ctx)
	if slices.Contains(names[b.region()], name) {
		return "someone has taken the name since the plan was made, so run again"
	}
	const rule = "a team folder's name must be unique across all the regions of a project"
	for _, region := range slices.Sorted(maps.Keys(names)) {
		if slices.Contains(names[region], name) {
			return fmt.Sprintf("%s, and %q is in %s; choose another name, or manage that one from a tree with location: %[3]s", rule, name, region)
		}
	}
	return rule + ", so it is taken in another region or by a team folder that the caller cannot see; choose another name"
}

func (b *Backend) explainEmptyRegion(ctx context.Context) string {
	nothing := fmt.Sprintf("project %s has no team folder in %s that the caller can see", b.project, b.region())
	if regions := slices.Sorted(maps.Keys(b.teamFoldersByRegion(ctx))); len(regions) > 0 {
		return fmt.Sprintf("%s, but it has some in %s; give one of those as the location", nothing, strings.Join(regions, ", "))
	}
	return nothing + "; each region has its own folders, so check the region that BigQuery Studio shows, and the caller's role on the project"
}

func (c *client) region() string { return path.Base(c.location) }
