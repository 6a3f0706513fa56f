package github

import (
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/orgtree/orgtree/diff"
	"github.com/orgtree/orgtree/internal/github/actions"
	"github.com/orgtree/orgtree/internal/report"
	"github.com/orgtree/orgtree/reconcile"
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

// publish puts a plan in the log and the outputs, and its warnings on their
// lines. A plan that is blocked is an error.
func (r *run) publish(plan *reconcile.Plan) error {
	r.print(func(t report.Terminal) { t.Plan(plan) })
	r.annotate(actions.Warning, placedWarnings(plan))
	err := r.keepOutputs(plan, !plan.IsEmpty())
	if len(plan.Blocked) > 0 {
		err = errors.Join(blocked{plan}, err)
	}
	return err
}

// outputs are one tree's part of the step's outputs.
type outputs struct {
	// known is false if no plan could be made.
	known               bool
	hasChanges, applied bool
	// counts and texts are by the name of the output.
	counts map[string]int
	texts  map[string]string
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
	texts := map[string]string{"digest": plan.Digest, "full-digest": plan.FullDigest(), "plan-path": file.Name()}
	r.outputs = outputs{known: true, hasChanges: hasChanges, counts: counts, texts: texts}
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
	for _, name := range []string{"digest", "full-digest", "plan-path"} {
		var lines []string
		for _, r := range s.runs {
			if text := r.outputs.texts[name]; text != "" {
				lines = append(lines, text)
			}
		}
		values[name] = strings.Join(lines, "\n")
	}
	return s.job.SetOutputs(values)
}
