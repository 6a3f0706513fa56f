package api

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/google/go-github/v60/github"
)

// A Notice is an annotation that a job left.
type Notice struct {
	Message string
	// At is when the job ended.
	At time.Time
}

// Notices returns, oldest first, the annotations with the given title from the
// jobs for a commit that ran to their end. Earlier attempts are included.
func (c *Client) Notices(ctx context.Context, commit, title string) ([]Notice, error) {
	doing := fmt.Sprintf("reading the checks of commit %.12s", commit)
	checks, err := listPages(ctx, c, "commits/"+url.PathEscape(commit)+"/check-runs", url.Values{"filter": {"all"}},
		func(page github.ListCheckRunsResults) []*github.CheckRun { return page.CheckRuns })
	if err != nil {
		return nil, explain(err, doing, readChecks)
	}
	var notices []Notice
	for _, check := range checks {
		if ending := check.GetConclusion(); ending != "success" && ending != "failure" || check.GetOutput().GetAnnotationsCount() == 0 {
			continue
		}
		annotations, err := listAll[*github.CheckRunAnnotation](ctx, c, fmt.Sprintf("check-runs/%d/annotations", check.GetID()), url.Values{})
		if err != nil {
			return nil, explain(err, doing, readChecks)
		}
		for _, annotation := range annotations {
			if annotation.GetTitle() == title {
				notices = append(notices, Notice{annotation.GetMessage(), check.GetCompletedAt().Time})
			}
		}
	}
	slices.SortStableFunc(notices, func(a, b Notice) int { return a.At.Compare(b.At) })
	return notices, nil
}
