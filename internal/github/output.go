package github

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/github/actions"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/reconcile"
	"github.com/orgtree/orgtree/schema"
)

// A rendering is a report that can be made in any size.
type rendering func(report.Markdown) string

func failureReport(err error) rendering {
	return func(m report.Markdown) string { return m.Failure(err) }
}

func (r *run) markdown(limit int) report.Markdown {
	m := report.Markdown{File: r.path, Limit: limit}
	if r.job.Pull != nil {
		m.Commit = r.job.Pull.Head
	}
	return m
}

// summarize writes the tree's share of the step's summary. The last report gets
// most of the room.
func (r *run) summarize(reports ...rendering) error {
	room := actions.MaxSummary / len(r.runs)
	var summary string
	for i, render := range reports {
		limit := room / 8
		if i == len(reports)-1 {
			limit = room - len(summary) - 1
		}
		summary += render(r.markdown(limit)) + "\n"
	}
	return r.job.Summarize(summary)
}

// forPost renders a report for a comment or an issue.
func (r *run) forPost(render rendering, limit int) string {
	m := r.markdown(limit)
	m.RunURL = r.job.RunURL
	return render(m)
}

// print logs what write writes.
func (s *step) print(write func(report.Terminal)) {
	var text strings.Builder
	write(report.Terminal{Out: &text})
	s.log.Print(text.String())
}

func (r *run) logHeading() {
	if len(r.runs) > 1 {
		r.log.Print("== " + report.Printable(r.path))
	}
}

// blocked is the error for a blocked plan, with its reasons.
type blocked schema.Diagnostics

func (e blocked) Error() string {
	return reconcile.ErrBlocked.Error() + "\n" + schema.Diagnostics(e).Error()
}

// publish puts a plan in the log and the outputs, and its warnings on their
// lines. A plan that is blocked is an error.
func (r *run) publish(plan *reconcile.Plan) error {
	r.print(func(t report.Terminal) { t.Plan(plan) })
	var warnings, reasons schema.Diagnostics
	for _, f := range plan.Findings {
		switch {
		case f.Severity == schema.SeverityBlocked:
			reasons.Addf(f.Pos, "%s", f.Message)
		case f.Pos.File != "" && f.Code != schema.CodeTree: // those were marked when the tree was loaded
			warnings.Addf(f.Pos, "%s", f.Message)
		}
	}
	r.annotate(actions.Warning, warnings)
	err := r.keepOutputs(plan, !plan.IsEmpty())
	if len(plan.Blocked) > 0 {
		err = errors.Join(blocked(reasons), err)
	}
	return err
}

// outputs are one tree's part of the step's outputs.
type outputs struct {
	// known is false if no plan could be made.
	known               bool
	hasChanges, applied bool
	// counts are by the name of the output.
	counts           map[string]int
	digest, planPath string
}

func (r *run) keepOutputs(plan *reconcile.Plan, hasChanges bool) error {
	file, err := os.CreateTemp(r.job.TempDir, "orgtree-plan-*.json")
	if err != nil {
		return err
	}
	if err := errors.Join(report.PlanJSON(file, plan), file.Close()); err != nil {
		return err
	}
	counts := map[string]int{"changes": len(plan.Changes), "removals": report.Removals(plan.Changes)}
	for _, row := range plan.Access {
		if row.Change == diff.Gain {
			counts["gains"]++
		} else {
			counts["losses"]++
		}
	}
	r.outputs = outputs{known: true, hasChanges: hasChanges, counts: counts, digest: plan.Digest, planPath: file.Name()}
	return nil
}

// setOutputs hands the plans to the job's later steps. If any tree has none,
// totals would understate what is to be done, so there are none either.
func (s *step) setOutputs() error {
	anyRun := func(is func(outputs) bool) bool {
		return slices.ContainsFunc(s.runs, func(r *run) bool { return is(r.outputs) })
	}
	values := map[string]string{"applied": strconv.FormatBool(!anyRun(func(o outputs) bool { return !o.applied }))}
	if anyRun(func(o outputs) bool { return !o.known }) {
		return s.job.SetOutputs(values)
	}
	values["has-changes"] = strconv.FormatBool(anyRun(func(o outputs) bool { return o.hasChanges }))
	for _, name := range []string{"changes", "removals", "gains", "losses"} {
		total := 0
		for _, r := range s.runs {
			total += r.outputs.counts[name]
		}
		values[name] = strconv.Itoa(total)
	}
	var digests, paths []string
	for _, r := range s.runs {
		if r.outputs.planPath != "" {
			digests, paths = append(digests, r.outputs.digest), append(paths, r.outputs.planPath)
		}
	}
	values["digest"], values["plan-path"] = strings.TrimSpace(strings.Join(digests, "\n")), strings.Join(paths, "\n")
	return s.job.SetOutputs(values)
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
	reasons, _ := errors.AsType[blocked](err)
	if len(mistakes)+len(reasons) == 0 {
		return r.step.fail(err)
	}
	r.annotate(actions.Error, append(mistakes, reasons...))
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
