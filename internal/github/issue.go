package github

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/schema"
)

const driftLabel = "orgtree-drift"

// scopeOf stands for the organization, or project and location, that a tree
// describes. It stays the same when the file is renamed.
func scopeOf(tree *schema.Tree, live *schema.Live) string {
	return shortHash(fmt.Sprintf("%q %q %q %q", tree.Rules.Backend, live.Root.ID, tree.Project, tree.Location))
}

// pathOf returns the tree file that an issue of ours is about, or nothing.
func pathOf(body string) string {
	firstLine, _, _ := strings.Cut(body, "\n")
	path, _ := url.PathUnescape(hiddenValue(firstLine, "drift"))
	return path
}

func issueTitle(path string) string { return fmt.Sprintf("Drift from %.200s", report.Printable(path)) }

// findIssue returns the tree's issue, or else the one that it had under an
// earlier name: an issue of the same scope, whose file is gone.
func (r *run) findIssue(ctx context.Context, scope string) (api.Issue, error) {
	return r.github.FindIssue(ctx, driftLabel, func(body string) int {
		path, itsScope := pathOf(body), hiddenValue(body, "scope")
		switch {
		case path == r.path:
			return 3
		case path == "" || itsScope != "" && itsScope != scope || !r.history.Lacks("HEAD", path):
			return 0
		case itsScope == "": // the first release wrote none
			return 1
		}
		return 2
	})
}

// postDrift brings the issue up to date, if this run's tree is the one that the
// live state should match.
func (r *run) postDrift(ctx context.Context, s *survey) error {
	_, isCurrent, err := r.defaultBranch(ctx)
	if err == nil && isCurrent {
		_, isCurrent, err = r.tip(ctx)
	}
	if err != nil {
		return err
	}
	if !isCurrent {
		r.log.Print("This run is not for the tree at the tip of the default branch, so the drift issue is left as it is.")
		return nil
	}
	issue, err := r.findIssue(ctx, s.scope)
	if err != nil {
		return err
	}
	return r.updateIssue(ctx, issue, s)
}

// settleIssue closes the issue after an apply, unless there is drift that an
// apply leaves. The next look for drift would do the same, so it fails no job.
func (r *run) settleIssue(ctx context.Context, tree *schema.Tree, live *schema.Live) {
	issue, err := r.findIssue(ctx, scopeOf(tree, live))
	if errors.Is(err, api.ErrPermission) {
		r.log.Print(fmt.Sprintf("If there is a drift issue, the next look for drift will close it: %v", err))
		return
	}
	if err == nil && issue.Open {
		var s *survey
		if s, err = r.survey(ctx, tree); err == nil {
			err = r.updateIssue(ctx, issue, s)
		}
	}
	if err != nil {
		r.warn(fmt.Sprintf("the drift issue is left for the next look for drift: %v", err))
	}
}

func (r *run) updateIssue(ctx context.Context, old api.Issue, s *survey) error {
	issue := old
	issue.Open = s.found
	if old.Number == 0 || old.Title == issueTitle(pathOf(old.Body)) {
		issue.Title = issueTitle(r.path)
	}
	fingerprint := shortHash(s.essence)
	hidden := r.marker("drift") + hiddenLine("fingerprint", fingerprint) + hiddenLine("differences", shortHash(s.differences)) + hiddenLine("scope", s.scope)

	var news rendering
	switch {
	case !s.found && !old.Open, s.found && old.Open && strings.HasPrefix(old.Body, hidden):
		return nil
	case !s.found:
		// The body stays, as the account of what the drift was.
		news = func(m report.Markdown) string { return m.DriftEnded(r.job.SHA) }
	default:
		issue.Body = hidden + "\n" + r.forPost(s.render, maxPost)
		unchanged := hiddenValue(old.Body, "differences") == shortHash(s.differences)
		if hiddenValue(old.Body, "differences") == "" { // the first release wrote only the fingerprint
			unchanged = hiddenValue(old.Body, "fingerprint") == fingerprint
		}
		if old.Number != 0 && (!old.Open || !unchanged) {
			news = s.renderNews
		}
	}
	// The comment goes first. If it fails, the next run still sees a change to tell of.
	if news != nil {
		if err := r.github.CommentOnIssue(ctx, issue.Number, r.forPost(news, maxResult)); err != nil {
			return err
		}
	}
	if err := r.github.SaveIssue(ctx, &issue, driftLabel); err != nil {
		return err
	}
	r.log.Print(fmt.Sprintf("Issue #%d is up to date.", issue.Number))
	return nil
}
