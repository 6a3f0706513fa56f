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

// drift keeps one issue open for as long as the live state differs from the tree.
func (r *run) drift(ctx context.Context) error {
	drift, err := r.detectDrift(ctx)
	if err != nil {
		return errors.Join(err, r.summarize(failureReport(err)))
	}
	r.print(func(t report.Terminal) { t.Drift(drift) })
	found := len(drift.Findings) > 0
	var patch string
	if found {
		if patch, err = r.acceptingPatch(drift.Plan.Desired, drift.Plan.Live); err != nil {
			drift.Plan.Warnings = append(drift.Plan.Warnings, "import --update cannot accept this drift: "+err.Error())
		}
	}
	render := func(m report.Markdown) string { return m.Drift(drift, patch) }
	err = errors.Join(r.setOutputs(drift.Plan, found), r.summarize(render), r.postDrift(ctx, drift, fingerprint(drift, patch), render))
	if found && r.FailOnDrift {
		err = errors.Join(err, errors.New("the live state has drifted from the tree"))
	}
	return err
}

func (r *run) detectDrift(ctx context.Context) (*workflow.Drift, error) {
	tree, err := r.load()
	if err != nil {
		return nil, err
	}
	reader, err := r.Connector.Reader(ctx, tree)
	if err != nil {
		return nil, err
	}
	return workflow.DetectDrift(ctx, reader, tree)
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

// fingerprint is a hidden line that changes only when the drift, or the patch
// that accepts it, does.
func fingerprint(drift *workflow.Drift, patch string) string {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q", drift.Plan.Digest, patch)
	for _, finding := range drift.Findings {
		fmt.Fprintf(hash, " %q %q %q", finding.Action, finding.Ref, finding.From)
	}
	return fmt.Sprintf("<!-- orgtree:fingerprint %.16x%s", hash.Sum(nil), hiddenSuffix)
}

func (r *run) postDrift(ctx context.Context, drift *workflow.Drift, fingerprint string, render rendering) error {
	switch current, err := r.isCurrent(ctx, drift.Plan.Desired); {
	case err != nil:
		return err
	case !current:
		r.log.Print("This run is not for the tree at the tip of the default branch, so the drift issue is left as it is.")
		return nil
	}
	issue, err := r.github.FindIssue(ctx, driftLabel, r.marker("drift"))
	if err != nil {
		return err
	}
	hidden := r.marker("drift") + "\n" + fingerprint + "\n"
	found := len(drift.Findings) > 0
	if issue.Open == found && (!found || strings.HasPrefix(issue.Body, hidden)) {
		return nil
	}
	if issue.Number == 0 {
		issue.Title = fmt.Sprintf("Drift from %.200s", report.Printable(r.path))
	}
	issue.Open, issue.Body = found, hidden+"\n"+r.forPost(render, maxPost)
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
