package github

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/orgtree/orgtree/internal/adopt"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

const driftLabel = "orgtree-drift"

// A survey is what a look for drift has to say.
type survey struct {
	tree  *schema.Tree
	found bool
	// essence is equal between two surveys of the same drift.
	essence string
	render  rendering
	// failure fails the job, although the issue can be written.
	failure error
}

// drift keeps one issue open for as long as the live state differs from the tree.
func (r *run) drift(ctx context.Context) error {
	s, err := r.survey(ctx)
	if err != nil {
		return errors.Join(err, r.summarize(failureReport(err)))
	}
	err = errors.Join(s.failure, r.summarize(s.render), r.postDrift(ctx, s))
	if s.found && r.FailOnDrift {
		err = errors.Join(err, errors.New("the live state has drifted from the tree"))
	}
	return err
}

func (r *run) survey(ctx context.Context) (*survey, error) {
	tree, err := r.load()
	if err != nil {
		return nil, err
	}
	reader, err := r.Connector.Reader(ctx, tree)
	if err != nil {
		return nil, err
	}
	drift, live, err := workflow.Drift(ctx, reader, tree)
	if live == nil {
		return nil, err
	}
	if err == nil {
		err = drift.Irreversible
	}
	if misfits, ok := errors.AsType[schema.Diagnostics](err); ok {
		return r.surveyIrreversible(tree, live, misfits)
	}
	if err != nil {
		return nil, err
	}
	r.print(func(t report.Terminal) { t.Drift(drift) })

	var patch string
	s := &survey{tree: tree, found: len(drift.Differences) > 0, render: func(m report.Markdown) string { return m.Drift(drift, patch) }}
	if s.found {
		if patch, err = r.acceptingPatch(tree, live); err != nil {
			drift.Plan.Report(schema.CodeCannotAccept.Warning(schema.Position{}, "import --update cannot accept this drift: %v", err))
		}
	}
	essence := []string{drift.Plan.Digest, patch}
	for _, finding := range drift.Differences {
		essence = append(essence, fmt.Sprintf("%q %q %q", finding.Action, finding.Ref, finding.From))
	}
	s.essence = strings.Join(essence, "\n")
	return s, r.setOutputs(drift.Plan, s.found)
}

// surveyIrreversible is for a tree that the live state rules out, as when a
// listed cluster was deleted. That is drift if editing the tree can accept it,
// and otherwise a mistake such as the wrong organization's key.
func (r *run) surveyIrreversible(tree *schema.Tree, live *schema.Live, misfits schema.Diagnostics) (*survey, error) {
	patch, err := r.acceptingPatch(tree, live)
	if err != nil || patch == "" {
		return nil, misfits
	}
	render := func(m report.Markdown) string { return m.Irreversible(misfits, patch) }
	return &survey{tree: tree, found: true, essence: patch, render: render, failure: misfits}, nil
}

// acceptingPatch returns what import --update would do to the tree's files.
func (r *run) acceptingPatch(tree *schema.Tree, live *schema.Live) (string, error) {
	root, err := os.OpenRoot(filepath.Dir(r.File))
	if err != nil {
		return "", err
	}
	defer root.Close()
	updated, err := adopt.Update(root.FS(), tree, live)
	if err != nil {
		return "", err
	}
	var patch strings.Builder
	for _, name := range slices.Sorted(maps.Keys(updated)) {
		before, err := fs.ReadFile(root.FS(), name)
		if err != nil {
			return "", err
		}
		patch.WriteString(report.Patch(path.Join(path.Dir(r.path), name), string(before), string(updated[name])))
	}
	return patch.String(), nil
}

func (r *run) postDrift(ctx context.Context, s *survey) error {
	switch current, err := r.isCurrent(ctx, s.tree); {
	case err != nil:
		return err
	case !current:
		r.log.Print("This run is not for the tree at the tip of the default branch, so the drift issue is left as it is.")
		return nil
	}
	issue, err := r.github.FindIssue(ctx, driftLabel, func(body string) int {
		return strings.Count(body[:min(len(body), len(r.marker("drift"))+1)], r.marker("drift")+"\n")
	})
	if err != nil {
		return err
	}
	hidden := fmt.Sprintf("%s\n<!-- orgtree:fingerprint %.16x -->\n", r.marker("drift"), sha256.Sum256([]byte(s.essence)))
	if issue.Open == s.found && (!s.found || strings.HasPrefix(issue.Body, hidden)) {
		return nil
	}
	if issue.Number == 0 {
		issue.Title = fmt.Sprintf("Drift from %.200s", report.Printable(r.path))
	}
	issue.Open, issue.Body = s.found, hidden+"\n"+r.forPost(s.render, maxPost)
	if err := r.github.SaveIssue(ctx, &issue, driftLabel); err != nil {
		return err
	}
	r.log.Print(fmt.Sprintf("Issue #%d is up to date.", issue.Number))
	return nil
}

// isCurrent reports whether tree is the one that the live state should match.
func (r *run) isCurrent(ctx context.Context, tree *schema.Tree) (bool, error) {
	branch, onIt, err := r.defaultBranch(ctx)
	if err != nil || !onIt {
		return false, err
	}
	tip, err := r.newerTip(ctx, branch, tree)
	return tip == "", err
}
