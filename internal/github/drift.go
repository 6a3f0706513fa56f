package github

import (
	"context"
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
	"github.com/orgtree/orgtree/internal/drift"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/internal/workflow"
	"github.com/orgtree/orgtree/schema"
)

// A survey is what a look for drift has to say.
type survey struct {
	scope  string
	report *drift.Report
	found  bool
	// differences are equal between two surveys of the same drift, and essence
	// is if the way to accept it is the same too.
	differences, essence string
	render               rendering
}

func (s *survey) renderNews(m report.Markdown) string { return m.DriftChanged(s.report) }

// drift keeps one issue open for as long as the live state differs from the tree.
func (r *run) drift(ctx context.Context) error {
	tree, err := r.load()
	var s *survey
	if err == nil {
		s, err = r.survey(ctx, tree)
	}
	if err != nil {
		return errors.Join(err, r.summarize(failureReport(err)))
	}
	r.print(func(t report.Terminal) { t.Drift(s.report) })
	// While no plan can be made, the job fails even though the issue is written.
	if err = s.report.Irreversible; err == nil {
		err = r.keepOutputs(s.report.Plan, s.found)
	}
	err = errors.Join(err, r.summarize(s.render), r.postDrift(ctx, s))
	if s.found && r.FailOnDrift {
		err = errors.Join(err, errors.New("the live state has drifted from the tree"))
	}
	return err
}

func (r *run) survey(ctx context.Context, tree *schema.Tree) (*survey, error) {
	reader, err := r.Connector.Reader(ctx, tree)
	if err != nil {
		return nil, err
	}
	found, live, err := workflow.Drift(ctx, reader, tree)
	if err != nil {
		return nil, err
	}
	s := &survey{scope: scopeOf(tree, live), report: found, differences: identify(found)}

	var patch string
	s.found, s.render = len(found.Differences) > 0, func(m report.Markdown) string { return m.Drift(found, patch) }
	if s.found {
		if patch, err = r.acceptingPatch(tree, live, found); err != nil {
			found.Plan.Report(schema.CodeCannotAccept.Warning(schema.Position{}, "import --update cannot accept this drift: %v", err))
		}
	}
	// This is put together as in the first release, so that its issues are not taken to have changed.
	essence := []string{found.Plan.Digest, patch}
	for _, d := range found.Differences {
		essence = append(essence, fmt.Sprintf("%q %q %q", d.Action, d.Ref, d.From))
	}
	if len(found.Differences) > found.Undoable()+len(found.Plan.Unlisted) {
		essence = append(essence, s.differences) // kinds that the first release did not have
	}
	s.essence = strings.Join(essence, "\n")
	return s, nil
}

// identify returns a text that changes when the drift does, but not with the
// names or the layout of the tree's files.
func identify(found *drift.Report) string {
	lines := []string{found.Plan.Digest}
	for _, d := range found.Differences {
		lines = append(lines, fmt.Sprintf("%q %q %q %q %q %q", d.Action, d.Ref, d.From, d.Role, d.Principal, d.Updates))
	}
	return strings.Join(lines, "\n")
}

// acceptingPatch returns what import --update would do to the tree's files. What
// that would mean for the rules becomes warnings in found, unless found is nil.
func (r *run) acceptingPatch(tree *schema.Tree, live *schema.Live, found *drift.Report) (string, error) {
	root, err := os.OpenRoot(filepath.Dir(r.file))
	if err != nil {
		return "", err
	}
	defer root.Close()
	updated, err := adopt.Update(root.FS(), tree, live)
	if err != nil {
		return "", err
	}
	if found != nil && len(updated) > 0 {
		consequences, err := adopt.Consequences(root.FS(), updated, tree, live)
		if err != nil {
			return "", err
		}
		found.Plan.Report(consequences...)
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
