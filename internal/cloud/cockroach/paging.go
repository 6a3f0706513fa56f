package cockroach

import (
	"context"
	"strconv"
)

const (
	// pageSize is the largest that the service is known to accept.
	pageSize = 500
	// maxPages stops a server that hands out fresh tokens for ever.
	maxPages = 10_000
)

// A page is one reply of a paged list.
type page interface {
	nextToken() string
	// hasList is false if the list field is absent or null, which must not be
	// taken for an empty list.
	hasList() bool
}

type paged struct {
	Pagination struct {
		NextPage string `json:"next_page"`
	} `json:"pagination"`
}

func (p paged) nextToken() string { return p.Pagination.NextPage }

// pages reads a list to its end.
func pages[Page page](ctx context.Context, c client, r request) ([]Page, error) {
	r.query.Set("pagination.limit", strconv.Itoa(pageSize))
	var all []Page
	for seen := map[string]bool{}; len(all) < maxPages; {
		p, err := call[Page](ctx, c, r)
		switch token := p.nextToken(); {
		case err != nil:
			return nil, err
		case !p.hasList():
			return nil, r.malformed("page %d has no list", len(all)+1)
		case token == "":
			return append(all, p), nil
		case seen[token]:
			return nil, r.malformed("page %d repeats an earlier page token", len(all)+1)
		default:
			all, seen[token] = append(all, p), true
			r.query.Set("pagination.page", token)
		}
	}
	return nil, r.malformed("the list has not ended after %d pages", maxPages)
}

// list joins the items of all pages.
func list[Page page, Item any](ctx context.Context, c client, r request, items func(Page) []Item) ([]Item, error) {
	all, err := pages[Page](ctx, c, r)
	var joined []Item
	for _, p := range all {
		joined = append(joined, items(p)...)
	}
	return joined, err
}

// listSCIM reads a SCIM list, which pages by index and states its total.
func listSCIM(ctx context.Context, c client, r request) ([]scimResource, error) {
	r.query.Set("count", strconv.Itoa(pageSize))
	var all []scimResource
	seen := map[string]bool{}
	for range maxPages {
		r.query.Set("startIndex", strconv.Itoa(len(all)+1))
		p, err := call[scimPage](ctx, c, r)
		if err != nil {
			return nil, err
		}
		if p.Total == nil {
			return nil, r.malformed("it has no totalResults")
		}
		for _, resource := range p.Resources {
			if resource.ID == "" || seen[resource.ID] {
				return nil, r.malformed("an id is missing or repeated")
			}
			all, seen[resource.ID] = append(all, resource), true
		}
		if len(all) >= *p.Total {
			return all, nil
		}
		if len(p.Resources) == 0 {
			return nil, r.malformed("the list ends after %d of %d entries", len(all), *p.Total)
		}
	}
	return nil, r.malformed("the list has not ended after %d pages", maxPages)
}
