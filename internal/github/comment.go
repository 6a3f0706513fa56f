package github

import (
	"context"
	"net/url"
	"strings"

	"github.com/orgtree/orgtree/internal/github/api"
)

// A comment's room, in bytes. GitHub takes 65,536 characters.
const (
	maxPost   = 60_000
	maxRecord = 36_000
	maxResult = 6_000
)

// The hidden lines of a comment. Later releases read them, so they never change.
const (
	appliedLine  = "<!-- orgtree:applied -->"
	recordPrefix = "<!-- orgtree:record "
	hiddenSuffix = " -->"
	planDivider  = "\n<!-- orgtree:reviewed -->\n"
)

// marker is the first line of our comment or issue, of the given kind, about the tree.
func (r *run) marker(kind string) string {
	return "<!-- orgtree:" + kind + " " + url.PathEscape(r.path) + hiddenSuffix
}

// A comment is our one comment on a pull request about one tree. It is laid out
// as the marker, the hidden lines, the result, a divider and the plan.
type comment struct {
	post    api.Comment
	marker  string
	applied bool
	// record is an encoded [review.Record], or empty.
	record string
	// result and plan are Markdown.
	result, plan string
}

// findComment returns our comment on a pull request, or a blank one.
func (r *run) findComment(ctx context.Context, pull int) (*comment, error) {
	marker := r.marker("plan")
	post, err := r.github.FindComment(ctx, pull, marker)
	return parseComment(post, marker), err
}

// parseComment takes hidden lines only from the top, where no name can be.
func parseComment(post api.Comment, marker string) *comment {
	c := &comment{post: post, marker: marker}
	top, plan, _ := strings.Cut(post.Body, planDivider)
	hidden, result, _ := strings.Cut(top, "\n\n")
	c.result, c.plan = result, plan
	for line := range strings.SplitSeq(hidden, "\n") {
		if record, ok := strings.CutPrefix(line, recordPrefix); ok {
			c.record = strings.TrimSuffix(record, hiddenSuffix)
		}
		c.applied = c.applied || line == appliedLine
	}
	return c
}

func (c *comment) String() string {
	hidden := c.marker + "\n"
	if c.applied {
		hidden += appliedLine + "\n"
	}
	if c.record != "" {
		hidden += recordPrefix + c.record + hiddenSuffix + "\n"
	}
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
