package github

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/url"
	"strings"

	"github.com/orgtree/orgtree/internal/github/api"
	"github.com/orgtree/orgtree/internal/report"
)

// A comment's room, in bytes. GitHub takes 65,536 characters.
const (
	maxPost   = 60_000
	maxRecord = 36_000
	maxResult = 6_000
)

// The hidden lines of a comment. Later releases read them, so they never change.
const (
	appliedLine = "<!-- orgtree:applied -->"
	planDivider = "\n<!-- orgtree:reviewed -->\n"
)

// hiddenLine is a line of a comment or an issue that GitHub does not show. It is
// empty if value is.
func hiddenLine(key, value string) string {
	if value == "" {
		return ""
	}
	return "<!-- orgtree:" + key + " " + value + " -->\n"
}

// hiddenValue reads a [hiddenLine]. It looks only above the first blank line of
// body, where no name can be.
func hiddenValue(body, key string) string {
	top, _, _ := strings.Cut(body, "\n\n")
	for line := range strings.SplitSeq(top, "\n") {
		if value, ok := strings.CutPrefix(line, "<!-- orgtree:"+key+" "); ok {
			return strings.TrimSuffix(value, " -->")
		}
	}
	return ""
}

// shortHash stands for text in a hidden line.
func shortHash(text string) string { return fmt.Sprintf("%.16x", sha256.Sum256([]byte(text))) }

// marker is the first line of our comment or issue, of the given kind, about the tree.
func (r *run) marker(kind string) string { return hiddenLine(kind, url.PathEscape(r.path)) }

// A comment is our plan comment on a pull request about one tree. It is laid out
// as the marker, the hidden lines, the result, a divider and the plan.
type comment struct {
	post    api.Comment
	marker  string
	applied bool
	// record is an encoded [review.Record], or empty, and commit is the head of
	// the pull request that it was made for.
	record, commit string
	// told is the hash of the last bad news that a further comment gave, or empty.
	told string
	// result and plan are Markdown.
	result, plan string
}

// findComment returns our comment on a pull request, or a blank one.
func (r *run) findComment(ctx context.Context, pull int) (*comment, error) {
	marker := r.marker("plan")
	post, err := r.github.FindComment(ctx, pull, strings.TrimSuffix(marker, "\n"))
	top, plan, _ := strings.Cut(post.Body, planDivider)
	hidden, result, _ := strings.Cut(top, "\n\n")
	return &comment{
		post:    post,
		marker:  marker,
		applied: strings.Contains(hidden, "\n"+appliedLine),
		record:  hiddenValue(hidden, "record"),
		commit:  hiddenValue(hidden, "commit"),
		told:    hiddenValue(hidden, "told"),
		result:  result,
		plan:    plan,
	}, err
}

func (c *comment) String() string {
	hidden := c.marker
	if c.applied {
		hidden += appliedLine + "\n"
	}
	hidden += hiddenLine("record", c.record) + hiddenLine("commit", c.commit) + hiddenLine("told", c.told)
	return hidden + "\n" + c.result + planDivider + c.plan
}

// saveComment writes c, if it has changed.
func (r *run) saveComment(ctx context.Context, c *comment) error {
	if c.post.Body == c.String() {
		return nil
	}
	c.post.Body = c.String()
	return r.github.SaveComment(ctx, &c.post)
}

// leaveIfHidden makes c a new comment if someone has folded it away, where a new
// plan would count as shown without being seen. The old one loses its marker.
func (r *run) leaveIfHidden(ctx context.Context, c *comment) error {
	if hidden, err := r.github.IsHidden(ctx, c.post); err != nil || !hidden {
		return err
	}
	old := c.post
	old.Body = r.forPost(report.Markdown.Replaced, maxResult)
	c.post = api.Comment{Pull: old.Pull}
	return r.github.SaveComment(ctx, &old)
}
