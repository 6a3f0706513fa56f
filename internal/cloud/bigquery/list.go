package bigquery

import (
	"context"
	"fmt"
	"slices"

	"google.golang.org/api/dataform/v1"

	"github.com/orgtree/orgtree/schema"
)

// pageSize is more than the service is likely to give; it sends what it will.
const pageSize = 1000

// An entry of a listing has one field set, unless it is of a kind newer than
// this release.
type entry struct {
	teamFolder *dataform.TeamFolder
	dataform.FolderContentsEntry
}

// A listing is what a folder holds.
type listing struct {
	resources []resource
	unknown   int
}

// list returns all that is directly in parent, or an error. What is in the
// project is its team folders.
func (c *client) list(ctx context.Context, parent address) (listing, error) {
	var all listing
	seen := map[string]bool{}
	for token := ""; !seen[token]; {
		seen[token] = true
		entries, next, err := c.page(ctx, parent, token)
		if err != nil {
			return listing{}, err
		}
		for _, e := range entries {
			if err := all.add(e); err != nil {
				return listing{}, err
			}
		}
		if token = next; token == "" {
			if parent == userFolder {
				// It may also list what the caller has made or opened in other folders.
				all.resources = slices.DeleteFunc(all.resources, func(r resource) bool { return r.containingFolder != "" })
			}
			return all, nil
		}
	}
	return listing{}, fmt.Errorf("%w: its pages go round in a circle", errGarbled)
}

func (l *listing) add(e entry) (err error) {
	var r resource
	switch {
	case e.teamFolder != nil:
		r, err = fromTeamFolder(e.teamFolder, nil)
	case e.Folder != nil:
		r, err = fromFolder(e.Folder, nil)
	case e.Repository != nil:
		r, err = fromRepository(e.Repository, nil)
	default:
		l.unknown++
		return nil
	}
	l.resources = append(l.resources, r)
	return err
}

func (c *client) page(ctx context.Context, parent address, token string) (entries []entry, next string, err error) {
	switch name := c.resourceName(parent); parent.kind {
	case schema.Organization:
		reply, err := send(ctx, c.api.TeamFolders.Search(c.location).PageSize(pageSize).PageToken(token))
		if err != nil {
			return nil, "", err
		}
		return searchEntries(reply.Results), reply.NextPageToken, nil
	case schema.UserFolder:
		reply, err := send(ctx, c.api.QueryUserRootContents(c.location).PageSize(pageSize).PageToken(token))
		if err != nil {
			return nil, "", err
		}
		return contentEntries(reply.Entries), reply.NextPageToken, nil
	case schema.TeamFolder:
		reply, err := send(ctx, c.api.TeamFolders.QueryContents(name).PageSize(pageSize).PageToken(token))
		if err != nil {
			return nil, "", err
		}
		return contentEntries(reply.Entries), reply.NextPageToken, nil
	default:
		reply, err := send(ctx, c.api.Folders.QueryFolderContents(name).PageSize(pageSize).PageToken(token))
		if err != nil {
			return nil, "", err
		}
		return contentEntries(reply.Entries), reply.NextPageToken, nil
	}
}

func searchEntries(results []*dataform.TeamFolderSearchResult) []entry {
	entries := make([]entry, len(results))
	for i, result := range results {
		if result != nil {
			entries[i].teamFolder = result.TeamFolder
		}
	}
	return entries
}

func contentEntries[E dataform.RootContentsEntry | dataform.TeamFolderContentsEntry | dataform.FolderContentsEntry](contents []*E) []entry {
	entries := make([]entry, len(contents))
	for i, content := range contents {
		if content != nil {
			entries[i].FolderContentsEntry = dataform.FolderContentsEntry(*content)
		}
	}
	return entries
}
