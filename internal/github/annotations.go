package github

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/orgtree/orgtree/internal/github/actions"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// blocked is the error for a blocked plan.
type blocked struct{ plan *reconcile.Plan }

func (e blocked) Error() string {
	return reconcile.ErrBlocked.Error() + "\n" + strings.Join(e.plan.Blocked, "\n")
}

// reasons puts a reason that no line causes on the root file's first key.
func (e blocked) reasons() (placed schema.Diagnostics) {
	for _, f := range e.plan.FindingsOf(schema.SeverityBlocked) {
		placed.Addf(cmp.Or(f.Pos, e.plan.Desired.Root.Pos), "%s", f.Message)
	}
	return placed
}

// placedWarnings leaves out those of the tree itself, which were marked when it was loaded.
func placedWarnings(plan *reconcile.Plan) (placed schema.Diagnostics) {
	for _, f := range plan.Findings {
		if f.Severity != schema.SeverityBlocked && f.Code != schema.CodeTree && f.Pos.File != "" {
			placed.Addf(f.Pos, "%s", f.Message)
		}
	}
	return placed
}

// fail annotates the run with err, if it is not nil, and returns it.
func (s *step) fail(err error) error {
	if err != nil {
		s.log.Annotate(actions.Error, schema.Position{}, err.Error())
	}
	return err
}

// fail is [step.fail] for one tree. It marks the lines at fault, if err knows them.
func (r *run) fail(err error) error {
	if err != nil && len(r.runs) > 1 {
		err = fmt.Errorf("%s: %w", r.path, err)
	}
	mistakes, _ := errors.AsType[schema.Diagnostics](err)
	if b, ok := errors.AsType[blocked](err); ok {
		mistakes = b.reasons()
	}
	if len(mistakes) == 0 {
		return r.step.fail(err)
	}
	r.annotate(actions.Error, mistakes)
	return err
}

// annotate marks lines of the tree's files, which GitHub knows by their paths
// from the top of the repository.
func (r *run) annotate(level actions.Level, diagnostics schema.Diagnostics) {
	for _, d := range diagnostics {
		if relative, err := filepath.Rel(filepath.Dir(r.file), d.Pos.File); err == nil && d.Pos.File != "" {
			d.Pos.File = path.Join(path.Dir(r.path), filepath.ToSlash(relative))
		}
		r.log.Annotate(level, d.Pos, d.Message)
	}
}

func (s *step) warn(message string) { s.log.Annotate(actions.Warning, schema.Position{}, message) }

// noteSuperseded says that the run changes nothing, as the tree at the branch's tip is another.
func (r *run) noteSuperseded(tip string) {
	r.log.Annotate(actions.Notice, schema.Position{}, fmt.Sprintf(
		"superseded: %s has changed since, and %s is now at %.7s; nothing was changed", r.path, r.job.DefaultBranch, tip))
}
