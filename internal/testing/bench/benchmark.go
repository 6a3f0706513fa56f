package main

import (
	"context"
	"io"
	"slices"
	"time"

	"github.com/orgtree/orgtree/internal/cloud/cockroach/sandbox"
)

// A benchmark is the whole programme of measurements.
type benchmark struct {
	dir     string
	latency time.Duration
	rate    int // calls a second
	// repeats is the number of trials of each job that is quick.
	repeats int
	// peer, if not nil, is measured after orgtree.
	peer tool
	log  io.Writer
}

// A task is a job on the full organization.
type task struct {
	title  string
	job    job
	noSCIM bool
}

var (
	validation      = task{title: "Validate", job: validate}
	idlePlan        = task{title: "Plan, no changes", job: plan}
	planWithoutSCIM = task{title: "Plan, no changes, without SCIM", job: plan, noSCIM: true}
	reorganization  = task{title: "Apply a reorganization", job: apply}

	tasks = []task{validation, idlePlan, planWithoutSCIM, reorganization}
)

// A score is all the trials of one tool.
type score struct {
	tool string
	full map[task]trials
	// small has the applies of smallScenarios, in their order.
	small []trials
}

func (b benchmark) run(ctx context.Context) (report, error) {
	r := report{rate: b.rate}
	ours, err := buildOrgtree(ctx, b.dir)
	if err != nil {
		return r, err
	}
	r.ours, err = b.score(ctx, ours, map[task]int{validation: 4 * b.repeats, idlePlan: b.repeats, planWithoutSCIM: 1, reorganization: 1})
	if err != nil || b.peer == nil {
		return r, err
	}
	// Terraform takes more than a minute to plan, and has no use for SCIM.
	theirs, err := b.score(ctx, b.peer, map[task]int{validation: b.repeats, idlePlan: 1, reorganization: 1})
	r.theirs = &theirs
	return r, err
}

func (b benchmark) score(ctx context.Context, t tool, repeats map[task]int) (score, error) {
	s := score{tool: t.String(), full: map[task]trials{}}
	w, err := newWorkspace(ctx, t, fullScenario(), b.dir, b.log)
	if err != nil {
		return s, err
	}
	for _, k := range tasks {
		if repeats[k] == 0 {
			continue
		}
		opts := sandbox.Options{Latency: b.latency, Rate: b.rate, NoSCIM: k.noSCIM}
		if s.full[k], err = w.measure(ctx, k.job, opts, repeats[k]); err != nil {
			return s, err
		}
	}
	for _, small := range smallScenarios() {
		w, err := newWorkspace(ctx, t, small, b.dir, b.log)
		if err != nil {
			return s, err
		}
		// With no rate limit, only the order of calls can make an apply fail.
		applies, err := w.measure(ctx, apply, sandbox.Options{Latency: b.latency}, b.repeats)
		if err != nil {
			return s, err
		}
		s.small = append(s.small, applies)
	}
	return s, nil
}

func (s score) faultless() bool {
	every := slices.Concat(s.small...)
	for _, ts := range s.full {
		every = append(every, ts...)
	}
	return !slices.ContainsFunc(every, func(t trial) bool {
		return t.attempts > 1 || t.refused > 0 || t.leaked || !t.right
	})
}
