package github

import (
	"errors"
	"os"
	"path"
	"path/filepath"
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

// summarize writes the step's summary. The last report gets most of the room.
func (r *run) summarize(reports ...rendering) error {
	var summary string
	for i, render := range reports {
		limit := actions.MaxSummary / 8
		if i == len(reports)-1 {
			limit = actions.MaxSummary - len(summary) - 1
		}
		summary += render(report.Markdown{File: r.path, Limit: limit}) + "\n"
	}
	return r.job.Summarize(summary)
}

func planReport(plan *reconcile.Plan) rendering {
	return func(m report.Markdown) string { return m.Plan(plan) }
}

func failureReport(err error) rendering {
	return func(m report.Markdown) string { return m.Failure(err) }
}

// forPost renders a report for a comment or an issue.
func (r *run) forPost(render rendering, limit int) string {
	return render(report.Markdown{File: r.path, Limit: limit, RunURL: r.job.RunURL})
}

// print logs what write writes.
func (r *run) print(write func(report.Terminal)) {
	var text strings.Builder
	write(report.Terminal{Out: &text})
	r.log.Print(text.String())
}

// setOutputs hands a plan to the job's later steps.
func (r *run) setOutputs(plan *reconcile.Plan, hasChanges bool) error {
	file, err := os.CreateTemp(r.job.TempDir, "orgtree-plan-*.json")
	if err != nil {
		return err
	}
	if err := errors.Join(report.PlanJSON(file, plan), file.Close()); err != nil {
		return err
	}
	removals := 0
	for _, change := range plan.Changes {
		if change.Action == schema.ActionDelete || change.Action == schema.ActionRevoke {
			removals++
		}
	}
	access := map[diff.Direction]int{}
	for _, row := range plan.Access {
		access[row.Change]++
	}
	return r.job.SetOutputs(map[string]string{
		"has-changes": strconv.FormatBool(hasChanges),
		"changes":     strconv.Itoa(len(plan.Changes)),
		"removals":    strconv.Itoa(removals),
		"gains":       strconv.Itoa(access[diff.Gain]),
		"losses":      strconv.Itoa(access[diff.Lose]),
		"digest":      plan.Digest,
		"plan-path":   file.Name(),
	})
}

func (r *run) annotateError(err error) {
	if mistakes, ok := errors.AsType[schema.Diagnostics](err); ok {
		r.annotate(actions.Error, mistakes)
	} else {
		r.log.Annotate(actions.Error, schema.Position{}, err.Error())
	}
}

// annotate marks lines of the tree's files, which GitHub knows by their paths
// from the top of the repository.
func (r *run) annotate(level actions.Level, diagnostics schema.Diagnostics) {
	for _, d := range diagnostics {
		if relative, err := filepath.Rel(filepath.Dir(r.File), d.Pos.File); err == nil && d.Pos.File != "" {
			d.Pos.File = path.Join(path.Dir(r.path), filepath.ToSlash(relative))
		}
		r.log.Annotate(level, d.Pos, d.Message)
	}
}

func (r *run) warn(message string) { r.log.Annotate(actions.Warning, schema.Position{}, message) }
